"""Finding the MS1 peaks in many windows of m/z, time and ion mobility at once."""

from typing import NamedTuple

import numpy as np

from abundia.data.arrays import Floats, Integers, expand_ranges

# Peaks are sorted by m/z within blocks of frames, so that a window costs one search per block.
_FRAME_BITS = 4
_BLOCK = 1 << _FRAME_BITS
# A key is a peak's block, and then its m/z in steps of 2^-18, which is 0.01 ppm at m/z 400.
_STEPS_PER_MZ, _MZ_BITS = float(1 << 18), 33
_HIGHEST_MZ = (1 << _MZ_BITS) / _STEPS_PER_MZ - 1
_PLACE_BITS = 63 - _MZ_BITS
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


class Hits(NamedTuple):
    """One entry per peak and window that holds it. `offset` is from the window's centre, in m/z."""

    window: Integers
    scan: Integers
    offset: Floats
    intensity: Floats
    mobility: Floats | None


class PeakIndex:
    """The peaks of one series of frames. `floor` is the weakest that each would have recorded."""

    def __init__(self, frames: Frames) -> None:
        self.times, self.floor = frames.times, _floors(frames)
        total, counts = frames.offsets[-1], np.diff(frames.offsets)
        self._keys = np.empty(total, np.int64)
        self._intensity = np.empty(total, np.float32)
        self._frame_in_block = np.empty(total, np.int8)
        self._mobility = None if frames.mobility is None else np.empty(total, np.float32)
        for block, at in enumerate(range(0, len(counts), _BLOCK)):
            sizes = counts[at : at + _BLOCK]
            rows = slice(frames.offsets[at], frames.offsets[at + len(sizes)])
            # Sorting numbers that carry their own place is several times as fast as argsort.
            keys = _steps(frames.mz[rows]) << _PLACE_BITS
            keys |= np.arange(len(keys))
            keys.sort()
            order = keys & ((1 << _PLACE_BITS) - 1)
            np.add(keys >> _PLACE_BITS, block << _MZ_BITS, out=self._keys[rows])
            self._intensity[rows] = frames.intensity[rows][order]
            self._frame_in_block[rows] = np.arange(len(sizes), dtype=np.int8).repeat(sizes)[order]
            if self._mobility is not None and frames.mobility is not None:
                self._mobility[rows] = frames.mobility[rows][order]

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
    ) -> Hits:
        """The peaks within `margin` of each `mz`, in the `count` frames from `first` on.

        `mobility` has each window's least and greatest; NaN sets no limit.
        """
        low, end = first >> _FRAME_BITS, first + count
        window, block = expand_ranges(low, ((end - 1) >> _FRAME_BITS) - low + 1)
        centre = (block << _MZ_BITS) + _steps(mz)[window]
        order = np.argsort(centre)  # searching in order is several times as fast
        window, block, centre = window[order], block[order], centre[order]
        reach = _steps(margin)[window]
        start = np.searchsorted(self._keys, centre - reach)
        query, peak = expand_ranges(start, np.searchsorted(self._keys, centre + reach + 1) - start)
        window, scan = window[query], (block << _FRAME_BITS)[query] + self._frame_in_block[peak]
        inside = (scan >= first[window]) & (scan < end[window])
        if mobility is not None and self._mobility is not None:
            own = self._mobility[peak]
            inside &= ~((own < mobility[0][window]) | (own > mobility[1][window]))
        kept = np.flatnonzero(inside)
        peak = peak[kept]
        return Hits(
            window[kept],
            scan[kept],
            (self._keys[peak] - centre[query[kept]]) / _STEPS_PER_MZ,
            self._intensity[peak],
            None if self._mobility is None else self._mobility[peak],
        )


def _steps(mz: Floats) -> Integers:
    return (np.clip(mz, 0, _HIGHEST_MZ) * _STEPS_PER_MZ).astype(np.int64)


def _floors(frames: Frames) -> Floats:
    counts = np.diff(frames.offsets)
    if not len(filled := np.flatnonzero(counts)):
        return np.zeros(len(counts), np.float32)
    places = (counts[filled, None] * np.arange(_FLOOR_SAMPLE)) // _FLOOR_SAMPLE
    sample = np.sort(frames.intensity[frames.offsets[filled, None] + places], axis=1)
    floor = sample[:, int(_FLOOR_QUANTILE * _FLOOR_SAMPLE)]
    floor = np.where(counts[filled] < _SPARSE, np.minimum(floor, np.median(floor)), floor)
    return np.interp(frames.times, frames.times[filled], floor).astype(np.float32)
