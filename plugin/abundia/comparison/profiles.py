"""The latent-abundance model as the test needs it: with an ion's response free in each batch.

log2 signal = response (ion, batch) + abundance (protein, sample) + noise. No condition label is
used, so the weights cannot favour a difference.
"""

from dataclasses import dataclass

import numpy as np

from abundia.comparison.pairs import Layout, summing
from abundia.comparison.statistics import ratio
from abundia.data.arrays import Flags, Floats, Integers

_HUBER = 2.0
_ROUNDS = 6
_CHI2_MEDIAN = 0.455
_VALUES_PER_BIN = 200


@dataclass(frozen=True)
class Profiles:
    """`level` (log2) and its `precision` by protein and sample; the rest by ion and sample."""

    level: Floats
    precision: Floats
    weight: Floats
    residual: Floats


def fit_profiles(signal: Floats, group: Integers, groups: int, layout: Layout) -> Profiles:
    """Alternating least squares, reweighted by each signal's precision and against outliers."""
    by_group, by_batch = summing(group, groups), summing(layout.batch, layout.batches).T
    seen = signal > 0
    seen &= (seen @ by_batch)[:, layout.batch] > 1  # a lone value only fixes its own response
    logs = np.log2(np.where(seen, signal, 1))
    weight = seen.astype(float)
    level: Floats = np.zeros((groups, signal.shape[1]))
    for _ in range(_ROUNDS):
        precision, ion_weight = by_group @ weight, weight @ by_batch
        for _ in range(4):
            response = ratio((weight * (logs - level[group])) @ by_batch, ion_weight)
            level = ratio(by_group @ (weight * (logs - response[:, layout.batch])), precision)
        fitted = response[:, layout.batch] + level[group]
        free = 1 - ratio(weight, precision[group])
        free *= 1 - ratio(weight, ion_weight[:, layout.batch])
        squares = (logs - fitted) ** 2 / np.maximum(free, 0.05)
        variance = _noise(squares, fitted, seen & (free > 0.2), layout)
        weight = seen / variance / np.maximum(1, np.sqrt(squares / variance) / _HUBER)
    return Profiles(level, by_group @ weight, weight, logs - fitted)


def _noise(squares: Floats, fitted: Floats, usable: Flags, layout: Layout) -> Floats:
    """The variance expected of each value, from residuals at that intensity in that batch."""
    variance = np.ones(squares.shape)
    if not usable.any():
        return variance
    overall = _trend(fitted[usable], squares[usable])
    for batch in range(layout.batches):
        columns = layout.batch == batch
        rows, trend = usable & columns, overall
        if layout.batches > 1 and rows.sum() >= _VALUES_PER_BIN:
            trend = _trend(fitted[rows], squares[rows])
        variance[:, columns] = np.exp(np.interp(fitted[:, columns], *trend))
    return variance


def _trend(intensity: Floats, squares: Floats) -> tuple[Floats, Floats]:
    """Log variance at the middle of up to ten equally filled bins of intensity."""
    count = int(np.clip(len(squares) // _VALUES_PER_BIN, 1, 10))
    edges = np.quantile(intensity, np.linspace(0, 1, 2 * count + 1))
    which = np.searchsorted(edges[2:-1:2], intensity)
    filled = np.unique(which)
    medians = np.array([np.median(squares[which == at]) for at in filled])
    return edges[1::2][filled], np.log(np.maximum(medians / _CHI2_MEDIAN, 1e-6))
