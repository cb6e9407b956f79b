"""The second half of the latent model: how much of one protein there is against another.

A protein's brightness is the signal of its seen peptides over their response, with the weights of
a variance between Poisson's and gamma's (Tweedie, power 1.5). It understates how much proteins
differ, since a scarce one shows its luckiest peptides only. What it lacks is estimated twice from
the peptides that were not seen, and the two are averaged:

- by Bonner and Liu's (2006) equation 2.2, with the response of all theoretical peptides;
- from its coverage: the log odds at which as many peptides would be seen as were.

Logs are natural.
"""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Flags, Floats, Integers
from abundia.data.enzymes import Enzyme
from abundia.quantification.evidence import Evidence
from abundia.quantification.learning import MIN_PROTEINS, all_peptides, digestible, padded
from abundia.quantification.sharing import Assignment
from abundia.response.boosted import centre_within
from abundia.response.detection import coverage_offsets, logistic
from abundia.response.model import ResponseModel

# The log odds of an average seen peptide if its protein were plentiful: it would hardly be missed.
_PLENTY = 5.0
# No peptide is so unlikely that seeing it may outweigh all else.
_LEAST_ODDS = -6.0
# Nor may a linear model's wild extrapolation; this is how far a log response may be from typical.
_WIDEST = 5.0
# Coverage shares its sampling error with the shortfall, which inflates their fitted slope.
_MOST_COVERAGE_SLOPE = 0.3
# How levels from intensities rise with coverage. Counts that rise less are saturated.
_UNSATURATED_SLOPE = 1.25
# More peptides mean more protein (slope 1) or a longer one (slope 0).
_NO_SEQUENCE_SLOPE = 0.5


@dataclass(frozen=True)
class Levels:
    """Each group's log abundance where its profile is 0, and the variance of its brightness.

    `digested` marks the groups whose unseen peptides were known. `log_response` is that of each of
    the assignment's peptides.
    """

    level: Floats
    variance: Floats
    digested: Flags
    log_response: Floats


@dataclass(frozen=True)
class _Clues:
    """For each group: `by_signal` is equation 2.2, and `size` the log number of peptides seen."""

    brightness: Floats
    by_signal: Floats
    coverage: Floats
    size: Floats
    variance: Floats


def estimate_levels(
    assignment: Assignment, evidence: Evidence, model: ResponseModel, enzyme: Enzyme, counted: bool
) -> Levels:
    peptides, theoretical = all_peptides(assignment, enzyme)
    response, odds = model.response_and_odds(peptides)
    response = response.clip(*(np.median(response) + np.array([-_WIDEST, _WIDEST])))
    odds = odds.clip(min=_LEAST_ODDS)
    clues = _gather(evidence, peptides.protein, theoretical, response, odds)
    digested = digestible(assignment, enzyme) & np.isfinite(clues.brightness)
    level = clues.brightness + _NO_SEQUENCE_SLOPE * clues.size
    if digested.any():
        blend = _blend(clues, digested, counted)
        level += np.median(blend - level[digested])
        level[digested] = blend
    return Levels(level, clues.variance, digested, response[: len(assignment.peptides)])


def _gather(
    evidence: Evidence, protein: Integers, theoretical: Flags, response: Floats, odds: Floats
) -> _Clues:
    count, known, weight = len(evidence.profile), len(evidence.seen), np.exp(response / 2)
    seen = padded(evidence.seen, len(protein), 0)
    residual = np.nan_to_num(padded(evidence.log_signal - response[:known], len(protein), 0))
    # Other peptides are pieces of theoretical ones: their signal counts, but they were not due,
    # unless they are all there is. A peptide that went to another group is not missed either.
    due = theoretical | (np.bincount(protein, seen * theoretical, count) == 0)[protein]
    due[:known] &= evidence.seen > 0

    def log_sum(values: Floats) -> Floats:
        sums = np.bincount(protein, values, count)
        return np.log(np.where(sums > 0, sums, np.nan))

    signal = seen * weight * np.exp(residual)
    brightness = log_sum(due * signal) - log_sum(due * seen * weight)
    return _Clues(
        brightness=brightness,
        by_signal=log_sum(signal) - log_sum(due * weight * logistic(odds + _PLENTY)),
        coverage=padded(coverage_offsets(odds[due], seen[due], protein[due]), count, 0),
        size=log_sum(seen),
        variance=_variance(residual[seen > 0], protein[seen > 0], count),
    )


def _variance(residual: Floats, protein: Integers, count: int) -> Floats:
    """The peptides' pooled scatter over their number. A prior of 1 keeps it defined for few."""
    sizes, deviations = np.bincount(protein, minlength=count), centre_within(residual, protein)
    scatter = (deviations @ deviations + 1) / (len(deviations) - np.count_nonzero(sizes) + 1)
    return scatter / np.where(sizes > 0, sizes, np.nan)


def _blend(clues: _Clues, rows: Flags, counted: bool) -> Floats:
    """The level of the proteins with a sequence; by their signal alone if there are few."""
    brightness, by_signal, coverage = (
        clues.brightness[rows],
        clues.by_signal[rows],
        clues.coverage[rows],
    )
    if len(coverage) < MIN_PROTEINS or np.ptp(coverage) < 1e-6:
        return by_signal
    coverage, shortfall = coverage - coverage.mean(), by_signal - brightness
    slope = np.clip(np.polyfit(coverage, shortfall, 1)[0], 0, _MOST_COVERAGE_SLOPE)
    level = (by_signal + brightness + shortfall.mean() + slope * coverage) / 2
    if counted:
        level += max(0, _UNSATURATED_SLOPE - np.polyfit(coverage, level, 1)[0]) * coverage
    # Empirical Bayes: an extreme level that rests on a peptide or two is partly luck.
    error = clues.variance[rows] / 2
    return level - (level - level.mean()) * error / (level.var() + error)
