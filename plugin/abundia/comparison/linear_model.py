"""Weighted least squares of condition and batch effects, for all proteins at once."""

from dataclasses import dataclass

import numpy as np

from abundia.comparison.pairs import Layout, summing
from abundia.comparison.statistics import ratio
from abundia.data.arrays import Floats


@dataclass(frozen=True)
class ConditionFit:
    """By protein: condition effects, their unscaled covariance, and the residual variance.

    `projection` maps a contrast onto what the protein's observed samples can estimate.
    """

    effects: Floats
    covariance: Floats
    projection: Floats
    variance: Floats
    df: Floats

    def contrast(self, case: int, control: int) -> tuple[Floats, Floats]:
        """Case minus control and its unscaled variance; NaN where it cannot be estimated."""
        vector = np.zeros(self.effects.shape[1])
        vector[[case, control]] = 1, -1
        estimable = np.abs(self.projection @ vector - vector).max(axis=1) < 1e-6
        difference, variance = self.effects @ vector, self.covariance @ vector @ vector
        return np.where(estimable, difference, np.nan), np.where(estimable, variance, np.nan)


def fit_conditions(values: Floats, weights: Floats, layout: Layout) -> ConditionFit:
    """Both arrays are proteins by samples; a weight of 0 marks a missing value.

    Batch effects are removed by centring within batches, so many batches (pairs) cost little.
    """
    conditions, batches = len(layout.conditions), layout.batches
    by_batch, by_condition = (
        summing(layout.batch, batches).T,
        summing(layout.condition, conditions).T,
    )
    batch_weight = weights @ by_batch

    def centred(matrix: Floats) -> Floats:
        return matrix - ratio((weights * matrix) @ by_batch, batch_weight)[:, layout.batch]

    cells = summing(layout.condition * batches + layout.batch, conditions * batches).T
    cell_weight = (weights @ cells).reshape(len(values), conditions, batches)
    normal = -ratio(cell_weight, batch_weight[:, None]) @ cell_weight.transpose(0, 2, 1)
    normal += np.eye(conditions) * cell_weight.sum(axis=2)[:, None]
    eigenvalues, vectors = np.linalg.eigh(normal)
    kept = eigenvalues > 1e-9 * weights.sum(axis=1, keepdims=True)
    inverse = ratio(np.ones(1), eigenvalues * kept)
    covariance = (vectors * inverse[:, None]) @ vectors.transpose(0, 2, 1)

    values = centred(np.where(weights > 0, values, 0))
    effects = (covariance @ ((weights * values) @ by_condition)[:, :, None])[:, :, 0]
    residual = values - centred(effects[:, layout.condition])
    df = ((weights > 0).sum(axis=1) - kept.sum(axis=1) - (batch_weight > 0).sum(axis=1)) * 1.0
    variance = ratio((weights * residual**2).sum(axis=1), df, np.nan)
    return ConditionFit(effects, covariance, covariance @ normal, variance, df)
