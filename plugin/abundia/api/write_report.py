"""Saving the report."""

from functools import partial
from pathlib import Path

from abundia.data.analysis import Analysis
from abundia.formats.files.outputs import PathLike, write_outputs
from abundia.pipeline.outputs import fill_report


def write_report(analysis: Analysis, path: PathLike) -> None:
    """Write the report: one HTML file that needs no network.

    Parameters
    ----------
    analysis : Analysis
        What `run`, `infer`, `quantify` or `compare` gave.
    path : path
        The file to write. It appears whole or not at all.

    Examples
    --------
    >>> write_report(quantify("ions.tsv"), "report.html")
    """
    write_outputs({Path(path): partial(fill_report, analysis)})
