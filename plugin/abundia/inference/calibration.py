"""The default calibration: the probability that a group has a correct peptide of its own.

Wrong peptides fall on most proteins at one rate. Correct ones fall on a protein at a rate a, its
abundance in peptides, which is 0 if it is absent. EM learns the distribution of a, so a lone
peptide is doubted as far as lone peptides are rare among the correct ones of this very sample.
"""

import numpy as np
from scipy import sparse

from abundia.data.arrays import Flags, Floats

_RATES = np.r_[0, 2.0 ** np.arange(-1, 9)]
_MAX_LOGIT = 30.0
# With few correct peptides the rates are mostly prior, which must not make much of a poor one.
_MOST_GAIN = 10.0


def presence_logits(edges: sparse.csr_array, shares: sparse.csr_array, best: Floats) -> Floats:
    """Each group's log odds of presence, from its peptides' `best` probabilities alone."""
    degree = np.diff(edges.indptr)
    peptide = np.repeat(np.arange(len(best)), degree)
    unique = degree[peptide] == 1
    proteins = _database_size(edges, best)
    mean_rate = max(float(best[degree > 0].sum()), 1e-9) / proteins
    rates = mean_rate * _relative_sizes((1 - best) @ shares, proteins)
    alone = _mixture(best[peptide] * unique, edges, rates, proteins)
    # A shared peptide speaks for a group by its LP share, unless a rival is there in any case.
    log_absent = -np.logaddexp(0, alone)
    unexplained = np.exp((edges @ log_absent)[peptide] - log_absent[edges.indices])
    logit = _mixture(best[peptide] * shares.data * unexplained, edges, rates, proteins)
    log_none = np.log1p(-best) @ edges - 1e-300
    return np.minimum(logit, np.log(-np.expm1(log_none)) - log_none + np.log(_MOST_GAIN))


def refit_with_decoys(logit: Floats, decoy: Flags, counted: Flags) -> Floats:
    """Shift and scale the log odds by EM, with the `counted` decoys as known absentees.

    Absent targets are as common as decoys at any score. A prior keeps a handful of decoys from
    overturning what the probabilities say.
    """
    x = np.column_stack([np.ones(len(logit)), logit])[counted]
    prior, precision = np.array([np.log(2), 1.0]), np.diag([0.2, 2.0])
    theta = prior
    for _ in range(500):
        present = np.where(decoy[counted], 0, sigmoid(x @ theta))
        fitted = sigmoid(x @ theta - np.log(2))  # against absent targets and decoys together
        gradient = (present - fitted) @ x - precision @ (theta - prior)
        step = np.linalg.solve((x.T * (fitted * (1 - fitted))) @ x + precision, gradient)
        theta = np.maximum(theta + np.clip(step, -0.5, 0.5), [-np.inf, 0.1])
        if np.abs(step).max() < 1e-6:
            break
    return theta[0] + theta[1] * logit


def with_hidden_presence(
    probability: Floats, edges: sparse.csr_array, best: Floats, decoy: Flags
) -> Floats:
    """Allow for a group whose good peptides others explain: it may be there all the same.

    Nothing can show it, so it gets half the share of present groups, which never exceeds 0.5.
    """
    well_seen = -np.expm1(np.log1p(-(best**8)) @ edges)
    prior = probability[~decoy].sum() / max(int((~decoy).sum()), 1)
    return np.maximum(probability, 0.5 * prior * well_seen)


def rising_with(score: Floats, probability: Floats, decoy: Flags) -> Floats:
    """The nearest probabilities, by least squares, that never fall as the score rises.

    They are fitted to the targets; a decoy takes the value that its score falls on.
    """
    from scipy.optimize import isotonic_regression

    level, weight = np.unique(score, return_inverse=True)[1], np.where(decoy, 1e-6, 1)
    counts = np.bincount(level, weight)
    means = np.bincount(level, weight * probability) / counts
    return np.clip(isotonic_regression(means, weights=counts).x[level], 0, 1)


def sigmoid(logit: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, -logit))


def _database_size(edges: sparse.csr_array, best: Floats) -> float:
    """How many proteins the wrong peptides fell on or missed, judged by how often they coincide."""
    groups, degree = edges.shape[1], np.diff(edges.indptr)
    doubt = np.exp(np.log1p(-best) @ edges) + 1e-300
    hits = float(np.average((1 / np.maximum(degree, 1)) @ edges, weights=doubt))
    rate = hits
    for _ in range(100):  # the mean of a Poisson count without its zeros is rate / (1 - e^-rate)
        rate = hits * -np.expm1(-rate)
    wrong = float((1 - best)[degree > 0].sum())
    return float(np.clip(wrong / max(rate, 1e-9), 2 * groups if hits < 2 else groups, 20 * groups))


def _relative_sizes(wrong: Floats, proteins: float) -> Floats:
    """Above 1 for a group that attracts more wrong peptides than chance explains, as titin does."""
    usual = wrong.sum() / proteins + 1e-300
    return 1 + np.maximum(wrong - usual - 3 * np.sqrt(usual), 0) / usual


def _mixture(
    probability: Floats, edges: sparse.csr_array, mean_rate: Floats, proteins: float
) -> Floats:
    """Log odds per group, given the probability that each edge is a correct peptide of it.

    `mean_rate` is the number of correct peptides that those probabilities assume for each group.
    """
    groups, odds = edges.shape[1], probability / (1 - probability) / mean_rate[edges.indices]
    gain = np.column_stack(
        [np.bincount(edges.indices, np.log1p(rate * odds), minlength=groups) for rate in _RATES]
    )
    peak = (gain - _RATES).max(axis=1, keepdims=True)
    likelihood, silent = np.exp(gain - _RATES - peak), np.exp(-_RATES)
    prior = np.full(len(_RATES), 1 / len(_RATES))
    for _ in range(200):
        seen = (1 / (likelihood @ prior)) @ likelihood
        unseen = (proteins - groups) * silent / (silent @ prior)
        # One imagined protein per rate keeps a sample of five from ruling any rate out.
        prior = (prior * (seen + unseen) + 1) / (proteins + len(_RATES))
    some_correct = (likelihood * -np.expm1(-gain)) @ prior
    logit = np.log(some_correct + 1e-300) + peak[:, 0] - np.log(silent @ prior)
    return np.clip(logit, -_MAX_LOGIT, _MAX_LOGIT)
