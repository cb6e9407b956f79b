"""Filling the report, whose page `abundia.report` makes without touching a file."""

from pathlib import Path

from abundia.data.analysis import Analysis
from abundia.formats.files.outputs import open_output


def fill_report(analysis: Analysis, path: Path) -> None:
    from abundia.report.page import render_report

    with open_output(path) as file:
        file.write(render_report(analysis))
