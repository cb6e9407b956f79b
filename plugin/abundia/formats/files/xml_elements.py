"""The elements of a block of XML records, whose attributes are read as columns.

Texts are Arrow arrays, and empty where nothing is stated. A bad value is refused with the line of
its record.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from abundia.data.arrays import Flags, Floats, Integers, expand_ranges
from abundia.errors import InputCorruptError
from abundia.formats.files import text_columns
from abundia.formats.files.encodings import lenient_errors
from abundia.formats.files.streams import PathLike
from abundia.formats.files.xml import BAD_VALUE, unreadable
from abundia.formats.files.xml_tags import PADDING, Bytes, NotPlainError, Tags, starts_with

_QUOTE, _APOSTROPHE, _AMPERSAND, _EQUALS, _SPACE = b"\"'&= "
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_REFERENCE = f"({'|'.join(_ENTITIES)}|#[0-9]{{1,7}}|#x[0-9a-fA-F]{{1,6}});"
BARE_AMPERSAND = re.compile(f"&(?!{_REFERENCE})".encode())
_MAX_KINDS = 200  # of tags, beyond which reading them all as columns is as quick
_LONGER_VALUE = 24  # bytes by which a value may be longer than the first, and still be quick
_WHITE_SPACE = re.compile(r"\r\n?|[\n\t]")


@dataclass(frozen=True, eq=False)
class Block:
    """Records of one `name` from a file. Only the parser knows their `lines`."""

    path: PathLike
    name: str
    tags: Tags
    encoding: str
    lines: Sequence[int] = ()

    def records(self) -> "Elements":
        """Those that others hold are among them."""
        alike = self.tags.alike(self.name)
        tags = alike[self.tags.have_name(alike, self.name)]
        return Elements(self, tags, np.arange(len(tags)))


@dataclass(frozen=True, eq=False)
class Elements:
    """Some elements, in the order of the file. `owner` is the row of the one each was found in."""

    block: Block
    tags: Integers
    owner: Integers

    def __len__(self) -> int:
        return len(self.tags)

    def __getitem__(self, rows: Flags | Integers) -> "Elements":
        """The rows must be in rising order."""
        return Elements(self.block, self.tags[rows], self.owner[rows])

    def find(self, name: str) -> "Elements":
        """The elements of a name inside these. Where these nest, an inner one ends the outer."""
        tags = self.block.tags
        alike, ends = tags.alike(name), tags.last[self.tags]
        if not len(alike):
            return Elements(self.block, alike, alike)
        np.minimum(ends[:-1], self.tags[1:], out=ends[:-1])
        first = np.searchsorted(alike, self.tags, "right")
        owner, found = expand_ranges(first, np.searchsorted(alike, ends, "right") - first)
        inside = Elements(self.block, alike[found], owner)
        named = tags.have_name(inside.tags, name)
        return inside if len(named) == len(inside) else inside[named]

    def children(self, name: str) -> "Elements":
        """Those of `find` that are directly inside."""
        found, depth = self.find(name), self.block.tags.depth
        return found[depth[found.tags] == depth[self.tags][found.owner] + 1]

    def texts(self, name: str, required: bool = False) -> pa.Array:
        """The values of an attribute."""
        rows, values = self._attributes.values(name) if len(self) else (self.tags, None)
        if required and len(rows) < len(self):
            raise self.fault(int(np.delete(np.arange(len(self)), rows)[0]), KeyError(name))
        if values is None:
            return text_columns.blank(len(self))
        return self._decoded(text_columns.spread(values, rows, len(self)))

    def aligned_texts(self, name: str) -> pa.Array:
        """`texts`, and quicker if the attribute starts at the same place in every tag."""
        tags, starts = self.block.tags, self.block.tags.starts[self.tags]
        if len(self) and (first := _up_to_attribute(name).match(tags.data.buffer, starts[0])):
            values, before = starts + (first.start(1) - starts[0]), f' {name}="'.encode()
            if (values < tags.ends[self.tags]).all():
                ends = tags.data.next_of(_QUOTE, values, len(first[1]) + _LONGER_VALUE)
                named = len(tags.data.with_text(values - len(before), before)) == len(self)
                if named and (ends < tags.ends[self.tags]).all():
                    return self._decoded(tags.data.spans(values, ends))
        return self.texts(name)

    def numbers(self, name: str, required: bool = False) -> Floats:
        """The values of an attribute; NaN where there is none."""
        return self.as_numbers(self.texts(name, required))

    def coded(self, name: str) -> tuple[Integers, list[str]]:
        """For an attribute with few values, each element's place among them.

        Tags that agree up to the end of that attribute have the same value, so only one is read.
        """
        if not len(self):
            return np.zeros(0, int), []
        data, starts = self.block.tags.data, self.block.tags.starts[self.tags]
        attribute = _up_to_attribute(name)
        first = attribute.match(data.buffer, starts[0])
        width = len(first[0]) if first else 0
        ends = np.minimum(starts + width, self.block.tags.ends[self.tags])
        kind, heads = text_columns.coded(data.spans(starts, ends))
        if len(heads) > _MAX_KINDS or not all(matches := list(map(attribute.match, heads))):
            return text_columns.coded(self.texts(name))
        values = [_expanded(match[1], self.block.encoding) for match in matches if match]
        distinct = list(dict.fromkeys(values))
        return np.array(list(map(distinct.index, values)))[kind], distinct

    def inner_texts(self) -> pa.Array:
        """What stands between each start tag and the next tag."""
        return self._decoded(self.block.tags.data.spans(*self._inner_spans()))

    def inner_bytes(self) -> Iterator[memoryview | bytes]:
        """The same without a copy, for bulky ASCII."""
        buffer = self.block.tags.data.buffer
        for start, end in np.column_stack(self._inner_spans()).tolist():
            if buffer.find(_AMPERSAND, start, end) < 0:
                yield memoryview(buffer)[start:end]
            else:
                yield _expanded(buffer[start:end], self.block.encoding).encode()

    def as_numbers(self, texts: pa.Array) -> Floats:
        """A text for each of these elements, as a number; NaN if it is empty."""
        if (numbers := text_columns.plain_numbers(texts)) is not None:
            return numbers
        return self.mapped(texts, lambda text: float(text or "nan"), pa.float64()).to_numpy()

    def mapped(self, texts: pa.Array, function: Callable[[str], Any], kind: Any = None) -> pa.Array:
        """A function of a text for each of these elements, called once for each distinct text."""
        codes, distinct = text_columns.coded(texts)
        results: list[Any] = []
        try:
            results += map(function, distinct)
        except BAD_VALUE as error:
            raise self.fault(int((codes == len(results)).argmax()), error) from error
        return pa.array(results, kind or pa.string()).take(codes)

    def fault(self, row: int, error: Exception) -> InputCorruptError:
        """The error to raise for a bad value of one of these elements."""
        block = self.block
        records = block.records().tags
        outermost = records[block.tags.depth[records] == 0]
        record = np.searchsorted(outermost, self.tags[row], "right") - 1
        return unreadable(block.path, block.name, block.lines[record] if block.lines else 0, error)

    @cached_property
    def _attributes(self) -> "_Attributes":
        return _Attributes(self.block.tags, self.tags)

    def _inner_spans(self) -> tuple[Integers, Integers]:
        tags = self.block.tags
        starts = tags.ends[self.tags] + 1
        following = np.minimum(self.tags + 1, tags.last[self.tags])
        return starts, np.maximum(tags.starts[following], starts)

    def _decoded(self, values: pa.Array) -> pa.Array:
        octets = text_columns.octets(values)[1]
        if not ((octets.view(np.int8) < _SPACE) | (octets == _AMPERSAND)).any():
            return values.view(pa.string())
        return self.mapped(values, lambda value: _expanded(value, self.block.encoding))


class _Attributes:
    """The attributes of some tags: each one's row, and the positions of its two quotes."""

    def __init__(self, tags: Tags, numbers: Integers) -> None:
        copied = tags.data.spans(tags.starts[numbers], tags.ends[numbers])
        offsets, octets = text_columns.octets(copied)
        quotes = np.flatnonzero(octets == _QUOTE)
        bounds, markup = np.searchsorted(quotes, offsets), b"".join([octets.data, bytes(PADDING)])
        if (bounds & 1).any() or (_AMPERSAND in markup and BARE_AMPERSAND.search(markup)):
            raise NotPlainError
        if _APOSTROPHE in markup:
            inside = np.searchsorted(quotes, np.flatnonzero(octets == _APOSTROPHE)) & 1
            if not inside.all():
                raise NotPlainError
        self._rows = np.arange(len(numbers)).repeat(np.diff(bounds) >> 1)
        self._data, self._opening, self._closing = Bytes(markup), quotes[::2], quotes[1::2]
        self._before = self._data.words[self._opening - 8]
        last_two = self._before.view(np.uint8).reshape(-1, 8)[:, 6:]
        if ((last_two[:, 0] <= _SPACE) | (last_two[:, 1] != _EQUALS)).any():
            raise NotPlainError

    def values(self, name: str) -> tuple[Integers, pa.Array | None]:
        """The rows that have an attribute, and its values if there are any."""
        text = f"{name}=".encode()
        unused_bits = np.uint64(8 * max(8 - len(text), 0))
        found = np.flatnonzero(starts_with(self._before >> unused_bits, text[-8:]))
        if not len(found):
            return found, None
        if len(text) > 8:
            found = found[self._data.with_text(self._opening[found] - len(text), text[:-8])]
        found = found[self._data.octets[self._opening[found] - (len(text) + 1)] <= _SPACE]
        rows = self._rows[found]
        if (rows[1:] == rows[:-1]).any():
            raise NotPlainError
        return rows, self._data.spans(self._opening[found] + 1, self._closing[found])


@cache
def _up_to_attribute(name: str) -> re.Pattern[bytes]:
    return re.compile(rb'(?:[^">]*+"[^"]*+")*?[^">]*?\s%b="([^"]*+)"' % name.encode())


def _expanded(value: Any, encoding: str) -> str:
    """As the parser gives it: white space becomes spaces, and references their characters."""
    if BARE_AMPERSAND.search(value):
        raise NotPlainError
    text = _WHITE_SPACE.sub(" ", value.decode(encoding, lenient_errors()))
    if min(text, default=" ") < " ":
        raise NotPlainError
    return re.sub(f"&{_REFERENCE}", _character, text)


def _character(reference: re.Match[str]) -> str:
    if (name := reference[1]) in _ENTITIES:
        return _ENTITIES[name]
    code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
    if not (code in b"\t\n\r" if code < _SPACE else code < 0xD800 or 0xE000 <= code <= 0x10FFFF):
        raise NotPlainError
    return chr(code)
