"""The second half of the latent model: how much of one protein there is against another.

A protein's brightness is the signal of its seen peptides over their response. It understates how
much proteins differ, since a scarce one shows its luckiest peptides only. What it lacks is
estimated twice from the peptides that were not seen, and the two are averaged:

- by Bonner and Liu's (2006) equation 2.2, the seen signal over the response of all theoretical
  peptides, with the weights of a variance between Poisson's and gamma's (Tweedie, power 1.5);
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
from abundia.response.detection import coverage_offsets, logistic
from abundia.response.model import ResponseModel

# The log odds of an average seen peptide if its protein were plentiful: it would hardly be missed.
_PLENTY = 5.0
# No peptide is so unlikely that seeing it may outweigh all else.
_LEAST_ODDS = -6.0
# Nor may a linear model's wild extrapolation; this is how far a log response may be from typical.
_WIDEST = 5.0
# Coverage shares its sampling error with the shortfall, which about doubles their fitted slope.
_MOST_COVERAGE_SLOPE = 0.35
# How levels from intensities rise with coverage. Counts that rise less are saturated.
_UNSATURATED_SLOPE = 1.25
# More peptides mean more protein (slope 1) or a longer one (slope 0).
_NO_SEQUENCE_SLOPE = 0.5


@dataclass(frozen=True)
class Levels:
    """Each group's log abundance where its profile is 0, and that level's variance.

    `digested` marks the groups whose unseen peptides were known. `log_response` is that of each of
    the assignment's peptides.
    """

    level: Floats
    variance: Floats
    digested: Flags
    log_response: Floats


def estimate_levels(
    assignment: Assignment, evidence: Evidence, model: ResponseModel, enzyme: Enzyme, counted: bool
) -> Levels:
    (peptides, theoretical), count = all_peptides(assignment, enzyme), assignment.group_count
    response, odds = model.response_and_odds(peptides)
    response = response.clip(*(np.median(response) + np.array([-_WIDEST, _WIDEST])))
    protein, known = peptides.protein, len(assignment.peptides)
    weight, odds = np.exp(response / 2), odds.clip(min=_LEAST_ODDS)
    seen = padded(evidence.seen, len(peptides), 0)
    residual = np.nan_to_num(padded(evidence.log_signal - response[:known], len(peptides), 0))
    # Other peptides are pieces of theoretical ones: their signal counts, but they were not due,
    # unless they are all there is. A peptide that went to another group is not missed either.
    due = theoretical | (np.bincount(protein, seen * theoretical, count) == 0)[protein]
    due[:known] &= evidence.seen > 0

    def log_sum(values: Floats) -> Floats:
        sums = np.bincount(protein, values, count)
        return np.log(np.where(sums > 0, sums, np.nan))

    shown = seen * due * weight
    brightness = 2 * (log_sum(shown * np.exp(residual / 2)) - log_sum(shown))
    expected = log_sum(due * weight * logistic(odds + _PLENTY))
    by_signal = log_sum(seen * weight * np.exp(residual)) - expected
    coverage = padded(coverage_offsets(odds[due], seen[due], protein[due]), count, 0)
    digested = digestible(assignment, enzyme) & np.isfinite(brightness)
    level = brightness + _NO_SEQUENCE_SLOPE * log_sum(seen)
    if digested.any():
        blend = _blend(brightness[digested], by_signal[digested], coverage[digested], counted)
        level += np.median(blend - level[digested])
        level[digested] = blend
    variance = _variance((residual - brightness[protein])[seen > 0], protein[seen > 0], count)
    return Levels(level, variance, digested, response[:known])


def _variance(deviations: Floats, protein: Integers, count: int) -> Floats:
    """The peptides' pooled scatter over their number. A prior of 1 keeps it defined for few."""
    sizes = np.bincount(protein, minlength=count)
    scatter = (deviations @ deviations + 1) / (len(deviations) - np.count_nonzero(sizes) + 1)
    return scatter / np.where(sizes > 0, sizes, np.nan)


def _blend(brightness: Floats, by_signal: Floats, coverage: Floats, counted: bool) -> Floats:
    """The level of proteins with a sequence; by their signal alone if there are few."""
    if len(coverage) < MIN_PROTEINS or np.ptp(coverage) < 1e-6:
        return by_signal
    coverage, shortfall = coverage - coverage.mean(), by_signal - brightness
    slope = np.clip(np.polyfit(coverage, shortfall, 1)[0], 0, _MOST_COVERAGE_SLOPE)
    level = (by_signal + brightness + shortfall.mean() + slope * coverage) / 2
    if counted:
        level += max(0, _UNSATURATED_SLOPE - np.polyfit(coverage, level, 1)[0]) * coverage
    return level
