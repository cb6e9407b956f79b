"""Streaming the records of a large XML file, in blocks that are read as columns.

Each stretch of plain records is replaced by one empty element, a placeholder, and the parser gets
all the rest. So the parser still checks the document, and a stretch counts only if the parser meets
its placeholder, which it does not inside a comment. A record that the parser gets is written out
plainly again, so that readers see one form. Within a stretch, the nesting of all tags is checked,
and the attributes of those that are read.
"""

import re
import uuid
from collections.abc import Callable, Collection, Iterator
from io import BufferedReader
from pathlib import Path
from typing import TypeVar

import numpy as np
from lxml import etree

from abundia.errors import InputCorruptError
from abundia.formats.files.streams import MAX_EXPANSION, PathLike, is_gzipped, open_input
from abundia.formats.files.xml import (
    RESULTS,
    Element,
    Limits,
    decoded_chunks,
    free,
    local_name,
    parsed_elements,
    text_chunks,
    xml_encoding,
)
from abundia.formats.files.xml_elements import BARE_AMPERSAND, Block, Elements
from abundia.formats.files.xml_tags import PADDING, Bytes, NotPlainError, Tags, plain_records

Result = TypeVar("Result")
BLOCK_BYTES = 1 << 24
# A stretch costs as much as a hundred records do in the parser. So the parser gets the rest of a
# file once so many stretches have been under this part of a block.
_MAX_SHORT_STRETCHES, _SHORT = 100, 1 / 128
# Of a record, and of its place in the document: together they keep to the parser's 256 levels.
_MAX_DEPTH = 100
_PREFIX = re.compile(rb"<(/?)[^\s<>:/]++:")


def with_fallback(path: PathLike, read: Callable[[PathLike, bool], Result]) -> Result:
    """`read` directly, around the parser; if that finds fault, the parser has the last word."""
    try:
        return read(path, True)
    except (InputCorruptError, NotPlainError):
        pass
    try:
        return read(path, False)
    except NotPlainError as error:
        raise InputCorruptError(
            f"{path}: the XML is malformed in its namespaces. Repeat the step that wrote it."
        ) from error


def stream_records(
    path: PathLike,
    records: Collection[str],
    others: Collection[str] = (),
    limits: Limits = RESULTS,
    direct: bool = True,
) -> Iterator[tuple[str, Element, Elements | None]]:
    """In file order: the name of some records, their parent, and the records themselves.

    An element named in `others` comes alone, in place of the parent. Each item is valid until the
    next is drawn. Unless `direct`, the parser gets the whole file, and line numbers are right.
    """
    stretches, parsed = _Stretches(path, records), _ParsedRecords(path)
    markup = stretches.rest() if direct else text_chunks(path)
    names, holders = (*records, *others, stretches.placeholder), [f"{{*}}{n}" for n in records]
    for element in parsed_elements(path, markup, names, limits):
        name, held = local_name(element), any(True for _ in element.iterancestors(holders))
        if name == stretches.placeholder:
            block = stretches.take(int(element.get("n")))
            if held or not _within_limits(block.tags, element, limits):
                raise NotPlainError
            yield from parsed.flush()
            yield block.name, element.getparent(), block.records()
        elif held:
            continue
        elif name in records:
            yield from parsed.add(name, element)
        else:
            yield from parsed.flush()
            yield name, element, None
        free(element, stretches.placeholder)
    yield from parsed.flush()


def _within_limits(tags: Tags, placeholder: Element, limits: Limits) -> bool:
    """Whether the parser would surely have taken a stretch."""
    deepest = max(tags.depth.max(), len([*placeholder.iterancestors()]))
    # A record of fewer bytes than the limit on tags can break neither that nor the one on values.
    longest = np.diff(tags.starts[tags.depth == 0], append=tags.ends[-1]).max()
    return bool(deepest <= _MAX_DEPTH and (limits.huge or longest <= limits.tags))


