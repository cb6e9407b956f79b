"""Choosing, among the peaks in an ion's traces, the one that is the ion.

Other ions only add signal, so with intensities y_k and shares p_k of the main isotopes, the ion's
own height is at most u(t) = min_k y_k(t) / p_k, where an absent peak counts as the floor. Of the
local maxima of the smoothed u, the apex is the one with the highest

    score = log u - log(1.02 - c) - log(1 + m^2) - b + log p(d),

where c is the squared cosine with the isotope pattern, m the mass error in standard deviations,
b the relative signal one isotope too low, and p(d) the density of the distance from the expected
time. The score is this project's own.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from abundia.data.arrays import Flags, Floats, Integers
from abundia.extraction.calibration import Calibration
from abundia.extraction.traces import IsotopeTraces
from abundia.stats.outliers import contaminated_log_density

_TINY = np.float32(1e-12)
_SMOOTHING = 0.7  # sigmas: enough to bridge a missed scan, too little to merge two peaks
# A maximum yields to a higher one if the trace between them stays above this part of its height.
_MIN_SADDLE = 0.6
_VALLEY = 1.3  # a smoothed trace that rises again by this factor shows more than noise


@dataclass(frozen=True)
class Apexes:
    """Per ion: seconds from its target time, and the height of all its isotopes together.

    `own`, by (point, ion), is the height that the main isotopes agree on, from the apex out to
    where another peak begins. `reached` says that this signal goes on to the target time.
    """

    time: Floats
    height: Floats
    own: Floats
    reached: Flags


def choose_apexes(
    traces: IsotopeTraces,
    calibration: Calibration,
    sigma: float,
    time_spread: float,
    outlier_share: float,
) -> Apexes:
    """`sigma` is a typical peak's. Apexes lie `time_spread` seconds from their target times,
    but for an `outlier_share`.
    """
    scale = np.maximum(traces.intensity.max(axis=(0, 1)), _TINY)
    observed = (traces.intensity - traces.baseline).clip(0, np.inf) / scale
    floor, share = traces.floor / scale, traces.share[:, None]
    limit = traces.limit / scale
    step = max(float(np.median(traces.time[-1] - traces.time[0])) / (len(floor) - 1), 1e-3)
    kernel = _smoother(len(floor), step / (_SMOOTHING * sigma))
    bound = (observed[:2] + (1 - traces.seen[:2]) * limit[:2]) / share[:2]
    own = _without_spikes(bound.min(axis=0), step / calibration.sigma)
    own *= np.maximum(traces.seen[0], traces.seen[1] * (share[1] > share[0] / 2))
    height = kernel @ own

    expected = own * share
    # Each main isotope apart, since two interfering errors may cancel.
    agreed = np.minimum(observed[:2], expected[:2])
    amount = kernel @ agreed + _TINY
    error = kernel @ (agreed * traces.mass_error[:2]) / amount
    variance = calibration.mean_mass_variance(amount * (2 * traces.scans / (floor + _TINY)))
    error2 = (amount * error**2 / variance).sum(axis=0) / amount.sum(axis=0)
    smooth = kernel @ (observed + (1 - traces.seen) * np.minimum(expected, limit))
    cosine2 = (smooth * share).sum(axis=0) ** 2 / (
        (smooth**2).sum(axis=0) * (share**2).sum(axis=0) + _TINY
    )
    preceding = np.maximum(kernel @ (traces.preceding / scale), 0) / (smooth[0] + _TINY)
    score = (
        np.log(np.maximum(height, _TINY))
        - np.log(1.02 - np.minimum(cosine2, 1))
        - np.log(1 + error2)
        - np.minimum(preceding, 1)
        + contaminated_log_density(traces.time / time_spread, outlier_share)
    )
    point, ion = _best_maximum(height, score), np.arange(len(scale))
    time = traces.time[point, ion]
    same = _same_peak(height, point)
    return Apexes(
        time=time,
        height=np.maximum(np.maximum(height, own)[point, ion] * scale, _TINY),
        own=own * same * scale,
        reached=(same & (observed[0] > 0) & (np.abs(traces.time) < 1.5 * sigma)).any(axis=0),
    )


def _best_maximum(signal: Floats, score: Floats) -> Integers:
    """The point of each ion's best maximum. A ripple is part of its peak."""
    top = signal > 1e-9
    top[1:] &= signal[1:] >= signal[:-1]
    top[:-1] &= signal[:-1] >= signal[1:]
    point = np.where(top, score, np.float32(-1e3)).argmax(axis=0)
    saddle = signal < _MIN_SADDLE * signal[point, np.arange(len(point))]
    return (signal * _up_to(saddle, point)).argmax(axis=0)


def _same_peak(height: Floats, apex: Integers) -> Flags:
    """The points on either side of the apex, until the trace rises again out of a valley."""
    points, risen = np.arange(len(height))[:, None], np.zeros(height.shape, bool)
    for side, order in ((points >= apex, slice(None)), (points <= apex, slice(None, None, -1))):
        lowest = np.where(side, height, np.inf)
        for before, row in pairwise(lowest[order]):  # a tenth of the time of `accumulate`
            np.minimum(before, row, out=row)
        risen |= height > _VALLEY * lowest
    return _up_to(risen, apex)


def _up_to(limits: Flags, start: Integers) -> Flags:
    """The points on either side of the `start`, short of the nearest of the `limits`."""
    points = np.arange(len(limits), dtype=np.int16)[:, None]
    start, count = start.astype(np.int16), len(limits)
    first = ((limits & (points < start)) * (points + 1)).max(axis=0)
    end = count - ((limits & (points > start)) * (count - points)).max(axis=0)
    return (points >= first) & (points < end)


def _without_spikes(trace: Floats, step: float) -> Floats:
    """No point further above both neighbours than in a peak of half the usual width.

    `step` is the time between points, in sigmas.
    """
    beside = np.maximum(np.vstack([trace[1:2], trace[:-1]]), np.vstack([trace[1:], trace[-2:-1]]))
    return np.minimum(trace, beside * np.float32(np.exp(min(2 * step**2, 30))))


def _smoother(points: int, step: float) -> Floats:
    """The matrix that smooths traces with a Gaussian, whose points are `step` sigmas apart."""
    distance = np.abs(np.arange(points)[:, None] - np.arange(points)) * step
    kernel = np.exp(-0.5 * np.minimum(distance, 8) ** 2, dtype=np.float32)
    return kernel / kernel.sum(axis=1, keepdims=True)
