"""Robust summaries of noisy pairs: a running median, and a spread."""

import numpy as np

from abundia.data.arrays import Floats


def running_median(x: Floats, y: Floats, per_knot: int, most: int = 60) -> tuple[Floats, Floats]:
    """Knots for `np.interp`: the medians of half-overlapping stretches of about equal count."""
    order = np.lexsort((y, x))
    stretches = int(np.clip(len(x) // per_knot, 1, most))
    edges = np.linspace(0, len(x), 2 * stretches + 1).astype(int)
    parts = [order[start:end] for start, end in zip(edges, edges[2:], strict=False)]
    return np.array([np.median(x[p]) for p in parts]), np.array([np.median(y[p]) for p in parts])


def spread(values: Floats) -> float:
    """The standard deviation that the median absolute deviation implies for a normal sample."""
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))
