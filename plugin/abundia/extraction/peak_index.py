"""Finding the MS1 peaks in many windows of m/z, time and ion mobility at once."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from abundia.data.arrays import Floats, Integers, expand_ranges

# Peaks are sorted by m/z within blocks of frames, so that a window costs one search per block.
_BLOCK = 16
# A key holds a peak's m/z (to 0.06 ppm), its frame in the block, and a payload of 31 bits. Sorting
# such keys is several times as fast as argsort. The m/z is the last four bits of its exponent and
# the first of its mantissa, which gives it this range.
_PAYLOAD_BITS, _MZ_SHIFT, _MZ_RANGE = 31, 7, (2.0, 131_000.0)
_BELOW_MZ, _EXPONENT = (_BLOCK << _PAYLOAD_BITS) - 1, 1 << 62
# A frame's floor is this quantile of so many of its peaks: the very weakest may be artefacts.
_FLOOR_QUANTILE, _FLOOR_SAMPLE = 0.04, 128
# With fewer peaks than this, a frame's weakest may be far above what it could have recorded.
_SPARSE = 30


class Frames(NamedTuple):
    """Survey spectra in order of `times` (seconds); the i-th has the peaks from `offsets[i]` on.

    A frame may be made of several scans, and its peaks may be in any order.
    """

    times: Floats
    offsets: Integers
    mz: Floats
    intensity: Floats
    mobility: Floats | None = None


class FoundPeaks(NamedTuple):
    """One entry per peak and window that holds it. `offset` is from the window's centre, in m/z."""

    window: Integers
    scan: Integers
    offset: Floats
    intensity: Floats
    mobility: Floats | None


@dataclass(frozen=True, eq=False)
class PeakIndex:
    """The peaks of one series of frames. `floor` is the weakest that each would have recorded.

    A key's payload is the peak's intensity; with mobilities, it is the peak's place in the arrays.
    """

    times: Floats
    floor: Floats
    _starts: Integers
    _keys: Integers
    _intensity: Floats | None = None
    _mobility: Floats | None = None

    @classmethod
    def of(cls, frames: Frames) -> "PeakIndex":
        starts, counts = (
            np.append(frames.offsets[:-1:_BLOCK], frames.offsets[-1]),
            np.diff(frames.offsets),
        )
        assert len(frames.mz) < 1 << _PAYLOAD_BITS, "a run has too many peaks"
        keys = np.empty(len(frames.mz), np.int64)
        for frame, (start, end) in zip(
            range(0, len(counts), _BLOCK), pairwise(starts), strict=True
        ):
            block, own = keys[start:end], counts[frame : frame + _BLOCK]
            _mz_keys(frames.mz[start:end], block)
            block += (np.arange(len(own)) << _PAYLOAD_BITS).repeat(own)
            if frames.mobility is None:
                heights = frames.intensity[start:end].astype(np.float32, copy=False)
                block += heights.view(np.int32).clip(0, np.iinfo(np.int32).max)
            else:
                block += np.arange(start, end)
            block.sort()
        arrays = () if frames.mobility is None else (frames.intensity, frames.mobility)
        return cls(frames.times, _floors(frames), starts, keys, *arrays)

    @property
    def has_mobility(self) -> bool:
        return self._mobility is not None

    def find(
        self,
        mz: Floats,
        margin: Floats,
        first: Integers,
        count: Integers,
        mobility: tuple[Floats, Floats] | None = None,
    ) -> FoundPeaks:
        """The peaks within `margin` of each `mz`, in the `count` frames from `first` on.

        `mobility` has each window's least and greatest; NaN sets no limit.
        """
        end, order = first + count, np.argsort(mz)  # searching in order is several times as fast
        first, end, mz, margin = first[order], end[order], mz[order], margin[order]
        # A window's two limits stand together, so that the upper finds the lower's cache.
        limits = _mz_keys(np.column_stack([mz - margin, mz + margin]))
        limits[:, 1] |= _BELOW_MZ
        blocks = first // _BLOCK
        window, block = expand_ranges(blocks, (end - 1) // _BLOCK + 1 - blocks)
        by_block = block.astype(np.min_scalar_type(len(self._starts))).argsort(kind="stable")
        window, block = window[by_block], block[by_block]
        places = limits.take(window, axis=0)
        bounds = np.searchsorted(block, np.arange(len(self._starts)))
        for at in np.flatnonzero(np.diff(bounds)).tolist():
            own = places[bounds[at] : bounds[at + 1]]
            own[:] = self._keys[self._starts[at] : self._starts[at + 1]].searchsorted(own)
        low, high = places.T
        query, place = expand_ranges(low + self._starts[block], high - low)
        window, key = window[query], self._keys[place]
        scan = (block * _BLOCK)[query] + ((key & _BELOW_MZ) >> _PAYLOAD_BITS)
        inside = (scan >= first[window]) & (scan < end[window])
        payload = key.astype(np.int32) & np.iinfo(np.int32).max
        if mobility is not None and self._mobility is not None:
            stated, given = self._mobility[payload], order[window]
            inside &= ~((stated < mobility[0][given]) | (stated > mobility[1][given]))
        kept = np.flatnonzero(inside)
        window, payload = window[kept], payload[kept]
        return FoundPeaks(
            order[window],
            scan[kept],
            ((key[kept] & ~_BELOW_MZ) >> _MZ_SHIFT | _EXPONENT).view(float) - mz[window],
            payload.view(np.float32) if self._intensity is None else self._intensity[payload],
            None if self._mobility is None else self._mobility[payload],
        )


def _mz_keys(mz: Floats, out: Integers | None = None) -> Integers:
    keys = np.left_shift(
        mz.astype(float, copy=False).clip(*_MZ_RANGE).view(np.int64), _MZ_SHIFT, out
    )
    keys &= ~_BELOW_MZ
    return keys


def _floors(frames: Frames) -> Floats:
    counts = np.diff(frames.offsets)
    if not len(filled := np.flatnonzero(counts)):
        return np.zeros(len(counts), np.float32)
    places = (counts[filled, None] * np.arange(_FLOOR_SAMPLE)) // _FLOOR_SAMPLE
    sample = np.sort(frames.intensity[frames.offsets[filled, None] + places], axis=1)
    floor = sample[:, int(_FLOOR_QUANTILE * _FLOOR_SAMPLE)]
    floor = np.where(counts[filled] < _SPARSE, np.minimum(floor, np.median(floor)), floor)
    return np.interp(frames.times, frames.times[filled], floor).astype(np.float32)
