"""Robust summaries of noisy pairs: a running median, and a spread."""

import numpy as np

from abundia.data.arrays import Floats

MAD_TO_SD = 1.4826
_MIN_FOR_LINE = 20


def running_median(x: Floats, y: Floats, per_knot: int, most: int = 60) -> tuple[Floats, Floats]:
    """Knots for `np.interp`: the medians of half-overlapping stretches of about equal count."""
    order = np.lexsort((y, x))
    stretches = int(np.clip(len(x) // per_knot, 1, most))
    edges = np.linspace(0, len(x), 2 * stretches + 1).astype(int)
    parts = [order[start:end] for start, end in zip(edges, edges[2:], strict=False)]
    return np.array([np.median(x[p]) for p in parts]), np.array([np.median(y[p]) for p in parts])


def mad_sd(values: Floats) -> float:
    """The standard deviation that the median absolute deviation implies for a normal sample."""
    return MAD_TO_SD * float(np.median(np.abs(values - np.median(values))))


def variance_line(values: Floats, x: Floats) -> tuple[float, float]:
    """a and b, neither negative, of var(values) = a + b x; from the lower and upper half of x."""
    if len(values) < _MIN_FOR_LINE:
        return (mad_sd(values) ** 2 if len(values) else 0.0), 0.0
    halves = np.array_split(np.argsort(x, kind="stable"), 2)
    (x0, v0), (x1, v1) = ((float(np.median(x[h])), mad_sd(values[h]) ** 2) for h in halves)
    slope = np.clip((v1 - v0) / max(x1 - x0, 1e-9), 0, v0 / max(x0, 1e-9))
    return float(max(v0 - slope * x0, v0 / 2)), float(slope)


def contaminated_log_density(z: Floats, outlier_share: float) -> Floats:
    """The log density of deviations that are standard normal, but for an `outlier_share`.

    Those have Cauchy's distribution, with a scale of 3.
    """
    z2 = np.clip(z * z, 0, 1e6)
    near = (1 - outlier_share) * 0.3989 * np.exp(-0.5 * z2.clip(0, 60))
    return np.log(near + outlier_share * 0.1061 / (1 + z2 / 9))


def estimate_outlier_share(z: Floats) -> float:
    """From a sample's z: half of the outliers lie beyond 3. The prior is one such value in 11."""
    return float(min(2 * (np.count_nonzero(np.abs(z) > 3) + 1) / (len(z) + 11), 0.7))
