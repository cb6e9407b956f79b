"""A run's mass error and peak width, estimated from its own identified ions.

A peak of height y, where f is the weakest that is recorded, has the mass error

    e = g(time) + h(m/z) + noise,    var(noise) = a^2 + b^2 f / y,

in ppm. g and h are running medians; a and b follow from the scatter of strong and of weak peaks.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.extraction.peak_index import PeakIndex
from abundia.stats.outliers import mad_sd, running_median, variance_line

Curve = tuple[Floats, Floats]
_SAMPLE = 1500  # ions: enough for a knot every few minutes
_MIN_COUNT = 5  # ions: fewer show no cluster of mass errors
# Half widths in ppm at which the mass error is sought: Orbitrap, time of flight, ion trap.
_SEARCH_PPM = (25.0, 100.0, 2500.0)
_WIDEST_SEARCH_MZ = 1.1  # m/z: the unresolved pattern of an ion trap
_FLAT: Curve = (np.zeros(1), np.zeros(1))
# ppm: weak peaks and unresolved neighbours stray this far even on an Orbitrap.
_MIN_TOLERANCE = 8.0
_MIN_MOBILITY_PEAKS = 12  # peaks of one ion in two frames, which only mobility gives
_SCANS_FOR_WIDTH = 150  # on either side: half a minute on the fastest instruments
FWHM_PER_SIGMA = 2.3548
_CURVES = ("by_time", "by_mz", "width_by_time", "decoy_hit_rate")


@dataclass(frozen=True)
class Calibration:
    """Mass errors are observed minus theoretical, in ppm; times are in seconds.

    The curves are knots (x, y). `mass_spread` is the scatter of all peaks, and `strong_spread`
    and `weak_spread` are a and b. A typical peak has `sigma` times exp(`width_by_time`), and
    `skew`; peaks differ from it by `width_spread`, in log sigma, and by `skew_spread`. An apex
    comes `delay` after its identification, give or take `time_spread` sigmas, but for an
    `outlier_share`. `ion_spread` is the scatter of strong ions' mean mass errors. `decoy_hit_rate`
    is the log share of decoys that find a feature, against its log area. An ion's mobilities lie
    within the part `mobility_reach` of their mean; NaN if mobility is not used.
    """

    by_time: Curve
    by_mz: Curve
    mass_spread: float
    strong_spread: float
    weak_spread: float
    tolerance: float
    sigma: float
    width_by_time: Curve = _FLAT
    skew: float = 0.0
    width_spread: float = 0.3
    skew_spread: float = 0.4
    delay: float = 0.0
    time_spread: float = 1.3
    outlier_share: float = 0.2
    ion_spread: float = np.inf
    counting_noise: float = 0.0
    decoy_hit_rate: Curve = _FLAT
    mobility_reach: float = np.nan

    def observed_mz(self, targets: pd.DataFrame | Mapping[str, Floats]) -> Floats:
        """Where this run's instrument puts the targets' monoisotopic peaks."""
        mz, time = np.asarray(targets["mz"]), np.asarray(targets["time"])
        return mz * (1 + 1e-6 * (np.interp(time, *self.by_time) + np.interp(mz, *self.by_mz)))

    def mass_variance(self, floors: Floats) -> Floats:
        """In ppm squared, of a peak that is so many floors high."""
        return self.strong_spread**2 + self.weak_spread**2 / np.clip(floors, 1, np.inf)

    def mean_mass_variance(self, floors: Floats) -> Floats:
        """That of the mean error of an ion's peaks, whose heights add up to so many floors."""
        least = min(self.ion_spread, self.strong_spread)
        return least**2 + self.weak_spread**2 / np.clip(floors, 1, np.inf)

    def sigma_at(self, time: Floats) -> Floats:
        return self.sigma * np.exp(np.interp(time, *self.width_by_time))

    def mobility_windows(self, mobility: Floats) -> Curve:
        return mobility * (1 - self.mobility_reach), mobility * (1 + self.mobility_reach)

    def tables(self) -> dict[str, pd.DataFrame]:
        """As tables of numbers, which can be cached and sent to a worker."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        curves = {n: pd.DataFrame(dict(zip("xy", values.pop(n), strict=True))) for n in _CURVES}
        return curves | {"calibration": pd.DataFrame([values], dtype=float)}

    @classmethod
    def from_tables(cls, tables: Mapping[str, pd.DataFrame]) -> "Calibration":
        curves = {n: (tables[n]["x"].to_numpy(), tables[n]["y"].to_numpy()) for n in _CURVES}
        return cls(**(tables["calibration"].iloc[0].to_dict() | curves))


def calibrate(
    indexes: Mapping[float, PeakIndex], targets: pd.DataFrame, tolerance: float
) -> tuple[Calibration, pd.DataFrame]:
    """The masses and a first width, and the strongest of the targets that were sampled.

    The `tolerance` (ppm) is estimated too, where it is 0.
    """
    sample = targets.iloc[:: len(targets) // _SAMPLE + 1]
    seen = _calibrants(indexes, sample, tolerance)
    by_time = by_mz = _FLAT
    scatter = strong = weak = 0.0
    if seen is not None:
        time, mz, error = (seen[name].to_numpy() for name in ("time", "mz", "error"))
        by_time = running_median(time, error, 100)
        error = error - np.interp(time, *by_time)
        by_mz = running_median(mz, error, 200)
        error = error - np.interp(mz, *by_mz)
        scatter = mad_sd(error)
        strong, weak = np.sqrt(variance_line(error, seen["weakness"].to_numpy()))
        sample = seen.nlargest(max(len(seen) // 3, 30), "height")
        if 2 * seen["cloud"].count() > len(seen):
            # The strongest of many peaks scatters least. A few noise peaks must not count.
            scatter = float(np.clip(0.8 * seen["cloud"].quantile(0.75), scatter, 2.5 * scatter))
    tolerance = tolerance or max(5 * scatter, _MIN_TOLERANCE)
    # A few peaks, or noiseless ones, must not make the least error look like interference.
    least = tolerance / (16 if len(sample) >= 50 else 8)
    strong, weak = max(strong, least), max(weak, 2 * least)
    found = Calibration(
        by_time, by_mz, max(scatter, tolerance / 8), strong, weak, tolerance, np.nan
    )
    return replace(found, sigma=_typical_sigma(indexes, sample, found)), sample


def _calibrants(
    indexes: Mapping[float, PeakIndex], targets: pd.DataFrame, tolerance: float
) -> pd.DataFrame | None:
    """The targets' peaks in the narrowest window that holds a cluster of mass errors, if any."""
    for search in _SEARCH_PPM:
        seen = pd.concat(
            _strongest_peaks(indexes[voltage], rows, max(search, tolerance))
            for voltage, rows in targets.groupby("voltage")
        )
        if len(seen) >= max(min(_MIN_COUNT, len(targets)), 0.2 * len(targets)):
            # Peaks that are in the window by chance have a spread of 0.74.
            position, margin = seen["position"].to_numpy(), 2 if search == _SEARCH_PPM[-1] else 3
            clustered = abs(np.median(position)) + margin * mad_sd(position) < 1
            if clustered or (search == _SEARCH_PPM[-1] and _has_unit_resolution(indexes)):
                return seen
    return None


