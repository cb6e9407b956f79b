"""Decoding text files as editors and spreadsheets save them."""

import codecs

from abundia.data.journal import Journal
from abundia.formats.files.streams import PathLike, open_input, read_head

_HANDLER = "abundia-windows-1252"


def detect_encoding(head: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 where they show none."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = head[0:200:2], head[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8-sig"


def head_text(path: PathLike) -> str:
    """The start of a file as text, whatever its bytes."""
    head = read_head(path)
    return head.decode(detect_encoding(head), lenient_errors())


def read_text(path: PathLike, journal: Journal | None = None) -> str:
    """A whole text file, with Unix line ends. What is not Unicode is read as Windows-1252."""
    with open_input(path) as stream:
        content = stream.read()
    encoding = detect_encoding(content[:200])
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode(encoding, lenient_errors())
        if journal:
            warn_of_code_page(path, journal)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def lenient_errors() -> str:
    """The name of a decoding error handler that reads the offending bytes as Windows-1252."""
    codecs.register_error(_HANDLER, _as_windows)
    return _HANDLER


def warn_of_code_page(path: PathLike, journal: Journal) -> None:
    journal.warn(
        f"{path} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8."
    )


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end
