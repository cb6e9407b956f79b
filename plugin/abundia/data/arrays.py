"""Names for the array types, and index arithmetic on ragged arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def expand_ranges(starts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """For ranges laid end to end, each element's range and its value.

    Starts (5, 9) with counts (2, 1) give ranges (0, 0, 1) and values (5, 6, 9).
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - (np.cumsum(counts) - counts))[owner]


def rows_by_code(codes: Integers) -> list[Integers]:
    """The positions of each code from 0 up, in their order; some parts are empty."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)))
