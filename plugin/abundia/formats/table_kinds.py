"""Telling from its header which tool wrote a table."""

from typing import Literal

from abundia.data.tables import IONS
from abundia.errors import IncompatibleInputError
from abundia.formats.fragpipe import FRAGPIPE_COLUMNS
from abundia.formats.layouts import Layout, bare_name, find_layout
from abundia.formats.maxquant import EVIDENCE_COLUMNS, PEPTIDES_COLUMNS
from abundia.formats.msstats import MSSTATS_COLUMNS
from abundia.formats.percolator import MOKAPOT_COLUMNS, PERCOLATOR_COLUMNS, PIN_COLUMNS
from abundia.formats.sage import SAGE_COLUMNS
from abundia.formats.streams import PathLike

TableKind = Literal[
    "own", "evidence", "peptides", "msstats", "sage", "fragpipe", "percolator", "pin"
]

# The first match wins: Sage and mokapot may have all the columns of Percolator's input.
_SIGNATURES: tuple[tuple[TableKind, tuple[str, ...]], ...] = (
    ("own", tuple(IONS.required)),
    ("evidence", EVIDENCE_COLUMNS),
    ("peptides", PEPTIDES_COLUMNS),
    ("msstats", MSSTATS_COLUMNS),
    ("fragpipe", FRAGPIPE_COLUMNS),
    ("percolator", PERCOLATOR_COLUMNS),
    ("percolator", MOKAPOT_COLUMNS),
    ("sage", SAGE_COLUMNS),
    ("pin", PIN_COLUMNS),
)
_TOOLS = {
    "evidence": "MaxQuant",
    "fragpipe": "FragPipe",
    "percolator": "Percolator",
    "sage": "Sage",
}


def recognise_table(path: PathLike) -> tuple[TableKind, Layout]:
    """A table's kind and layout. An unknown one is "own", whose reader says what it lacks."""
    expected = {name for _, columns in _SIGNATURES for name in columns}
    layout = find_layout(path, expected, bare_name)
    for kind, columns in _SIGNATURES:
        if layout.has(*columns):
            return kind, layout
    for kind, columns in _SIGNATURES:
        lacking = set(columns) - set(layout.names)
        if kind in _TOOLS and len(lacking) == 1 and len(columns) > 3:
            raise IncompatibleInputError(
                f"{path}: this looks like {_TOOLS[kind]}'s table, but it lacks the column "
                f"'{lacking.pop()}' (in any case and punctuation). Give the file as it was written."
            )
    return "own", layout
