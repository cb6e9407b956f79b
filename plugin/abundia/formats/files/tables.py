"""Reading and writing Abundia's own tab-separated tables."""

import re
from pathlib import Path

import pandas as pd

from abundia.data.journal import Journal
from abundia.data.tables import Schema, recoded
from abundia.errors import IncompatibleInputError
from abundia.formats.files.delimited import FORMULA_START, read_delimited
from abundia.formats.files.frames import Frame
from abundia.formats.files.layouts import find_layout
from abundia.formats.files.outputs import open_output
from abundia.formats.files.streams import PathLike
from abundia.formats.files.text_rows import write_delimited
from abundia.formats.files.xml import root_name

_KINDS = {"integer": "number", "flag": "category"}
_FORMULA = re.compile(FORMULA_START)


def read_table(
    path: PathLike, schema: Schema, journal: Journal, others: bool = False
) -> pd.DataFrame:
    """A table's known columns, and with `others` the rest as text; not yet conformed."""
    if not isinstance(path, Frame) and (root := root_name(path)):
        raise IncompatibleInputError(
            f"{path}: this is XML ({root}), where a {schema.name} is needed. "
            "Check which option the file was given to."
        )
    kinds = {column.name: _KINDS.get(column.kind, column.kind) for column in schema.columns}
    layout = find_layout(path, kinds)
    usable = set(schema.required) <= set(layout.names)
    if not usable:
        # The header alone lets the caller's check say which columns the file has instead.
        return pd.DataFrame(columns=[name[:40] for name in layout.names if name.isprintable()])
    table = read_delimited(path, layout, kinds, journal, others)
    if "sequence" in kinds and "sequence" in table:
        distinct = table["sequence"].cat.categories.tolist()
        if any(text.islower() or text.endswith("*") for text in distinct):
            table["sequence"] = recoded(table["sequence"], lambda texts: map(_as_residues, texts))
    return table


def write_table(table: pd.DataFrame, path: Path, delimiter: str = "\t") -> None:
    """Flags become 0 and 1, and missing values empty cells.

    Text that a spreadsheet would take for a formula gets a leading apostrophe.
    """
    table = table.copy(deep=False)
    for at, (name, dtype) in enumerate(table.dtypes.items()):
        cells = table.iloc[:, at]
        if pd.api.types.is_bool_dtype(dtype):
            table.isetitem(at, cells.astype("Int8"))
        elif pd.api.types.is_integer_dtype(dtype) and name in ("charge", "scan"):
            table.isetitem(at, cells.astype("Int64").mask(cells == 0))
        elif name == "spectral_count" and dtype.kind == "f" and not (cells % 1 > 0).any():
            table.isetitem(at, cells.astype("Int64"))
        elif not pd.api.types.is_numeric_dtype(dtype):
            if not isinstance(dtype, pd.CategoricalDtype) or cells.hasnans:
                cells = cells.astype("str").fillna("").astype("category")
            table.isetitem(at, recoded(cells, lambda texts: map(guarded, texts)))
    header = [guarded(str(name)) for name in table.columns]
    with open_output(path) as file:
        write_delimited(file, table, header, delimiter)


def _as_residues(text: str) -> str:
    """A sequence as it is when copied from a FASTA: perhaps in lower case, or with a stop."""
    text = text.strip().removesuffix("*")
    return text.upper() if text.isalpha() and text.islower() else text


def guarded(text: str) -> str:
    """The text with a leading apostrophe if a spreadsheet would take it for a formula."""
    text = text.replace("\r", "\n")  # the csv module leaves a lone carriage return unquoted
    if not _FORMULA.match(text):
        return text
    try:
        float(text)
    except ValueError:
        return "'" + text
    return text
