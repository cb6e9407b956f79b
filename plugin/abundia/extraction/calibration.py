"""A run's mass error and peak width, estimated from its own identified ions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.extraction.peak_index import PeakIndex
from abundia.extraction.trends import running_median, spread

_SAMPLE = 1500
_FEWEST = 5
# Half widths in ppm at which the mass error is sought: Orbitrap, time of flight, ion trap.
_SEARCHES = (25.0, 100.0, 1000.0)
_WIDEST_SEARCH_MZ = 0.45
_LEAST_TOLERANCE = 8.0
_SCANS_FOR_WIDTH = 150
FWHM_PER_SIGMA = 2.3548


@dataclass(frozen=True)
class Calibration:
    """Mass errors are observed minus theoretical, in ppm; `sigma` is a typical peak's, in seconds.

    The systematic mass error is the sum of two curves, each given as knots (x, ppm).
    """

    by_time: tuple[Floats, Floats]
    by_mz: tuple[Floats, Floats]
    mass_spread: float
    tolerance: float
    sigma: float

    def observed_mz(self, targets: pd.DataFrame) -> Floats:
        """Where this run's instrument puts the targets' monoisotopic peaks."""
        mz, time = targets["mz"].to_numpy(), targets["time"].to_numpy()
        return mz * (1 + 1e-6 * (np.interp(time, *self.by_time) + np.interp(mz, *self.by_mz)))


def calibrate(
    indexes: Mapping[float, PeakIndex], targets: pd.DataFrame, tolerance: float
) -> Calibration:
    """The `tolerance` (ppm) is estimated too, where it is 0."""
    sample = targets.iloc[:: len(targets) // _SAMPLE + 1]
    for search in _SEARCHES:
        search = max(search, tolerance)
        seen = pd.concat(
            _strongest_peaks(indexes[voltage], rows, search)
            for voltage, rows in sample.groupby("voltage")
        )
        error = seen["error"].to_numpy()
        enough = len(seen) >= min(_FEWEST, len(sample)) and len(seen) > 0.3 * len(sample)
        # Peaks that are in the window by chance spread over 0.74 of its half width.
        if enough and abs(np.median(error)) + 3 * spread(error) < search:
            break
    level: tuple[Floats, Floats] = (np.zeros(1), np.zeros(1))
    by_time, by_mz, scatter = level, level, _LEAST_TOLERANCE / 4
    if enough:
        time, mz = seen["time"].to_numpy(), seen["mz"].to_numpy()
        by_time = running_median(time, error, 100)
        error = error - np.interp(time, *by_time)
        by_mz = running_median(mz, error, 200)
        scatter = spread(error - np.interp(mz, *by_mz))
    tolerance = tolerance or max(5 * scatter, _LEAST_TOLERANCE)
    found = Calibration(by_time, by_mz, max(scatter, tolerance / 8), tolerance, np.nan)
    return replace(found, sigma=_typical_sigma(indexes, seen if enough else sample, found))


def _strongest_peaks(index: PeakIndex, targets: pd.DataFrame, search: float) -> pd.DataFrame:
    """The targets that have a peak around their identification, with its `error` and `height`."""
    mz = targets["mz"].to_numpy()
    first = np.clip(np.searchsorted(index.times, targets["time"]) - 1, 0, len(index.times) - 2)
    margin = np.minimum(mz * search * 1e-6, _WIDEST_SEARCH_MZ)
    hits = index.find(mz, margin, first, np.full(len(mz), 2))
    order = np.argsort(-hits.intensity, kind="stable")
    rows, at = np.unique(hits.window[order], return_index=True)
    error = 1e6 * hits.offset[order[at]] / mz[rows]
    return targets.iloc[rows].assign(error=error, height=hits.intensity[order[at]])


def _typical_sigma(
    indexes: Mapping[float, PeakIndex], targets: pd.DataFrame, calibration: Calibration
) -> float:
    """From the median width at half height of the stronger ions; at least half a scan's time."""
    if "height" in targets:
        targets = targets.nlargest(max(len(targets) // 3, 30), "height")
    widths = np.concatenate(
        [_half_widths(indexes[v], rows, calibration) for v, rows in targets.groupby("voltage")]
    )
    step = max(np.median(np.concatenate([np.diff(i.times) for i in indexes.values()])), 0.01)
    return float(max(np.median(widths) / FWHM_PER_SIGMA, step / 2) if len(widths) else 3 * step)


def _half_widths(index: PeakIndex, targets: pd.DataFrame, calibration: Calibration) -> Floats:
    """The seconds spent above half height by the peak that each identification lies on."""
    width, mz = min(2 * _SCANS_FOR_WIDTH, len(index.times)), calibration.observed_mz(targets)
    scan = np.minimum(np.searchsorted(index.times, targets["time"]), len(index.times) - 1)
    first = np.clip(scan - width // 2, 0, len(index.times) - width)
    margin = np.minimum(mz * calibration.tolerance * 1e-6, _WIDEST_SEARCH_MZ)
    hits = index.find(mz, margin, first, np.full(len(mz), width))
    cell = hits.window * width + hits.scan - first[hits.window]
    trace = np.bincount(cell, hits.intensity, len(mz) * width).reshape(-1, width)
    padded = np.pad(trace, ((0, 0), (1, 1)))
    trace = np.median([padded[:, :-2], trace, padded[:, 2:]], axis=0)  # bridges a missed scan
    rows, at = np.arange(len(mz)), scan - first
    for _ in range(3):  # each round climbs to the top of the stretch that the last one found
        half = trace[rows, at, None] / 2
        stretch = np.cumsum(trace <= half, axis=1)
        above = (stretch == stretch[rows, at, None]) & (trace > half)
        at = np.where(above.any(axis=1), np.where(above, trace, 0).argmax(axis=1), at)
    seconds = (above * np.gradient(index.times)[first[:, None] + np.arange(width)]).sum(axis=1)
    return seconds[above.any(axis=1)]
