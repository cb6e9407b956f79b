"""The base64 arrays of mzML and mzXML: plain, zlib, and MS-Numpress (Teleman et al. 2014)."""

import zlib
from dataclasses import dataclass

import numpy as np
from pybase64 import b64decode  # twenty times as fast as the standard library

from abundia.data.arrays import Floats, Integers

MAX_POINTS = 1 << 24
# The tightest real encoding, Numpress with zlib, still needs about a character per point.
_POINTS_PER_CHARACTER = 4
_NUMPRESS_HEADER = 16
_OPENING_TAG = b"<binary>"


@dataclass(frozen=True)
class EncodedArray:
    """`dtype` is numpy's name for the stored numbers; `numpress` is linear, pic, slof or ""."""

    text: str
    dtype: str
    zipped: bool
    numpress: str = ""


class Bypass:
    """Carries the text of mzML's `binary` elements around the XML parser.

    That text is nearly all of a file, and the parser would check it character by character.
    Whatever is not recognised here simply goes through the parser.
    """

    def __init__(self) -> None:
        self._pieces: dict[int, bytes] = {}
        self._count = self._first_of_chunk = 0
        self._inside = False

    def lift(self, chunk: bytes) -> bytes:
        """The next chunk of the file, with a ticket such as #7# for each stretch of base64."""
        kept, at, self._first_of_chunk = [], 0, self._count
        while at < len(chunk):
            if not self._inside:
                if (tag := chunk.find(_OPENING_TAG, at)) < 0:
                    break
                kept.append(chunk[at : (at := tag + len(_OPENING_TAG))])
            end = chunk.find(b"<", at)
            piece = chunk[at : end if end >= 0 else None]
            escaped = b"&" in piece
            self._inside = end < 0 and not escaped
            if not escaped:
                self._pieces[self._count] = piece
                kept.append(b"#%d#" % self._count)
                self._count += 1
                at += len(piece)
        return b"".join([*kept, chunk[at:]])

    def restore(self, text: str) -> bytes:
        parts = enumerate(text.split("#"))
        return b"".join(self._pieces[int(p)] if at % 2 else p.encode() for at, p in parts if p)

    def forget_earlier_chunks(self) -> None:
        self._pieces = {n: piece for n, piece in self._pieces.items() if n >= self._first_of_chunk}


class ArrayDecoder:
    """Decodes one file's arrays, in memory that follows their encoded size. Raises ValueError."""

    def __init__(self) -> None:
        self.bypass = Bypass()
        self._allowance = 2 * MAX_POINTS

    def decode(self, array: EncodedArray, length: int) -> Floats:
        text = self.bypass.restore(array.text)
        self._allowance += _POINTS_PER_CHARACTER * len(text) - length
        if self._allowance < 0:
            raise ValueError("its arrays expand far more than real data do")
        raw = _from_base64(text)
        if array.zipped and raw:
            raw = _inflated(raw, _NUMPRESS_HEADER + 8 * length)
        if len(raw) > _NUMPRESS_HEADER + 8 * length:
            raise ValueError(f"an array holds more than the {length:,} values that it states")
        if length == 0:
            return np.empty(0)  # writers fill an empty array with a header or a pair of zeros
        if array.numpress:
            values = _NUMPRESS[array.numpress](raw)
        else:
            values = np.frombuffer(raw, array.dtype, len(raw) // np.dtype(array.dtype).itemsize)
        if len(values) != length:
            raise ValueError(f"an array states {length:,} values but holds {len(values):,}")
        return values


def _from_base64(text: bytes) -> bytes:
    try:
        return b64decode(text, validate=True)
    except ValueError:
        return b64decode(b"".join(text.split()), validate=True)  # some writers wrap the lines


def _inflated(raw: bytes, most: int) -> bytes:
    """At most one byte more than `most`, which is enough to see that there are too many."""
    stream = zlib.decompressobj()
    try:
        plain = stream.decompress(raw, most + 1)
    except zlib.error as error:
        raise ValueError(f"a compressed array is damaged ({error})") from error
    if len(plain) <= most and not stream.eof:
        raise ValueError("a compressed array is cut short")
    return plain


def _linear(raw: bytes) -> Floats:
    """Two fixed-point values, then each one's difference from the line through the last two."""
    first = np.frombuffer(raw[8:_NUMPRESS_HEADER], "<u4").astype(np.int64)
    steps = np.cumsum(np.r_[np.diff(first), _packed_integers(raw[_NUMPRESS_HEADER:])])
    return np.cumsum(np.r_[first[:1], steps]) / _fixed_point(raw)


def _positive_integers(raw: bytes) -> Floats:
    return _packed_integers(raw).view(np.uint32).astype(float)


def _logged(raw: bytes) -> Floats:
    with np.errstate(over="ignore"):
        return np.expm1(np.frombuffer(raw[8:], "<u2") / _fixed_point(raw))


def _fixed_point(raw: bytes) -> float:
    scale = float(np.frombuffer(raw, ">f8", 1)[0])
    if not scale > 0:
        raise ValueError("a Numpress array has no valid scale")
    return scale


def _packed_integers(raw: bytes) -> Integers:
    """Integers of half bytes: a count of leading 0s (or 8 + leading Fs), then the other digits."""
    octets = np.frombuffer(raw, np.uint8)
    halves = np.column_stack([octets >> 4, octets & 15]).ravel()
    end = len(halves)
    digits = np.where(halves <= 8, 8 - halves, 16 - halves)
    # Each integer's start follows from the one before; doubling the jump finds all in log time.
    jump = np.minimum(np.r_[np.arange(1, end + 1, dtype=np.int32) + digits, np.int32(end)], end)
    starts = np.zeros(1, np.int32)
    while starts[-1] < end:
        starts, jump = np.r_[starts, jump[starts]], jump[jump]
    starts = starts[starts < end]
    starts = starts[starts + digits[starts] < end]  # the last half byte may be padding
    filler = np.where(halves[starts] > 8, 15, 0)
    values = np.zeros(len(starts), np.uint32)
    for place in range(8):
        stored = halves[np.minimum(starts + 1 + place, end - 1)]
        values |= np.where(place < digits[starts], stored, filler).astype(np.uint32) << 4 * place
    return values.view(np.int32)


_NUMPRESS = {"linear": _linear, "pic": _positive_integers, "slof": _logged}
