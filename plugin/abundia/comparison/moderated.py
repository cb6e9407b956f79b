"""The default test for intensities: a moderated t-test, joined with the evidence of absence."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import expit, logit

from abundia.comparison.linear_model import fit_conditions
from abundia.comparison.pairs import Layout, summing
from abundia.comparison.profiles import Profiles, fit_profiles
from abundia.comparison.statistics import moderate, ratio, t_to_z, two_sided
from abundia.data.arrays import Flags, Floats, Integers

# Replicates cannot show a bias common to a condition, as from normalisation or ion competition.
_BIAS_LOG2 = 0.05
# The log odds of seeing an ion rise by about this much when its abundance doubles.
_DETECTION_SLOPE = 2.0


def compare_intensities(
    signal: Floats, group: Integers, groups: int, layout: Layout, pairs: Sequence[tuple[int, int]]
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each (case, control): every group's log2 fold change, its standard error and p-value."""
    by_group = summing(group, groups)
    profiles = fit_profiles(signal, group, groups, layout)
    precision = profiles.precision
    # Samples vary beyond what their ions' noise explains, which caps any one sample's weight.
    typical = np.median(1 / precision[precision > 0]) if precision.any() else 1.0
    levels = fit_conditions(profiles.level, precision / (1 + typical * precision), layout)
    ions = (by_group @ (signal > 0)).mean(axis=1)
    strength = ratio(precision.sum(axis=1), (precision > 0).sum(axis=1))
    covariates = np.log(ions + 1e-3), np.log(strength + 1e-3)
    variance, df = moderate(levels.variance, levels.df, covariates)

    surplus, information = (by_group @ part for part in _detections(signal > 0, layout))
    odds = fit_conditions(ratio(surplus, information), information, layout)
    covariates_of_odds = [np.log(information.mean(axis=1) + 0.01)]
    dispersion, odds_df = moderate(odds.variance, odds.df, covariates_of_odds)

    for case, control in pairs:
        change, unscaled = levels.contrast(case, control)
        disagreement = _disagreement(
            profiles, group, layout.condition == case, layout.condition == control
        )
        change = np.where(np.isnan(disagreement), np.nan, change)
        error = np.sqrt(variance * unscaled + disagreement + _BIAS_LOG2**2)
        log_odds, unscaled = odds.contrast(case, control)
        odds_error = np.sqrt(np.maximum(dispersion, 1) * unscaled)
        z, z_odds = t_to_z(change / error, df), t_to_z(log_odds / odds_error, odds_df)
        yield change, error, _joint_p(z, z_odds, _DETECTION_SLOPE * error / odds_error)


def _joint_p(z: Floats, z_odds: Floats, relative_precision: Floats) -> Floats:
    """Stouffer's weighted sum, in which detection never outweighs the intensities."""
    weight = np.minimum(relative_precision, 1)
    joint = (z + weight * z_odds) / np.hypot(1, weight)
    # Detection may weaken the case for a fold change, but cannot make one for its opposite.
    joint = np.where(joint * z < 0, 0, joint)
    return two_sided(np.where(np.isnan(z), z_odds, np.where(np.isnan(z_odds), z, joint)))


def _disagreement(profiles: Profiles, group: Integers, case: Flags, control: Flags) -> Floats:
    """The variance that a fold change gains from its ions' disagreement about it.

    This is DerSimonian and Laird's estimate; NaN where no ion was seen in both conditions.
    """
    by_group = summing(group, len(profiles.level))
    weights = [profiles.weight[:, side].sum(axis=1) for side in (case, control)]
    sums = [(profiles.weight * profiles.residual)[:, side].sum(axis=1) for side in (case, control)]
    departure = ratio(sums[0], weights[0]) - ratio(sums[1], weights[1])
    weight = ratio(weights[0] * weights[1], weights[0] + weights[1])
    count, total, squares = by_group @ (weight > 0), by_group @ weight, by_group @ weight**2
    excess = np.maximum(by_group @ (weight * departure**2) - (count - 1), 0)
    between = ratio(excess * (count > 1), total - ratio(squares, total))
    return ratio(between * squares, total**2, np.nan)


def _detections(seen: Flags, layout: Layout) -> tuple[Floats, Floats]:
    """Each detection minus its expectation, and its variance, if no protein changed.

    The log odds of a detection are those of the ion in its batch plus the depth of the sample.
    """
    by_batch = summing(layout.batch, layout.batches).T
    size = np.bincount(layout.batch)
    share = (seen @ by_batch) / size
    varies = ((share > 0) & (share < 1))[:, layout.batch]
    ease, depth = logit(np.clip(share, 0.01, 0.99)), np.zeros(seen.shape[1])

    def moments() -> tuple[Floats, Floats]:
        expected = expit(ease[:, layout.batch] + depth)
        return (seen - expected) * varies, expected * (1 - expected) * varies

    for _ in range(10):
        surplus, variance = moments()
        depth += np.clip(ratio(surplus.sum(axis=0), variance.sum(axis=0)), -1, 1)
        surplus, variance = moments()
        ease += np.clip(ratio(surplus @ by_batch, variance @ by_batch), -1, 1)
    surplus, variance = moments()
    return surplus, variance * (size / np.maximum(size - 1, 1))[layout.batch]
