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
_SEARCHES = (25.0, 100.0, 2500.0)
_WIDEST_SEARCH_MZ = 1.1
_NO_ERROR: tuple[Floats, Floats] = (np.zeros(1), np.zeros(1))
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
    seen = _calibrants(indexes, sample, tolerance)
    by_time = by_mz = _NO_ERROR
    scatter = 0.0
    if seen is not None:
        time, mz, error = (seen[name].to_numpy() for name in ("time", "mz", "error"))
        by_time = running_median(time, error, 100)
        error = error - np.interp(time, *by_time)
        by_mz = running_median(mz, error, 200)
        scatter = spread(error - np.interp(mz, *by_mz))
        sample = seen.nlargest(max(len(seen) // 3, 30), "height")
    tolerance = tolerance or max(5 * scatter, _LEAST_TOLERANCE)
    found = Calibration(by_time, by_mz, max(scatter, tolerance / 8), tolerance, np.nan)
    return replace(found, sigma=_typical_sigma(indexes, sample, found))


def _calibrants(
    indexes: Mapping[float, PeakIndex], targets: pd.DataFrame, tolerance: float
) -> pd.DataFrame | None:
    """The targets' peaks in the narrowest window that holds a cluster of mass errors, if any."""
    for search in _SEARCHES:
        seen = pd.concat(
            _strongest_peaks(indexes[voltage], rows, max(search, tolerance))
            for voltage, rows in targets.groupby("voltage")
        )
        if len(seen) >= max(min(_FEWEST, len(targets)), 0.2 * len(targets)):
            # Peaks that are in the window by chance have a spread of 0.74.
            position, margin = seen["position"].to_numpy(), 2 if search == _SEARCHES[-1] else 3
            if abs(np.median(position)) + margin * spread(position) < 1:
                return seen
    return None


def _strongest_peaks(index: PeakIndex, targets: pd.DataFrame, search: float) -> pd.DataFrame:
    """The targets with a peak at their time: its `height`, `error` and `position` (-1 to 1)."""
    mz = targets["mz"].to_numpy()
    first = np.clip(np.searchsorted(index.times, targets["time"]) - 1, 0, len(index.times) - 2)
    margin = np.minimum(mz * search * 1e-6, _WIDEST_SEARCH_MZ)
    hits = index.find(mz, margin, first, np.full(len(mz), 2))
    order = np.argsort(-hits.intensity, kind="stable")
    rows, at = np.unique(hits.window[order], return_index=True)
    offset, height = hits.offset[order[at]], hits.intensity[order[at]]
    return targets.iloc[rows].assign(
        error=1e6 * offset / mz[rows], position=offset / margin[rows], height=height
    )


def _typical_sigma(
    indexes: Mapping[float, PeakIndex], targets: pd.DataFrame, calibration: Calibration
) -> float:
    """From the median width at half height; at least half a scan's time."""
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