def _has_unit_resolution(indexes: Mapping[float, PeakIndex]) -> bool:
    """Whether a scan's peaks keep apart by more than the isotopes of a highly charged ion do."""
    index = next(iter(indexes.values()))
    scans = np.arange(0, len(index.times), len(index.times) // 10 + 1)
    everything = np.full(len(scans), 1e4)
    hits = index.find(everything, everything, scans, np.ones(len(scans), int))
    order = np.lexsort((hits.offset, hits.scan))
    steps = np.diff(hits.offset[order])[np.diff(hits.scan[order]) == 0]
    return len(steps) > 0 and bool(np.quantile(steps, 0.05) > 0.1 and np.median(steps) < 3)


def _strongest_peaks(index: PeakIndex, targets: pd.DataFrame, search: float) -> pd.DataFrame:
    """The targets with a peak at their time: its `height`, `error` and `position` (-1 to 1).

    `weakness` is the floor over the height. Where a frame has many peaks of an ion, one for each
    mobility, `cloud` is their mean distance from it, in ppm.
    """
    mz = targets["mz"].to_numpy()
    first = np.clip(np.searchsorted(index.times, targets["time"]) - 1, 0, len(index.times) - 2)
    margin = np.minimum(mz * search * 1e-6, _WIDEST_SEARCH_MZ)
    hits = index.find(mz, margin, first, np.full(len(mz), 2))
    order = np.argsort(-hits.intensity, kind="stable")
    rows, at = np.unique(hits.window[order], return_index=True)
    offset, height = hits.offset[order[at]], hits.intensity[order[at]]
    many = (np.bincount(hits.window)[rows] >= _MIN_MOBILITY_PEAKS) & (search < _SEARCH_PPM[-1])
    distance = np.abs(hits.offset - offset[np.searchsorted(rows, hits.window)]) * hits.intensity
    apart = (
        np.bincount(hits.window, distance)[rows] / np.bincount(hits.window, hits.intensity)[rows]
    )
    return targets.iloc[rows].assign(
        error=1e6 * offset / mz[rows],
        position=offset / margin[rows],
        height=height,
        cloud=np.where(many, 1e6 * apart / mz[rows], np.nan),
        weakness=index.floor[first[rows]] / np.maximum(height, 1e-20),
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
