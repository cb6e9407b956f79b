"""Variance moderation, signed z-scores and q-values.

    posterior variance = (d0 * s0² + d * s²) / (d0 + d)

s² is a protein's residual variance with d degrees of freedom, and s0² and d0 are those of the
prior that all proteins give (Smyth 2004).
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from abundia.data.arrays import Floats, Integers

# Proteins never have quite the same variance, whatever the estimate of their spread says.
_MAX_PRIOR_DF = 50.0
# With fewer proteins for each of its terms, a trend would follow chance.
_PROTEINS_PER_TERM = 20


def moderate(variance: Floats, df: Floats, covariates: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Posterior variances and their degrees of freedom, after Smyth (2004).

    The prior is a scaled inverse chi-square fitted by the moments of the log variances. Its
    scale follows a quadratic trend in each covariate, if there are proteins enough.
    """
    known = (df > 0) & (variance > 1e-12)
    if known.sum() < 3:
        return np.where(known, variance, np.nan), df
    terms = [np.clip(c, c[known].min(), c[known].max()) ** k for c in covariates for k in (1, 2)]
    if known.sum() < _PROTEINS_PER_TERM * (len(terms) + 1):
        terms = []
    trend = np.column_stack([np.ones(len(df)), *terms])
    half = df[known] / 2
    logs = np.log(variance[known]) - special.digamma(half) + np.log(half)
    noise = special.polygamma(1, half)
    scale = 1 / np.sqrt(noise)
    fitted = trend @ np.linalg.lstsq(trend[known] * scale[:, None], logs * scale)[0]
    spread = np.average((logs - fitted[known]) ** 2 - noise, weights=1 / noise)
    prior_df = min(2 * _inverse_trigamma(max(float(spread), 1e-3)), _MAX_PRIOR_DF, df[known].sum())
    prior = np.exp(fitted + special.digamma(prior_df / 2) - np.log(prior_df / 2))
    return (prior_df * prior + df * np.nan_to_num(variance)) / (prior_df + df), prior_df + df


def condition_means(
    logs: Floats, condition: Integers, count: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """By protein: each condition's mean and size, and the moderated variance with its df."""
    seen, by_condition = np.isfinite(logs), np.eye(count)[condition]
    sizes = seen @ by_condition
    means = ratio(np.nan_to_num(logs) @ by_condition, sizes, np.nan)
    df = (sizes - 1).clip(min=0).sum(axis=1)
    squares = np.nansum((logs - means[:, condition]) ** 2, axis=1)
    return means, sizes, *moderate(ratio(squares, df, np.nan), df, [])


def t_to_z(t: Floats, df: Floats) -> Floats:
    """The normal deviate with the sign and the p-value of a t statistic."""
    return -np.sign(t) * special.ndtri(np.maximum(special.stdtr(df, -np.abs(t)), 1e-300))


def two_sided(z: Floats) -> Floats:
    return np.maximum(2 * special.ndtr(-np.abs(z)), 1e-300)


def benjamini_hochberg(p_value: Floats) -> Floats:
    """q-values of the p-values that are not NaN."""
    order = np.argsort(p_value)[: np.isfinite(p_value).sum()]
    q_value = np.full(len(p_value), np.nan)
    adjusted = p_value[order] * len(order) / np.arange(1, len(order) + 1)
    q_value[order] = np.minimum.accumulate(adjusted[::-1])[::-1]
    return q_value


def blanchard_roquain(p_value: Floats) -> Floats:
    """q-values by the one-stage adaptive step-up rule of Blanchard and Roquain (2009).

    At level q, the i-th of m p-values passes below q * min((1 - q) * i / (m - i + 1), 1), which
    counts the proteins before it as changed. From q = 0.5 on, Benjamini and Hochberg's stand in.
    """
    order = np.argsort(p_value)[: np.isfinite(p_value).sum()]
    rank, q_value = np.arange(1, len(order) + 1), benjamini_hochberg(p_value).clip(min=0.5)
    needed = p_value[order] * rank[::-1] / rank
    level = np.where(needed < 0.25, 2 * needed / (1 + np.sqrt(np.abs(1 - 4 * needed))), np.inf)
    level = np.minimum(np.maximum(level, p_value[order]), q_value[order])
    q_value[order] = np.minimum.accumulate(level[::-1])[::-1]
    return q_value


def storey(p_value: Floats) -> Floats:
    """q-values scaled by the share of true nulls, estimated at lambda = 0.5."""
    tested = max(int(np.isfinite(p_value).sum()), 1)
    return min(1.0, 2 * (int((p_value > 0.5).sum()) + 1) / tested) * benjamini_hochberg(p_value)


def ratio(numerator: Floats, denominator: Floats, otherwise: float = 0.0) -> Floats:
    """The quotient where the denominator is positive."""
    shape = np.broadcast_shapes(np.shape(numerator), np.shape(denominator))
    return np.divide(numerator, denominator, out=np.full(shape, otherwise), where=denominator > 0)


def _inverse_trigamma(value: float) -> float:
    root = 0.5 + 1 / value
    for _ in range(50):
        trigamma = special.polygamma(1, root)
        root += trigamma * (1 - trigamma / value) / special.polygamma(2, root)
    return float(root)
