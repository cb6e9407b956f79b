"""Decoding text files as editors and spreadsheets save them."""

import codecs

from abundia.formats.streams import PathLike, open_input, read_head

WINDOWS = "cp1252"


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
    """The start of a file as text, with undecodable bytes replaced."""
    head = read_head(path)
    return head.decode(detect_encoding(head), errors="replace")


def read_text(path: PathLike) -> str:
    """A whole text file, with Unix line ends. What is not Unicode is read as Windows-1252."""
    with open_input(path) as stream:
        content = stream.read()
    try:
        text = content.decode(detect_encoding(content[:200]))
    except UnicodeDecodeError:
        text = content.decode(WINDOWS, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
