"""Reading experimental designs: our own table, and OpenMS's with one table or two."""

import csv

import pandas as pd

from abundia.data.design import DESIGN, conform_design
from abundia.data.journal import Journal, listed
from abundia.data.runs import run_name
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.delimited import Layout, find_layout, normal_name
from abundia.formats.encodings import read_text
from abundia.formats.streams import PathLike
from abundia.formats.tables import read_table

_OPENMS = ("spectra_filepath", "fraction_group", "fraction", "sample", "label")


def read_design(path: PathLike, journal: Journal) -> pd.DataFrame:
    """A conformed design."""
    layout = find_layout(path, [*_OPENMS, *DESIGN.required])
    if "spectra_filepath" in layout.names:
        return conform_design(_read_openms(path, layout), str(path))
    return conform_design(read_table(path, DESIGN, journal), str(path))


def _read_openms(path: PathLike, layout: Layout) -> pd.DataFrame:
    lines = read_text(path).split("\n")[layout.skipped_lines :]
    rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=layout.delimiter)]
    rows = [row for row in rows if any(row) and not row[0].startswith("#")]
    headers = (at for at, row in enumerate(rows) if at and "sample" in map(normal_name, row))
    second = next(headers, len(rows))
    files = _frame(rows[:second])
    if "label" in files and files["label"].nunique() > 1:
        raise IncompatibleInputError(
            f"{path}: the design has several labels per run (TMT, iTRAQ or SILAC), and Abundia "
            "quantifies label-free data only. Use 'abundia infer' for identification alone."
        )
    if "sample" not in files:
        files["sample"] = files.get("fraction_group", files["spectra_filepath"].map(run_name))
    if second < len(rows):
        samples = _frame(rows[second:]).drop_duplicates()
        if unknown := sorted(set(files["sample"]) - set(samples["sample"])):
            raise InputCorruptError(
                f"{path}: the sample {listed(unknown)} is not in the second table. Add it there."
            )
        files = files.merge(samples, on="sample", how="left", suffixes=("", "_again"))
    named = [name for name in files if "condition" in name]
    return pd.DataFrame(
        {
            "run": files["spectra_filepath"].map(run_name),
            "sample": files["sample"],
            "condition": files[named[0] if named else "sample"],
            "fraction": files.get("fraction", ""),
            "batch": files.get("batch", ""),
        }
    )


def _frame(rows: list[list[str]]) -> pd.DataFrame:
    names = {normal_name(name): at for at, name in enumerate(rows[0]) if name}
    cells = {
        name: [row[at] if at < len(row) else "" for row in rows[1:]] for name, at in names.items()
    }
    return pd.DataFrame(cells, dtype="str")
