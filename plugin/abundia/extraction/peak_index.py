"""Finding the MS1 peaks in many windows of m/z and time at once."""

from typing import NamedTuple

import numpy as np

from abundia.data.arrays import Floats, Integers, expand_ranges
from abundia.data.spectra import Spectra

# Peaks are sorted by m/z within blocks of scans, so that a window costs one search per block.
_BLOCK = 16
_ABOVE_ANY_MZ = 1e5
MIN_SCANS = 3


class Hits(NamedTuple):
    """One entry per peak and window that holds it. `offset` is from the window's centre, in m/z."""

    window: Integers
    scan: Integers
    offset: Floats
    intensity: Floats


class PeakIndex:
    """Some of a run's MS1 scans, numbered in the order of `times` (seconds)."""

    def __init__(self, spectra: Spectra, scans: Integers) -> None:
        times = spectra.ms1["retention_time"].to_numpy()[scans]
        order = np.argsort(times, kind="stable")
        scans, self.times = scans[order], times[order]
        counts = np.diff(spectra.offsets)[scans]
        self._keys = np.empty(counts.sum())
        self._intensity = np.empty(counts.sum(), np.float32)
        self._scan_in_block = np.empty(counts.sum(), np.int8)
        # The weakest signal that each scan would have recorded.
        self.floor = np.zeros(len(scans), np.float32)
        filled = 0
        for block, at in enumerate(range(0, len(scans), _BLOCK)):
            part = slice(at, at + _BLOCK)
            scan, peak = expand_ranges(spectra.offsets[scans[part]], counts[part])
            mz = np.clip(spectra.mz[peak], 0, _ABOVE_ANY_MZ - 1)
            order, rows = np.argsort(mz, kind="stable"), slice(filled, filled := filled + len(mz))
            self._keys[rows] = block * _ABOVE_ANY_MZ + mz[order]
            self._intensity[rows] = intensity = spectra.intensity[peak[order]]
            self._scan_in_block[rows] = scan[order]
            if len(mz):
                self.floor[part] = np.partition(intensity, len(mz) // 20)[len(mz) // 20]

    def find(self, mz: Floats, margin: Floats, first: Integers, count: Integers) -> Hits:
        """The peaks within `margin` of each `mz`, in the `count` scans from `first` on."""
        low = first // _BLOCK
        window, block = expand_ranges(low, (first + count - 1) // _BLOCK - low + 1)
        centre = block * _ABOVE_ANY_MZ + mz[window]
        order = np.argsort(centre)  # searching in order is several times as fast
        window, block, centre = window[order], block[order], centre[order]
        start = np.searchsorted(self._keys, centre - margin[window])
        query, peak = expand_ranges(
            start, np.searchsorted(self._keys, centre + margin[window]) - start
        )
        window, scan = window[query], (block * _BLOCK)[query] + self._scan_in_block[peak]
        inside = np.flatnonzero((scan >= first[window]) & (scan < (first + count)[window]))
        peak, query = peak[inside], query[inside]
        offset = self._keys[peak] - centre[query]
        return Hits(window[inside], scan[inside], offset, self._intensity[peak])


def scans_by_voltage(spectra: Spectra) -> dict[float, Integers]:
    """The MS1 scans that can be traced, by FAIMS voltage; without FAIMS, under the voltage 0."""
    ms1 = spectra.ms1
    timed = np.isfinite(ms1["retention_time"].to_numpy())
    voltages = ms1["faims_voltage"].fillna(0).to_numpy()
    series = {float(v): np.flatnonzero(timed & (voltages == v)) for v in np.unique(voltages)}
    return {voltage: scans for voltage, scans in series.items() if len(scans) >= MIN_SCANS}
