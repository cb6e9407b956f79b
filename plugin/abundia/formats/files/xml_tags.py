"""Where the tags of some XML records are, and how they nest, found for thousands at once.

In XML, `<` always starts a tag, so a search for it finds them all. That holds for plain markup
only: no comments, CDATA or instructions. Whatever is not plain is left to the XML parser.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from abundia.data.arrays import Flags, Integers

# Bytes are read many at a time, so a buffer must be this much longer than its markup.
PADDING = 256
_SEARCHED_BYTES = 1 << 19  # at a time, so that they stay in the processor's cache
_TAG = re.compile(rb'<(?:[^"<>]++|"[^"<]*+")*+>[^<>]*+(?:<|\Z)')
_OPEN, _CLOSE, _SLASH, _SPACE = b"<>/ "


class NotPlainError(Exception):
    """The markup is odd or damaged, and only the parser can say which."""


@dataclass(frozen=True, eq=False)
class Bytes:
    """A buffer, for reading at many positions at once."""

    buffer: bytes | bytearray

    @cached_property
    def octets(self) -> Integers:
        return np.frombuffer(self.buffer, np.uint8)

    @cached_property
    def words(self) -> Integers:
        """The eight bytes from each position on, as one number."""
        return np.ndarray(len(self.buffer) - 7, "<u8", self.buffer, strides=(1,))

    def with_text(self, positions: Integers, text: bytes) -> Integers:
        """The numbers of the positions at which the `text` stands."""
        rows = np.flatnonzero(starts_with(self.words[positions], text))
        for at in range(8, len(text), 8):
            rows = rows[starts_with(self.words[positions[rows] + at], text[at:])]
        return rows

    def next_of(self, octet: int, positions: Integers, reach: int) -> Integers:
        """Where an octet next stands within `reach` of each position; else the buffer's end."""
        size, reach = len(self.buffer), min(reach, PADDING)
        windows = np.ndarray(size - reach + 1, f"V{reach}", self.buffer, strides=(1,))[positions]
        found = positions + (windows.view(np.uint8).reshape(-1, reach) == octet).argmax(axis=1)
        return np.where(self.octets[found] == octet, found, size)

    def spans(self, starts: Integers, ends: Integers) -> pa.Array:
        """A copy of each span. They must follow one another."""
        if not len(starts):
            return pa.array([], pa.binary())
        offsets = np.empty(2 * len(starts), np.int32)
        offsets[::2], offsets[1::2] = starts, ends
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(self.buffer)]
        with_gaps = pa.Array.from_buffers(pa.binary(), len(offsets) - 1, buffers)
        return with_gaps.take(np.arange(0, len(offsets), 2))


def starts_with(words: Integers, text: bytes) -> Flags:
    """Whether words begin with a text, or with its first eight bytes."""
    if len(text) < 8:
        words = words & np.uint64((1 << 8 * len(text)) - 1)
    return words == np.uint64(int.from_bytes(text[:8], "little"))


@dataclass(frozen=True, eq=False)
class Tags:
    """By tag: the positions of its `<` and its `>`, the word after the `<`, and its `depth`.

    Records have the depth 0. `last` is the number of a start tag's end tag, or else its own.
    """

    data: Bytes
    starts: Integers
    ends: Integers
    words: Integers
    depth: Integers
    last: Integers

    def alike(self, name: str) -> Integers:
        """The numbers of the tags whose word agrees with a name."""
        return np.flatnonzero(starts_with(self.words, name.encode()))

    def have_name(self, alike: Integers, name: str) -> Integers:
        """The places, among tags that are `alike`, of those that have the whole name."""
        return _have_name(self.data, self.starts[alike], self.words[alike], name.encode())


def plain_records(data: Bytes, start: int, end: int, name: str) -> Tags | None:
    """The whole, plain records of a `name` that follow one another from `start`; None if none."""
    starts, ends, words, empty = map(np.concatenate, zip(*_scan(data, start, end), strict=True))
    first = words.astype(np.uint8)
    closing = first == _SLASH
    opening = ~(closing | empty)
    level = np.cumsum(opening.view(np.int8) - closing.view(np.int8), dtype=np.int32)
    depth = level - opening

    other = (depth < 0) | (first == ord("!")) | (first == ord("?"))
    top = np.flatnonzero((depth == 0) & ~closing)
    alike = top[starts_with(words[top], name.encode())]
    wanted = alike[_have_name(data, starts[alike], words[alike], name.encode())]
    other[np.setdiff1d(top, wanted, assume_unique=True)] = True
    whole = np.flatnonzero(level[: other.argmax() if other.any() else None] == 0)
    if not len(whole):
        return None
    count = whole[-1] + 1
    # Among the tags of one depth, each start tag is followed by its end tag.
    paired = np.flatnonzero((opening | closing)[:count])
    small = depth[paired].astype(np.min_scalar_type(depth[:count].max()))  # sorts by radix
    opened, closed = paired[small.argsort(kind="stable")].reshape(-1, 2).T
    # A word holds up to seven bytes of an end tag's name, after the slash.
    unused_bits = (8 * (8 - (ends[closed] - starts[closed] - 2).clip(1, 7))).astype(np.uint64)
    if ((words[opened] ^ words[closed] >> np.uint64(8)) << unused_bits).any():
        raise NotPlainError
    last = np.arange(count)
    last[opened] = closed
    return Tags(data, starts[:count], ends[:count], words[:count], depth[:count], last)


def _scan(
    data: Bytes, start: int, end: int
) -> Iterator[tuple[Integers, Integers, Integers, Flags]]:
    """Tags up to the first that is not plain: their `<`, `>` and word, and which end in `/>`."""
    plain = True
    while plain and start < end:
        stop = data.buffer.find(_OPEN, start + _SEARCHED_BYTES, end)
        stop = end if stop < 0 else stop
        if (zero := data.buffer.find(0, start, stop)) >= 0:
            stop = end = zero  # as a failed copy leaves them
        starts, ends, plain = _brackets(data, start, stop)
        yield starts, ends, data.words[1:][starts], data.octets.take(ends - 1) == _SLASH
        start = stop


def _brackets(data: Bytes, start: int, end: int) -> tuple[Integers, Integers, bool]:
    # The two brackets differ in one bit.
    brackets = ((data.octets[start:end] | _OPEN ^ _CLOSE) == _CLOSE).nonzero()[0] + start
    kinds = data.octets.take(brackets)
    if kinds.tobytes() == b"<>" * (len(kinds) // 2):
        return brackets[::2], brackets[1::2], True
    # A value may hold a `>`.
    places = np.append(np.flatnonzero(kinds == _OPEN), len(brackets))
    starts, ends = brackets[places[:-1]], brackets[places[1:] - 1]
    for tag in np.flatnonzero(np.diff(places) != 2):
        if not _TAG.match(data.buffer, starts[tag], end):
            return starts[:tag], ends[:tag], False
    return starts, ends, True


def _have_name(data: Bytes, starts: Integers, words: Integers, name: bytes) -> Integers:
    """Of tags whose words agree with the name."""
    at = 0
    rows = np.arange(len(starts))
    while len(name) >= 8:
        at, name = at + 8, name[8:]
        words = data.words[starts[rows] + (1 + at)]
        if not (agree := starts_with(words, name)).all():
            rows, words = rows[agree], words[agree]
    after = words.view(np.uint8)[len(name) :: 8]
    return rows[(after <= _SPACE) | (after == _CLOSE) | (after == _SLASH)]
