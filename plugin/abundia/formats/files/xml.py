"""Streaming XML that resolves no entities and fetches nothing."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from io import BufferedReader
from typing import Any, TypeVar

from lxml import etree

from abundia.errors import InputCorruptError
from abundia.formats.files.encodings import detect_encoding, head_text, lenient_errors
from abundia.formats.files.streams import PathLike, open_input

Element = Any
State = TypeVar("State")
MAX_HELD_TAGS = 2_000_000
_PROLOGUE = re.compile(
    r"""(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\["']|"[^"]*"|'[^']*')*+>)*+""", re.DOTALL
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_LIMIT = re.compile(r"depth|too (?:long|big|large)|huge|limit", re.IGNORECASE)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")


class _Source:
    """XML as UTF-8, with a limit on the tags that the parser holds in memory at once.

    Engines copy FASTA headers byte for byte, whatever encoding they declare.
    """

    def __init__(self, stream: BufferedReader, path: PathLike) -> None:
        self._stream, self._path, self._started = stream, path, False
        self.held_tags = 0
        head = stream.peek(200)[:200]
        encoding = detect_encoding(head)
        if (declared := _DECLARED.match(head)) and not declared[1].lower().startswith(b"utf"):
            with suppress(LookupError):
                b" ".decode(declared[1].decode(), "replace")
                encoding = declared[1].decode()
        self._decoder = codecs.getincrementaldecoder(encoding)(lenient_errors())

    def read(self, size: int) -> bytes:
        text = self._decoder.decode(self._stream.read(size))
        self.held_tags += text.count("<")
        if self.held_tags > MAX_HELD_TAGS:
            raise InputCorruptError(
                f"{self._path}: it has over {MAX_HELD_TAGS:,} tags between one result and the "
                "next, which real results do not. Check what wrote it."
            )
        started, self._started = self._started, True
        return (text if started else text.lstrip() or " ").encode()


def root_name(path: PathLike) -> str | None:
    """The name of a file's root element; None if the file is not XML."""
    head = head_text(path)
    if not head.lstrip().startswith("<"):
        return None
    prologue = _PROLOGUE.match(head)
    rest = head[prologue.end() :] if prologue else head
    if rest.startswith("<!DOCTYPE"):
        raise InputCorruptError(
            f"{path}: it has a document type with its own declarations, such as entities, which "
            "are never expanded. Remove the <!DOCTYPE ...> block."
        )
    if not (root := _ROOT.match(rest)):
        raise InputCorruptError(
            f"{path}: the XML ends, or is damaged, before its first element. "
            "Copy it again, or repeat the step that wrote it."
        )
    return root[1]


def stream_elements(path: PathLike, *names: str) -> Iterator[tuple[str, Element]]:
    """Each complete element with one of the names, in any namespace; then it is freed."""
    root_name(path)
    with open_input(path) as stream:
        source = _Source(stream, path)
        parser = etree.iterparse(
            source,
            encoding="utf-8",
            tag=[f"{{*}}{name}" for name in names],
            resolve_entities=False,
            no_network=True,
            load_dtd=False,
            remove_comments=True,
            remove_blank_text=True,
        )
        try:
            for _, element in parser:
                yield local_name(element), element
                element.clear()
                source.held_tags = 0
                previous = element.getprevious()
                if previous is not None and previous.tag == element.tag:
                    element.getparent().remove(previous)
        except etree.XMLSyntaxError as error:
            if _LIMIT.search(error.msg):
                raise InputCorruptError(
                    f"{path}: at line {error.lineno} it nests over 256 elements deep, or has a "
                    "value of over 10 MB, which real results do not. Check what wrote it."
                ) from error
            raise InputCorruptError(
                f"{path}: the XML is truncated or malformed ({error.msg}). "
                "Copy it again, or repeat the step that wrote it."
            ) from error


def handle_elements(
    path: PathLike,
    state: State,
    handlers: Mapping[str, Callable[[State, Element], None]],
    skipped: Iterable[str] = (),
) -> None:
    """Pass each element to the handler of its name. `skipped` ones are only freed."""
    for name, element in stream_elements(path, *handlers, *skipped):
        try:
            if name in handlers:
                handlers[name](state, element)
        except (KeyError, ValueError, IndexError) as error:
            raise malformed(path, element, error) from error


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def malformed(path: PathLike, element: Element, error: Exception) -> InputCorruptError:
    """The error for an element that lacks an attribute (KeyError) or has a bad value."""
    cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
    return InputCorruptError(
        f"{path}: the {local_name(element)} at line {element.sourceline} cannot be read: {cause}. "
        "Correct it, or repeat the step that wrote the file."
    )
