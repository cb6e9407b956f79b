"""Streaming XML that resolves no entities and fetches nothing."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any, TypeVar

from lxml import etree

from abundia.errors import InputCorruptError
from abundia.formats.files.encodings import detect_encoding, head_text, lenient_errors
from abundia.formats.files.streams import PathLike, open_input, read_head

Element = Any
State = TypeVar("State")
# What reading an element raises if an attribute is missing or makes no sense.
BAD_VALUE = (KeyError, ValueError, IndexError, OverflowError)
MAX_HELD_TAGS = 2_000_000
_FEED = 1 << 16
_PROLOGUE = re.compile(
    r"""(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\["']|"[^"]*"|'[^']*')*+>)*+""", re.DOTALL
)
_ENCODING = re.compile(r"""\A(<\?xml[^>]*?)\s+encoding\s*=\s*["'][^"'>]*["']""")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_LIMIT = re.compile(r"depth|too (?:long|big|large)|huge|limit", re.IGNORECASE)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")


@dataclass(frozen=True)
class Limits:
    """What the parser may hold at once; `huge` lifts its own limits on depth and text."""

    tags: int
    characters: float
    huge: bool
    excess: str
    remedy: str


RESULTS = Limits(
    MAX_HELD_TAGS,
    inf,
    False,
    f"it has over {MAX_HELD_TAGS:,} tags between one result and the next, which real results do "
    "not. Check what wrote it.",
    "Copy it again, or repeat the step that wrote it.",
)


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


def xml_encoding(path: PathLike) -> str:
    """The encoding that an XML file shows or declares."""
    root_name(path)
    head = read_head(path)[:200]
    if (declared := _DECLARED.match(head)) and not declared[1].lower().startswith(b"utf"):
        with suppress(LookupError):
            b" ".decode(declared[1].decode(), "replace")
            return declared[1].decode()
    return detect_encoding(head)


def text_chunks(path: PathLike) -> Iterator[str]:
    encoding = xml_encoding(path)
    with open_input(path) as stream:
        yield from decoded_chunks(iter(partial(stream.read, _FEED), b""), encoding)


def decoded_chunks(chunks: Iterator[bytes], encoding: str) -> Iterator[str]:
    """An XML file's text. Engines copy FASTA headers byte for byte, whatever they declare."""
    decoder = codecs.getincrementaldecoder(encoding)(lenient_errors())
    # On Windows, lxml refuses a declared encoding that it lacks, although it is given UTF-8.
    yield _ENCODING.sub(r"\1", decoder.decode(next(chunks, b"")).lstrip(), count=1)
    yield from map(decoder.decode, chunks)


def parsed_elements(
    path: PathLike, markup: Iterable[str], names: Iterable[str], limits: Limits = RESULTS
) -> Iterator[Element]:
    """Each complete element with one of the names, in any namespace. The caller frees it."""
    parser = etree.XMLPullParser(
        tag=[f"{{*}}{name}" for name in names],
        encoding="utf-8",
        huge_tree=limits.huge,
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
    )
    held_characters = held_tags = 0
    try:
        for piece in (
            text[at : at + _FEED] for text in markup for at in range(0, len(text), _FEED)
        ):
            held_characters += len(piece)
            held_tags += piece.count("<")
            if held_characters > limits.characters or held_tags > limits.tags:
                raise InputCorruptError(f"{path}: {limits.excess}")
            parser.feed(piece.encode(errors="replace"))
            # At an unknown entity lxml raises nothing, and takes what follows for a new document.
            for fault in parser.feed_error_log.filter_from_fatals():
                message = f"{fault.message}, line {fault.line}, column {fault.column}"
                raise etree.XMLSyntaxError(message, fault.type, fault.line, fault.column)
            for _, element in parser.read_events():
                held_characters = held_tags = 0
                yield element
        parser.close()
        yield from (element for _, element in parser.read_events())
    except etree.XMLSyntaxError as error:
        if _LIMIT.search(error.msg):
            raise InputCorruptError(
                f"{path}: at line {error.lineno} it nests over 256 elements deep, or has a "
                "value of over 10 MB, which real results do not. Check what wrote it."
            ) from error
        raise InputCorruptError(
            f"{path}: the XML is truncated or malformed ({error.msg}). {limits.remedy}"
        ) from error


def free(element: Element, also: str = "") -> None:
    """Empty an element, and drop those before it that have its name or the name `also`."""
    # The parser may still be adding to the element's tail, so the element itself must stay.
    element.clear(keep_tail=True)
    while (previous := element.getprevious()) is not None and isinstance(previous.tag, str):
        if previous.tag != element.tag and local_name(previous) != also:
            break
        element.getparent().remove(previous)


def stream_elements(path: PathLike, *names: str) -> Iterator[tuple[str, Element]]:
    """Each complete element with one of the names, in any namespace; then it is freed."""
    for element in parsed_elements(path, text_chunks(path), names):
        yield local_name(element), element
        free(element)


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
        except BAD_VALUE as error:
            raise malformed(path, element, error) from error


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def malformed(path: PathLike, element: Element, error: Exception) -> InputCorruptError:
    return unreadable(path, local_name(element), element.sourceline, error)


def unreadable(path: PathLike, name: str, line: int, error: Exception) -> InputCorruptError:
    """The error for an element that lacks an attribute (KeyError) or has a bad value."""
    cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
    return InputCorruptError(
        f"{path}: the {name} at line {line} cannot be read: {cause}. "
        "Correct it, or repeat the step that wrote the file."
    )
