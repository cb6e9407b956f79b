"""Recognising files of measured ions by their content, and handing them to the right reader."""

from collections.abc import Callable

import pandas as pd

from abundia.data.journal import Journal
from abundia.data.tables import IONS
from abundia.errors import IncompatibleInputError
from abundia.formats.layouts import Layout
from abundia.formats.maxquant import read_evidence_ions, read_peptides
from abundia.formats.msstats import read_msstats
from abundia.formats.openms_features import read_consensusxml, read_featurexml
from abundia.formats.streams import PathLike
from abundia.formats.table_kinds import TableKind, recognise_table
from abundia.formats.tables import read_table
from abundia.formats.xml import root_name

_XML_READERS = {"consensusXML": read_consensusxml, "featureMap": read_featurexml}
_TABLE_READERS: dict[TableKind, Callable[[PathLike, Layout, Journal], pd.DataFrame]] = {
    "evidence": read_evidence_ions,
    "msstats": read_msstats,
    "peptides": read_peptides,
}


def read_ions(path: PathLike, journal: Journal) -> pd.DataFrame:
    """An ion table that is yet to be conformed."""
    if root := root_name(path):
        if root not in _XML_READERS:
            raise _not_ions(path, f"XML of the kind '{root}'")
        return _XML_READERS[root](path, journal)
    kind, layout = recognise_table(path)
    if kind == "own":
        return read_table(path, IONS, journal)
    if kind not in _TABLE_READERS:
        raise _not_ions(path, "a table of PSMs")
    return _TABLE_READERS[kind](path, layout, journal)


def _not_ions(path: PathLike, what: str) -> IncompatibleInputError:
    return IncompatibleInputError(
        f"{path}: this is {what}, where an ion table is needed. "
        "Make one from search results with 'abundia extract'."
    )
