"""The base64 arrays of mzML and mzXML: plain, zlib, zstd, and MS-Numpress (Teleman et al. 2014)."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from isal import isal_zlib  # takes two thirds of the time of the standard library
from pybase64 import b64decode  # twenty times as fast as the standard library

from abundia.data.arrays import Floats, Integers

MAX_POINTS = 1 << 24
# The tightest real encoding, Numpress with zlib, still needs about a character per point.
_POINTS_PER_CHARACTER = 4
_HEADER = 16  # bytes, of a Numpress array or of a dictionary


@dataclass(frozen=True)
class Encoding:
    """`dtype` is numpy's name for the stored numbers, and `codec` is zlib, zstd or "".

    A `transform` precedes it: shuffle, dictionary, Numpress's linear, pic or slof, or "".
    `fault` says why arrays like this cannot be decoded, which matters only if one is needed.
    """

    dtype: str
    codec: str
    transform: str = ""
    fault: str = ""


class ArrayDecoder:
    """Decodes one file's arrays, in memory that follows their encoded size. Raises ValueError."""

    def __init__(self) -> None:
        self._allowance = 2 * MAX_POINTS

    def decode(self, text: memoryview | bytes, encoding: Encoding, length: int) -> Floats:
        if encoding.fault:
            raise ValueError(encoding.fault)
        self._allowance += _POINTS_PER_CHARACTER * len(text) - length
        if self._allowance < 0:
            raise ValueError("its arrays expand far more than real data do")
        raw = _from_base64(text)
        most = _HEADER + (12 if encoding.transform == "dictionary" else 8) * length
        if encoding.codec and raw:
            raw = _inflated(raw, most) if encoding.codec == "zlib" else _from_zstd(raw, most)
        if len(raw) > most:
            raise ValueError(f"an array holds more than the {length:,} values that it states")
        if length == 0:
            return np.empty(0)  # writers fill an empty array with a header or a pair of zeros
        if encoding.transform in _NUMPRESS:
            values = _NUMPRESS[encoding.transform](raw)
        elif encoding.transform == "shuffle":
            values = _unshuffled(raw, encoding.dtype)
        elif encoding.transform == "dictionary":
            values = _looked_up(raw, encoding.dtype, length)
        else:
            dtype = np.dtype(encoding.dtype)
            values = np.frombuffer(raw, dtype, len(raw) // dtype.itemsize)
        if len(values) != length:
            raise ValueError(f"an array states {length:,} values but holds {len(values):,}")
        return values


def _from_base64(text: memoryview | bytes) -> bytes:
    try:
        return b64decode(text, validate=True)
    except ValueError:
        return b64decode(b"".join(bytes(text).split()), validate=True)  # lines may be wrapped


def _inflated(raw: bytes, most: int) -> bytes:
    """At most one byte more than `most`, which is enough to see that there are too many."""
    stream = isal_zlib.decompressobj()
    try:
        plain = stream.decompress(raw, most + 1)
    except isal_zlib.error as error:  # type: ignore[misc]  # isal's stubs declare an instance
        raise ValueError(f"a compressed array is damaged ({error})") from error
    if len(plain) <= most and not stream.eof:
        raise ValueError("a compressed array is cut short")
    return plain


def _from_zstd(raw: bytes, most: int) -> bytes:
    """At most one byte more than `most`."""
    try:
        return bytes(pa.CompressedInputStream(pa.BufferReader(raw), "zstd").read(most + 1))
    except OSError as error:
        raise ValueError(f"a compressed array is damaged ({error})") from error


def _unshuffled(raw: bytes, dtype: str) -> Floats:
    """Stored as the first byte of every value, then the second of every value, and so on."""
    size = np.dtype(dtype).itemsize
    if len(raw) % size:
        raise ValueError("a byte-shuffled array is cut short")
    return np.frombuffer(raw, np.uint8).reshape(size, -1).T.copy().view(dtype).ravel()


def _looked_up(raw: bytes, dtype: str, length: int) -> Floats:
    """Where the indices start, the number of distinct values, those values, and the indices."""
    start, count = (int.from_bytes(raw[at : at + 8], "little") for at in (0, 8))
    width, rest = divmod(len(raw) - start, length)
    if start == _HEADER + count * np.dtype(dtype).itemsize and width in (1, 2, 4, 8) and not rest:
        index = _unshuffled(raw[start:], f"<u{width}")
        if index.max() < count:
            return _unshuffled(raw[_HEADER:start], dtype)[index.astype(np.intp)]
    raise ValueError(
        f"a dictionary-encoded array does not hold the {length:,} values that it states"
    )


def _linear(raw: bytes) -> Floats:
    """Two fixed-point values, then each one's difference from the line through the last two."""
    first = np.frombuffer(raw[8:_HEADER], "<u4").astype(np.int64)
    steps = np.cumsum(np.r_[np.diff(first), _packed_integers(raw[_HEADER:])])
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
