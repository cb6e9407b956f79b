"""Isotope traces: the intensities of many ions over time, as one block of numbers.

A table of targets has the columns `mz` (monoisotopic, theoretical), `charge`, `time` (seconds),
`voltage`, and `plus_one` and `plus_two` from `isotopes.heavy_atom_rates`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats, Integers
from abundia.data.peptides import ISOTOPE_SPACING
from abundia.extraction.calibration import Calibration
from abundia.extraction.isotopes import isotope_shares
from abundia.extraction.peak_index import PeakIndex

ISOTOPES = 4
_MOST_POINTS = 64


@dataclass(frozen=True)
class Traces:
    """Arrays by (isotope, ion, point), or by the axes of these that they vary along.

    `time` is in seconds from the target's. `share` is each isotope's part of the ion's whole
    signal. `before` is the trace one isotope below the first, less what the ion itself puts there.
    `mass_error` is in units of the run's spread. `floor` is the weakest signal that would have
    been recorded.
    """

    time: Floats
    intensity: Floats
    mass_error: Floats
    before: Floats
    share: Floats
    floor: Floats


@dataclass(frozen=True)
class Fit:
    """Per ion its abundance, its apex (from the target's time) and its sigma, in seconds.

    `fitted` is the model at the points of the traces.
    """

    area: Floats
    apex: Floats
    sigma: Floats
    fitted: Floats


def scan_windows(index: PeakIndex, time: Floats, reach: float) -> tuple[Integers, Integers, int]:
    """Each window's first scan and scans per point, and the number of points in all of them."""
    times = index.times
    start, end = np.searchsorted(times, time - reach), np.searchsorted(times, time + reach)
    points = int(min(np.clip(np.percentile(end - start, 90), 9, _MOST_POINTS), len(times)))
    stride = np.clip(np.ceil((end - start) / points - 0.25).astype(int), 1, len(times) // points)
    first = np.searchsorted(times, time) - stride * points // 2
    return np.clip(first, 0, len(times) - stride * points), stride, points


def trace_ions(
    index: PeakIndex, targets: pd.DataFrame, calibration: Calibration, reach: float, strongest: bool
) -> Traces:
    """Four isotopes, the first or else the `strongest`, to `reach` seconds from each target."""
    time, (isotope, share) = targets["time"].to_numpy(), _traced_isotopes(targets, strongest)
    spacing = ISOTOPE_SPACING / targets["charge"].to_numpy()
    mz = calibration.observed_mz(targets) + isotope * spacing
    margin = np.minimum(mz * calibration.tolerance * 1e-6, spacing / 2)

    first, stride, points = scan_windows(index, time, reach)
    hits = index.find(
        mz.ravel(), margin.ravel(), np.tile(first, len(mz)), np.tile(stride * points, len(mz))
    )
    ion = hits.window % len(time)
    cell = hits.window * points + (hits.scan - first[ion]) // stride[ion]
    total, moment = (
        np.bincount(cell, weights, mz.size * points).reshape(*mz.shape, -1).astype(np.float32)
        for weights in (hits.intensity, hits.intensity * hits.offset)
    )
    unit = (mz * calibration.mass_spread * 1e-6).astype(np.float32)[:, :, None]
    error = moment / (np.maximum(total, 1e-20) * unit)
    total /= stride.astype(np.float32)[:, None]

    # Where isotopes are not resolved, only their sum is known: it is dealt out as expected.
    merged = mz[1] * calibration.mass_spread * 1e-6 > spacing / 10
    dealt = (share / share.sum(axis=0))[:, merged, None]
    total[:, merged], error[:, merged] = total[:, merged].sum(axis=0) * dealt, 0

    edges = first[:, None] + stride[:, None] * np.arange(points + 1)
    centres = np.diff(np.r_[0, np.cumsum(index.times)][edges]) / stride[:, None]
    return Traces(
        time=(centres - time[:, None]).astype(np.float32),
        intensity=total[1:],
        mass_error=error[1:],
        before=np.maximum(total[0] - total[1] * (share[0] / share[1])[:, None], 0),
        share=share[1:],
        floor=index.floor[edges[:, points // 2]],
    )


def _traced_isotopes(targets: pd.DataFrame, strongest: bool) -> tuple[Integers, Floats]:
    """The numbers and shares of the isotopes, led by the one before the first."""
    rate = targets["plus_one"].to_numpy()
    shares = isotope_shares(rate, targets["plus_two"].to_numpy())
    lowest = np.clip(rate - 1.5, 0, len(shares) - ISOTOPES).astype(int) * strongest
    isotope = lowest + np.arange(-1, ISOTOPES)[:, None]
    share = np.take_along_axis(shares, isotope, 0) * (isotope >= 0)
    return isotope, np.maximum(share, 1e-6).astype(np.float32)
