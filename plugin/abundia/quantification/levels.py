"""The second half of the latent model: how much of one protein there is against another.

A protein's brightness is the signal of its seen peptides over their response. It understates how
much proteins differ, since a scarce one shows its luckiest peptides only. What it lacks is
estimated twice from the peptides that were not seen, and the two are averaged:

- by Bonner and Liu's (2006) equation 2.2, the seen signal over the response of all theoretical
  peptides, with the weights of a variance between Poisson's and gamma's (Tweedie, power 1.5);
- from the log odds of seeing as many peptides as were seen, put on the scale of the first.

Logs are natural.
"""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Flags, Floats
from abundia.data.enzymes import Enzyme
from abundia.quantification.evidence import Evidence
from abundia.quantification.learning import MIN_PROTEINS, all_peptides, digestible, padded
from abundia.quantification.sharing import Assignment
from abundia.response.detection import coverage_offsets, logistic
from abundia.response.model import ResponseModel

# An average seen peptide would show nine times in ten if its protein were plentiful.
_PLENTY = 2.0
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
    peptides, count = all_peptides(assignment, enzyme), assignment.group_count
    response, odds = model.response_and_odds(peptides)
    known = len(assignment.peptides)
    # A peptide that went to another group counts neither as seen nor as missing.
    rows = padded(evidence.seen, len(peptides), 1) > 0
    protein, weight, odds = peptides.protein[rows], np.exp(response[rows] / 2), odds[rows]
    seen = padded(evidence.seen, len(peptides), 0)[rows]
    ratio = np.exp(padded(evidence.log_signal - response[:known], len(peptides), 0))[rows]

    def log_sum(values: Floats) -> Floats:
        sums = np.bincount(protein, values, count)
        return np.log(np.where(sums > 0, sums, np.nan))

    brightness = 2 * (log_sum(seen * weight * np.sqrt(ratio)) - log_sum(seen * weight))
    by_signal = log_sum(seen * weight * ratio) - log_sum(weight * logistic(odds + _PLENTY))
    coverage = padded(coverage_offsets(odds, seen, protein), count, 0)
    digested = digestible(assignment, enzyme) & np.isfinite(brightness)
    shortfall = _shortfall(by_signal - brightness, coverage, digested, counted)
    guess = _NO_SEQUENCE_SLOPE * log_sum(seen)
    if digested.any():
        guess += np.median((shortfall - guess)[digested])
    level = brightness + np.where(digested, shortfall, guess)
    deviations = (np.log(ratio) - brightness[protein])[seen > 0]
    sizes = np.bincount(protein, seen > 0, count)
    # One peptide's worth of a typical scatter keeps this defined for the smallest data.
    scatter = (deviations @ deviations + 1) / (len(deviations) - np.count_nonzero(sizes) + 1)
    return Levels(level, scatter / np.where(sizes > 0, sizes, np.nan), digested, response[:known])


def _shortfall(by_signal: Floats, coverage: Floats, digested: Flags, counted: bool) -> Floats:
    """What the level exceeds the brightness by."""
    if digested.sum() < MIN_PROTEINS or not coverage[digested].std():
        return by_signal
    slope, intercept = np.polyfit(coverage[digested], by_signal[digested], 1)
    return (by_signal + intercept + slope * coverage) / 2
