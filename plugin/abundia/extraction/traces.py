"""Isotope traces: the intensities of many ions over time, as one block of numbers.

A table of targets has the columns `mz` (monoisotopic, theoretical), `charge`, `time` (seconds),
`voltage`, `mobility` (NaN if unknown), and those of `traced_isotopes`.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats, Integers
from abundia.data.peptides import ISOTOPE_SPACING
from abundia.extraction.calibration import Calibration
from abundia.extraction.isotopes import isotope_patterns
from abundia.extraction.peak_index import PeakIndex

ISOTOPES = 4
_PEPTIDES_PER_BLOCK = 2048
# Points per trace. Over a window of 14 sigmas, that is more than two per sigma.
_MAX_POINTS, _MIN_POINTS = 32, 9
# The first of each is of the isotope before the lightest traced one.
SHARES = [f"share_{k}" for k in range(ISOTOPES + 1)]
SHIFTS = [f"shift_{k}" for k in range(ISOTOPES + 1)]
# The columns of a table of targets. Pandas takes longer to slice a block than numpy to fit it.
Targets = dict[str, Floats]
_COLUMNS = ["mz", "charge", "time", "voltage", "mobility", "log_width", "extra_skew"]


@dataclass(frozen=True)
class IsotopeTraces:
    """Arrays by (isotope, point, ion), or by the axes of these that they vary along.

    A point is the mean of `scans` consecutive scans, of which the part `seen` had a peak. `time`
    is in seconds from the target's. `share` is each isotope's part of the ion's whole signal.
    `preceding` is the trace one isotope below the lightest, less what the ion itself puts there.
    `mass_error` is in ppm. `floor` is the weakest peak that would have been recorded.
    `mobility` is the mean of the main isotope's peaks, if they have one. `intensity` includes the
    `baseline`.
    """

    time: Floats
    intensity: Floats
    seen: Floats
    scans: Floats
    mass_error: Floats
    preceding: Floats
    share: Floats
    floor: Floats
    mobility: Floats | None = None
    baseline: Floats = field(default_factory=lambda: np.zeros((1, 1, 1), np.float32))

    @cached_property
    def limit(self) -> Floats:
        """How high an absent peak may have been: the floor, or as high as its neighbours in time.

        Peak pickers drop a peak now and then, and a close one in m/z may draw it off its mass.
        """
        height = self.intensity / self.seen.clip(1e-3, 1)
        around = np.zeros_like(height)
        around[:, 1:] = height[:, :-1]
        around[:, :-1] += height[:, 1:]
        return np.maximum(np.maximum(around / 2, height) * (self.baseline == 0), self.floor)


@dataclass(frozen=True)
class ElutionFit:
    """Per ion its abundance, its apex (from the target's time) and its sigma, in seconds.

    `fitted` is the model at the points of the traces, above the `baseline`. `variance` is that of
    the area's natural logarithm. `breadth` is the logarithm of area over height, less what was
    expected. It has its own variance, the part of its precision that is due to the data, and its
    `covariance` with the log area.
    """

    area: Floats
    apex: Floats
    sigma: Floats
    skew: Floats
    fitted: Floats
    variance: Floats
    breadth: Floats
    breadth_variance: Floats
    breadth_precision: Floats
    covariance: Floats
    baseline: Floats | float = 0.0


def target_arrays(table: pd.DataFrame) -> Targets:
    return {name: table[name].to_numpy() for name in _COLUMNS + SHARES + SHIFTS if name in table}


def traced_isotopes(atoms: Floats, strongest: bool) -> pd.DataFrame:
    """The `SHARES` and `SHIFTS` (daltons) of peptides that have these `compositions`.

    The isotopes are the `strongest`, in falling order, or else the first.
    """
    shares, shifts = [], []
    for block in np.array_split(atoms, len(atoms) // _PEPTIDES_PER_BLOCK + 1):
        number, share, shift = isotope_patterns(block)
        order = -share if strongest else np.where(number < 0, np.inf, number)
        traced = np.argsort(order, axis=1, kind="stable")[:, :ISOTOPES]
        traced = np.column_stack([traced.min(axis=1) - 1, traced])
        shares.append(np.maximum(np.take_along_axis(share, traced, 1), 1e-6))
        shifts.append(np.take_along_axis(shift, traced, 1))
    # The further digits may depend on the other peptides of a block, and a cache's keys must not.
    values = np.hstack([np.concatenate(shares), np.concatenate(shifts)], dtype=np.float32)
    return pd.DataFrame(values, columns=SHARES + SHIFTS)


class TimeGrid:
    """A run's scans in bins, so that a window of `reach` seconds each way has few `points`.

    A `fine` grid has twice as many.
    """

    def __init__(self, index: PeakIndex, reach: float, fine: bool = False) -> None:
        times = index.times
        step = 2 * reach / (_MAX_POINTS * (1 + fine))
        cycle = float(np.median(np.diff(times)))
        # Whole cycles keep the bins of a steady run alike. They start between two scans.
        step = max(np.ceil(step / cycle - 0.25), 1) * cycle if cycle > 0 else step
        _, first, self.bin = np.unique(
            np.floor((times - times[0] + cycle / 2) / step), return_index=True, return_inverse=True
        )
        self.index, self.edges = index, np.append(first, len(times))
        self.scans = np.diff(self.edges).astype(np.float32)
        self.times = np.add.reduceat(times, first) / self.scans
        self.floor = np.add.reduceat(index.floor, first) / self.scans
        within = np.searchsorted(self.times, self.times + 2 * reach) - np.arange(len(first))
        self.points = int(min(max(np.percentile(within, 90), _MIN_POINTS), len(first)))

    def first_bins(self, time: Floats) -> Integers:
        """Where the windows about these times start."""
        first = np.searchsorted(self.times, time) - self.points // 2
        return np.clip(first, 0, len(self.times) - self.points)


def trace_ions(grid: TimeGrid, targets: Targets, calibration: Calibration) -> IsotopeTraces:
    """The isotopes of each target, in a window about its time."""
    time, charge = targets["time"], targets["charge"]
    share = np.array([targets[name] for name in SHARES])
    shift = np.array([targets[name] for name in SHIFTS])
    # An isotope is a cluster of masses. Its centroid lies between their mean and that of carbon
    # 13 alone, by how well they are resolved.
    slack = (np.rint(shift) * ISOTOPE_SPACING - shift) / (2 * charge)
    mz = calibration.observed_mz(targets) + shift / charge + slack
    margin = np.minimum(mz * calibration.tolerance * 1e-6 + np.abs(slack), 0.5 / charge)

    first = grid.first_bins(time)
    start, end = grid.edges[first], grid.edges[first + grid.points]
    hits = grid.index.find(
        mz.ravel(),
        margin.ravel(),
        np.tile(start, len(mz)),
        np.tile(end - start, len(mz)),
        calibration.mobility_windows(np.tile(targets["mobility"], len(mz))),
    )
    corner = (np.arange(len(mz))[:, None] * grid.points - first) * len(time) + np.arange(len(time))
    cell = corner.ravel()[hits.window] + grid.bin[hits.scan] * len(time)

    def summed(weights: Floats | None) -> Floats:
        sums = np.bincount(cell, weights, mz.size * grid.points)
        return sums.astype(np.float32).reshape(len(mz), grid.points, -1)

    bins = first + np.arange(grid.points)[:, None]
    total, scans = summed(hits.intensity), grid.scans[bins]
    divisor = total.clip(1e-20, np.inf)
    error, free = summed(hits.intensity * hits.offset) / divisor, np.abs(slack, dtype="f4")[:, None]
    error -= np.minimum(np.maximum(error, -free), free)
    error *= (1e6 / mz[:, None]).astype(np.float32)
    mobility = None
    if hits.mobility is not None:
        mobility = summed(hits.intensity * hits.mobility)[1] / divisor[1]
    seen = (summed(None) / scans).clip(0, 1)
    total /= scans

    # Where isotopes are not resolved, only their sum is known: it is dealt out as expected.
    if (merged := mz[1] * calibration.mass_spread * 1e-6 > 0.1 / charge).any():
        dealt = (share / share.sum(axis=0))[:, None, merged]
        total[..., merged], error[..., merged] = total[..., merged].sum(axis=0) * dealt, 0
        seen[..., merged] = np.minimum(seen[..., merged].sum(axis=0), 1)

    return IsotopeTraces(
        time=(grid.times[bins] - time).astype(np.float32),
        intensity=total[1:],
        seen=seen[1:],
        scans=scans,
        mass_error=error[1:],
        preceding=np.maximum(total[0] - total[1] * (share[0] / share[1]), 0),
        share=share[1:],
        floor=grid.floor[bins],
        mobility=mobility,
    )
