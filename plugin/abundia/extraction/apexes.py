"""Choosing, among the peaks in an ion's traces, the one that is the ion."""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Floats
from abundia.extraction.traces import Traces

_TINY = np.float32(1e-12)
_SMOOTHING = 0.6  # in units of a typical peak's sigma


@dataclass(frozen=True)
class Apexes:
    """Per ion: seconds from its target time, and the height of all its isotopes together.

    `own`, by (ion, point), is the height that the ion's two main isotopes agree on.
    """

    time: Floats
    height: Floats
    own: Floats


def choose_apexes(traces: Traces, sigma: float, time_spread: float) -> Apexes:
    """The local maximum with the best height, isotope pattern, mass and time.

    `sigma` is a typical peak's, and `time_spread` how far apexes lie from their target times.
    """
    scale = np.maximum(traces.intensity.max(axis=(0, 2)), _TINY)[:, None]
    observed, share = traces.intensity / scale, traces.share[:, :, None]
    kernel = _smoother(traces.time, _SMOOTHING * sigma)
    # Other ions only add signal, so the lesser of the two main isotopes bounds the ion's own.
    main = np.argsort(-traces.share, axis=0)[:2, :, None]
    first, second = np.take_along_axis(observed / share, main, 0)
    own = np.minimum(first, second)
    # Of a weak ion, only the strongest isotope may have been recorded.
    alone = np.minimum(first, 3 * second + 10 * traces.floor[:, None] / scale)
    height = (own + alone / 10) @ kernel

    smooth = observed @ kernel
    projection = (smooth * share).sum(axis=0)
    cosine2 = projection**2 / ((smooth**2).sum(axis=0) * (share**2).sum(axis=0) + _TINY)
    error2 = ((observed * share * traces.mass_error**2).sum(axis=0) @ kernel) / (projection + _TINY)
    before = ((traces.before / scale) @ kernel) / (smooth[0] + _TINY)
    score = (
        0.7 * np.log(np.maximum(height, _TINY))
        - np.log(1.02 - np.minimum(cosine2, 1))
        - np.log1p(error2)
        - np.minimum(before, 1)
        - 2.5 * np.log1p((traces.time / time_spread) ** 2 / 4)
    )
    padded = np.pad(height, ((0, 0), (1, 1)))
    top = (height >= padded[:, :-2]) & (height >= padded[:, 2:]) & (height > 1e-9)
    best = np.arange(len(height)), np.where(top, score, -np.inf).argmax(axis=1)
    return Apexes(traces.time[best], np.maximum(height[best] * scale[:, 0], _TINY), own * scale)


def _smoother(time: Floats, seconds: float) -> Floats:
    """The matrix that smooths traces with a Gaussian of this sigma."""
    points = np.arange(time.shape[1], dtype=np.float32)
    step = max(float(np.median(np.ptp(time, axis=1))) / (len(points) - 1), 1e-3)
    distance = np.abs(points[:, None] - points) * np.float32(step / seconds)
    kernel = np.exp(-0.5 * np.minimum(distance, 8) ** 2)
    return kernel / kernel.sum(axis=0)
