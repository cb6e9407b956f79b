"""Recognising search results by their content, and handing them to the right reader."""

from collections.abc import Callable

from abundia.data.journal import Journal
from abundia.data.search import SearchResult
from abundia.data.tables import PSMS, conform_psms
from abundia.errors import IncompatibleInputError
from abundia.formats.idxml import read_idxml
from abundia.formats.pepxml import read_pepxml
from abundia.formats.streams import PathLike
from abundia.formats.tables import read_table
from abundia.formats.xml import root_name

_XML_READERS: dict[str, Callable[[PathLike], SearchResult]] = {
    "IdXML": read_idxml,
    "msms_pipeline_analysis": read_pepxml,
}


def read_search_result(path: PathLike, journal: Journal) -> SearchResult:
    """The top hits in a file of any supported format, gzipped or not."""
    root = root_name(path)
    if root is None:
        return SearchResult(str(path), conform_psms(read_table(path, PSMS, journal), str(path)))
    if root not in _XML_READERS:
        raise IncompatibleInputError(
            f"{path}: this is XML of the kind '{root}', where search results are needed. "
            "Give idXML, pepXML or a PSM table."
        )
    return _XML_READERS[root](path)