class _Stretches:
    """Takes the stretches of plain records out of a file."""

    def __init__(self, path: PathLike, records: Collection[str]) -> None:
        self.placeholder = f"extracted{uuid.uuid4().hex}"
        self._path, self._encoding = path, xml_encoding(path)
        self._opening = re.compile(rf"<({'|'.join(records)})[ \t\r\n/>]".encode())
        self._latest: dict[int, Block] = {}
        self._count = self._short = 0

    def take(self, number: int) -> Block:
        if number not in self._latest:
            raise NotPlainError
        return self._latest.pop(number)

    def rest(self) -> Iterator[str]:
        """The text for the parser."""
        if b"<a+".decode(self._encoding, "replace") != "<a+":
            yield from text_chunks(self._path)
            return
        with open_input(self._path) as stream:
            yield from decoded_chunks(self._rest(stream), self._encoding)

    def _rest(self, stream: BufferedReader) -> Iterator[bytes]:
        most = Path(self._path).stat().st_size * (MAX_EXPANSION if is_gzipped(self._path) else 1)
        size = min(BLOCK_BYTES, most + 2 * PADDING)
        buffer = bytearray(size + PADDING)
        data, view, filled = Bytes(buffer), memoryview(buffer)[:size], 0
        while filled := filled + stream.readinto(view[filled:]):
            more, fed, at = filled == size, 0, 0
            # The end of a block may have cut a record's name, or the record.
            kept = filled - more * PADDING
            while self._short < _MAX_SHORT_STRETCHES:
                if not (opening := self._opening.search(buffer, at, filled)):
                    break
                start, name = opening.start(), opening[1].decode()
                tags = plain_records(data, start, filled, name)
                if not tags and more and start:
                    kept = start
                    break
                at = int(tags.ends[-1]) + 1 if tags else opening.end()
                self._short += at - start < _SHORT * BLOCK_BYTES
                if tags:
                    yield bytes(view[fed:start]) + self._placeholder_for(name, tags)
                    fed = at
            kept = max(kept, fed)
            yield bytes(view[fed:kept])
            view[: filled - kept], filled = view[kept:filled], filled - kept

    def _placeholder_for(self, name: str, tags: Tags) -> bytes:
        self._count += 1
        encoding = self._encoding.removesuffix("-sig")
        self._latest = {self._count: Block(self._path, name, tags, encoding)}
        return f'<{self.placeholder} n="{self._count}"/>'.encode()


class _ParsedRecords:
    """Gathers the records of one name and parent that the parser has read."""

    def __init__(self, path: PathLike) -> None:
        self._path, self._name = path, ""
        self._parent: Element = None
        self._markup = bytearray()
        self._lines: list[int] = []

    def add(self, name: str, record: Element) -> Iterator[tuple[str, Element, Elements]]:
        parent = record.getparent()
        if name != self._name or parent is not self._parent or len(self._markup) > BLOCK_BYTES:
            yield from self.flush()
        self._name, self._parent = name, parent
        markup = etree.tostring(record, encoding="utf-8", with_tail=False)
        if b"&" in markup:  # an entity of a document type, which is not read, stays as text
            markup = BARE_AMPERSAND.sub(b"&amp;", markup)
        self._markup += _PREFIX.sub(rb"<\1", markup) if record.prefix else markup
        self._lines.append(record.sourceline)

    def flush(self) -> Iterator[tuple[str, Element, Elements]]:
        if not self._lines:
            return
        markup, lines, self._markup, self._lines = self._markup, self._lines, bytearray(), []
        end = len(markup)
        markup += bytes(PADDING)
        tags = plain_records(Bytes(markup), 0, end, self._name)
        if not tags or tags.ends[-1] != end - 1:
            raise NotPlainError
        block = Block(self._path, self._name, tags, "utf-8", lines)
        yield self._name, self._parent, block.records()
