"""Which theoretical peptides get seen: logistic regression with a latent offset per protein.

    P(peptide j of protein k is seen) = logistic(c_k + x_j . w),

with the descriptors x, and normal priors on the offsets c and the weights w. This is peptide
detectability (Tang et al. 2006), with the protein's abundance in c.
"""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.data.enzymes import Enzyme
from abundia.response.descriptors import MISSED_CLEAVAGES, WIDTH, describe, describe_in_chunks
from abundia.response.peptides import Peptides

# The precision of the prior on each weight: it takes about a hundred peptides to move one.
_PENALTY = 20.0
# Of the offsets, in squared log odds; wide enough for proteins with one peptide seen, or all.
_OFFSET_VARIANCE = 4.0
# More peptides than this add time but no accuracy.
_MOST_PEPTIDES = 20_000
# Newton steps; further ones change the odds by less than their error.
_STEPS = 6


@dataclass(frozen=True)
class Detection:
    """Log odds of being seen, relative to the average seen peptide of the same protein."""

    weights: Floats
    intercept: float

    @classmethod
    def by_cleavage(cls) -> "Detection":
        """For want of data: each missed cleavage makes a peptide twenty times less likely."""
        return cls(np.where(np.arange(WIDTH) == MISSED_CLEAVAGES, -3.0, 0.0), 0.0)

    def from_descriptors(self, table: Floats) -> Floats:
        return np.einsum("ij,j->i", table, self.weights) + self.intercept

    def predict(self, peptides: Peptides, enzyme: Enzyme) -> Floats:
        odds = np.empty(len(peptides))
        for rows, table in describe_in_chunks(peptides, enzyme):
            odds[rows] = self.from_descriptors(table)
        return odds


def logistic(log_odds: Floats) -> Floats:
    """The probability. Importing scipy.special for it would slow every command down."""
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def fit_detection(
    peptides: Peptides, seen: Floats, enzyme: Enzyme, prior: Detection | None = None
) -> Detection:
    """Newton's method, drawn towards the `prior`. `seen` is each peptide's share of samples.

    Beyond `_MOST_PEPTIDES`, evenly spaced proteins stand for all.
    """
    protein = np.unique(peptides.protein, return_inverse=True)[1]
    stride = -(-len(peptides) // _MOST_PEPTIDES)
    rows = np.flatnonzero(protein % stride == 0)
    rows = rows[np.argsort(protein[rows], kind="stable")]
    table, seen = describe(peptides[rows], enzyme).astype(float), seen[rows]
    protein = protein[rows] // stride
    firsts = np.flatnonzero(np.diff(protein, prepend=-1))
    centre = np.zeros(WIDTH) if prior is None else prior.weights
    table -= (mean := np.average(table, axis=0, weights=seen))
    weights = centre.copy()
    for _ in range(_STEPS):
        log_odds = table @ weights
        chance = logistic(log_odds + coverage_offsets(log_odds, seen, protein)[protein])
        spread = np.sqrt(chance * (1 - chance))[:, None]
        scaled = table * spread
        # The offsets are eliminated from the Hessian by their Schur complement.
        crossed = np.add.reduceat(scaled * spread, firsts)
        own = np.add.reduceat(spread**2, firsts) + 1 / _OFFSET_VARIANCE
        hessian = scaled.T @ scaled - crossed.T @ (crossed / own) + _PENALTY * np.eye(WIDTH)
        gradient = (seen - chance) @ table - _PENALTY * (weights - centre)
        step = np.linalg.solve(hessian, gradient)
        weights += step / max(1, np.std(table @ step) / 2)
    return Detection(weights, -float(mean @ weights))


def coverage_offsets(log_odds: Floats, seen: Floats, protein: Integers) -> Floats:
    """For each protein, the offset of the log odds at which as many peptides would be seen as were.

    A weak normal prior keeps it finite where all or none were seen.
    """
    count = np.bincount(protein, seen)
    offset = np.zeros(len(count))
    for _ in range(30):
        chance = logistic(log_odds + offset[protein])
        slope = np.bincount(protein, chance * (1 - chance)) + 1 / _OFFSET_VARIANCE
        step = (count - np.bincount(protein, chance) - offset / _OFFSET_VARIANCE) / slope
        offset += step.clip(-1.5, 1.5)
        if np.abs(step).max(initial=0) < 1e-6:
            break
    return offset
