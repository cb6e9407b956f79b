"""Saving results from Python: each file appears whole or not at all."""

from functools import partial
from pathlib import Path

import pandas as pd

from abundia.data.analysis import Analysis
from abundia.formats import tables
from abundia.formats.mztab import writer
from abundia.formats.outputs import PathLike, open_output, write_outputs


def write_mztab(analysis: Analysis, path: PathLike) -> None:
    """Write the accepted protein groups, with their ions and PSMs, as mzTab 1.0.0."""
    write_outputs({Path(path): partial(writer.write_mztab, analysis)})


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write one of Abundia's tables as tab-separated text; gzipped if the name ends in .gz."""
    write_outputs({Path(path): partial(tables.write_table, table)})


def write_report(analysis: Analysis, path: PathLike) -> None:
    """Write the report: one HTML file that needs no network."""
    write_outputs({Path(path): partial(fill_report, analysis)})


def fill_report(analysis: Analysis, path: Path) -> None:
    from abundia.report.page import render_report

    with open_output(path) as file:
        file.write(render_report(analysis))
