"""The background under an ion's peak, and the counting noise of its traces.

On an ion trap or a time-of-flight analyser, every window holds chemical noise. It adds the same
amount to a weak ion as to a strong one, and so compresses ratios. Each isotope gets a constant
baseline. Its first estimate is the lowest mean of any quarter of the window, which is 0 wherever
the trace has a long gap; the elution fit refines the others.
"""

from dataclasses import replace

import numpy as np

from abundia.data.arrays import Floats
from abundia.extraction.traces import IsotopeTraces
from abundia.stats.grouped import median_of_known
from abundia.stats.outliers import MAD_TO_SD, variance_line

# A lower baseline, in floors, is a few stray peaks or the tails of neighbours. One under this part
# of the trace's top is the peak's own tail.
_MIN_FLOORS, _MIN_SHARE = 0.5, 0.03


def with_baseline(traces: IsotopeTraces) -> IsotopeTraces:
    """The traces with their `baseline`, and `preceding` less its own."""
    lowest = _lowest_mean(traces.intensity)
    steady = lowest > _MIN_FLOORS * traces.floor.mean(axis=0)
    steady &= lowest > _MIN_SHARE * traces.intensity.max(axis=1)
    return replace(
        traces,
        baseline=(lowest * steady)[:, None],
        preceding=traces.preceding - _lowest_mean(traces.preceding),
    )


def _lowest_mean(values: Floats) -> Floats:
    points = values.shape[-2]
    length = -(-points // 4)
    lag = np.arange(points) - np.arange(points - length + 1)[:, None]
    return ((((lag >= 0) & (lag < length)) / np.float32(length)) @ values).min(axis=-2)


def background_variance(traces: IsotopeTraces) -> Floats:
    """Of each trace with a baseline, from the median step between its points; else 0."""
    variance, steady = np.zeros_like(traces.baseline), traces.baseline[:, 0] > 0
    steps = np.abs(np.diff(traces.intensity.transpose(0, 2, 1)[steady]))
    variance[:, 0][steady] = (MAD_TO_SD * median_of_known(steps)) ** 2 / 2
    return variance


def counting_noise(traces: IsotopeTraces) -> float:
    """g, in floors, where a peak of height y has the variance g y from scan to scan.

    The variance of log y is then g / y + a, where a is the spray's flicker. It shows in the third
    differences of log y, which a Gaussian elution peak does not have, and g is the slope from the
    stronger half of the points to the weaker. An Orbitrap has about 0.1, an ion counter several.
    """
    with np.errstate(all="ignore"):
        logs = np.log(traces.intensity)
        weakness = (
            np.exp(-(logs[:, 1:-2] + logs[:, 2:-1]) / 2) * (traces.floor / traces.scans)[1:-2]
        )
        jitter = np.diff(logs, 3, axis=1) / np.sqrt(20)
    known = np.isfinite(jitter) & (weakness > 0)
    return variance_line(jitter[known], weakness[known])[1]
