"""Columns of text as Arrow arrays without nulls, in which an empty text stands for no value."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abundia.data.arrays import Flags, Floats, Integers

# No XML text holds this character, so texts that are joined by it can be split again.
SEPARATOR = "\x01"


def blank(count: int) -> pa.Array:
    offsets = pa.py_buffer(np.zeros(count + 1, np.int32))
    return pa.Array.from_buffers(pa.string(), count, [None, offsets, pa.py_buffer(b"")])


def filled(texts: pa.Array) -> Flags:
    offsets = octets(texts)[0]
    return offsets[1:] > offsets[:-1]


def octets(texts: pa.Array) -> tuple[Integers, Integers]:
    """Where each text starts among the bytes, and the last one ends; and the bytes."""
    _, starts, content = texts.buffers()
    offsets = np.frombuffer(starts, np.int32, len(texts) + 1, 4 * texts.offset)
    return offsets, np.frombuffer(content or b"", np.uint8, offsets[-1])


def coded(texts: pa.Array) -> tuple[Integers, list[Any]]:
    """Each text's place among the distinct texts, which are in the order of their first rows."""
    encoded = texts.dictionary_encode()
    return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()


def spread(texts: pa.Array, rows: Integers, count: int) -> pa.Array:
    """A column of `count` rows, with the texts at some of them, which must rise."""
    if len(texts) == count:
        return texts
    ends, content = octets(texts)
    offsets = np.zeros(count + 1, np.int32)
    offsets[0], offsets[rows + 1] = ends[0], ends[1:]
    buffers = [None, pa.py_buffer(np.maximum.accumulate(offsets)), pa.py_buffer(content)]
    return pa.Array.from_buffers(texts.type, count, buffers)


def plain_numbers(texts: pa.Array) -> Floats | None:
    """NaN for an empty text; None if any other is not plainly a number."""
    stated, numbers = filled(texts), np.full(len(texts), np.nan)
    try:
        if stated.any():
            cast = (texts if stated.all() else pc.filter(texts, stated)).cast(pa.float64())
            numbers[stated] = cast.to_numpy()
    except pa.ArrowInvalid:
        return None
    return numbers


def first_filled(*columns: pa.Array) -> pa.Array:
    """In each row, the first text that is not empty."""
    texts = columns[0]
    for other in columns[1:]:
        if (wanted := ~filled(texts) & filled(other)).any():
            texts = pc.if_else(wanted, other, texts)
    return texts


def by_owner(texts: pa.Array, owner: Integers, count: int) -> pa.Array:
    """For each of `count` owners, the first of its texts."""
    if not (owner[1:] > owner[:-1]).all():
        owner, first = np.unique(owner, return_index=True)
        texts = texts.take(first)
    return spread(texts, owner, count)


def joined_by_owner(
    texts: pa.Array, owner: Integers, count: int, separator: str = SEPARATOR
) -> pa.Array:
    """For each of `count` owners, all of its texts. The owners must be in rising order."""
    if (owner[1:] > owner[:-1]).all():
        return spread(texts, owner, count)
    offsets = np.searchsorted(owner, np.arange(count + 1)).astype(np.int32)
    return pc.binary_join(pa.ListArray.from_arrays(offsets, texts), separator)


def joined(*columns: pa.Array) -> pa.Array:
    """The texts of each row."""
    return pc.binary_join_element_wise(*columns, SEPARATOR)
