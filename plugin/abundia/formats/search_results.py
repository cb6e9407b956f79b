"""Recognising search results by their content, and handing them to the right reader."""

from collections.abc import Callable

from abundia.data.journal import Journal
from abundia.data.search import SearchResult
from abundia.data.tables import PSMS, conform_psms
from abundia.errors import IncompatibleInputError
from abundia.formats.fragpipe import read_fragpipe
from abundia.formats.idxml import read_idxml
from abundia.formats.layouts import Layout
from abundia.formats.maxquant import read_evidence_psms
from abundia.formats.mzidentml import read_mzidentml
from abundia.formats.pepxml import read_pepxml
from abundia.formats.percolator import read_percolator
from abundia.formats.sage import read_sage
from abundia.formats.streams import PathLike
from abundia.formats.table_kinds import TableKind, recognise_table
from abundia.formats.tables import read_table
from abundia.formats.xml import root_name

_XML_READERS: dict[str, Callable[[PathLike], SearchResult]] = {
    "IdXML": read_idxml,
    "msms_pipeline_analysis": read_pepxml,
    "MzIdentML": read_mzidentml,
}
_TABLE_READERS: dict[TableKind, Callable[[PathLike, Layout, Journal], SearchResult]] = {
    "evidence": read_evidence_psms,
    "fragpipe": read_fragpipe,
    "percolator": read_percolator,
    "sage": read_sage,
}


def read_search_result(path: PathLike, journal: Journal) -> SearchResult:
    """The top hits in a file of any supported format, gzipped or not."""
    if root := root_name(path):
        if root not in _XML_READERS:
            raise IncompatibleInputError(
                f"{path}: this is XML of the kind '{root}', where search results are needed. "
                "Give idXML, pepXML, mzIdentML 1.1 or later, or a PSM table."
            )
        return _XML_READERS[root](path)
    kind, layout = recognise_table(path)
    if kind == "own":
        return SearchResult(str(path), conform_psms(read_table(path, PSMS, journal), str(path)))
    if kind == "pin":
        raise IncompatibleInputError(
            f"{path}: this is Percolator's input, which has no PEPs yet. Give Percolator's or "
            "mokapot's PSM tables, or the search engine's own results."
        )
    if kind not in _TABLE_READERS:
        raise IncompatibleInputError(
            f"{path}: this table holds intensities, where search results are needed. "
            "Give it to 'abundia quantify'."
        )
    return _TABLE_READERS[kind](path, layout, journal)
