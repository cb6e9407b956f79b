"""From PSMs to the probability that a peptide is correct.

The best of many PSMs overstates a peptide, the more so the more runs there are. Its log odds are

    z = w . x,

where x holds 1, the log odds of the best PSM, and the clues below. With decoys, the weights w are
fitted to this very search: a wrong peptide is a decoy as often as a target, so at a given x

    targets : decoys = (1 + exp(z)) : 1.

A normal prior draws w towards its defaults, which are used as they are without decoys. A clue that
tells nothing here gets no weight. No clue depends on whether a peptide is a decoy. This is the
target-decoy posterior of Käll et al. (2008), for peptides and with more than the score.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from abundia.data.arrays import Flags, Floats, Integers, expand_ranges
from abundia.data.enzymes import TRYPSIN
from abundia.inference.graph import CHUNK_ROWS, Graph
from abundia.inference.odds import logit, sigmoid
from abundia.response.peptides import place_peptides, recognise_enzyme
from abundia.response.storage import default_model

# No PSM's probability is believed closer than this to 0 or 1.
_MIN_PEP = 1e-5
# A PSM counts as a good one by this power of its probability: 0.43 at 0.9, and nothing below 0.6.
_GOOD_POWER = 8
# Above log odds of _KNEE (a probability of 0.95) more adds ever less: half at _DAMPING further.
# Errors that neither decoys nor probabilities show, such as a match to a near-identical peptide,
# make two good peptides worth more than one excellent one.
_KNEE, _DAMPING = 3.0, 2.0
# Log odds from which a peptide may have lent its spectra to a longer one: a probability of 0.88.
_GOOD = 2.0
# The detection model's log odds are kept to the range in which it has examples.
_DETECTABILITY_RANGE = -6.0, 2.0


@dataclass(frozen=True)
class Clue:
    """A value per peptide, and the mean and standard deviation of the prior on its weight."""

    values: Floats
    weight: float = 0.0
    doubt: float = 0.5


@dataclass(frozen=True)
class Matches:
    """Per peptide: its number of PSMs, and the largest and the sum of their probabilities.

    `good` is the number of good PSMs, counted softly.
    """

    count: Integers
    best: Floats
    total: Floats
    good: Floats

    @property
    def repeats(self) -> Floats:
        """ln(1 + the good PSMs besides the best)."""
        return np.log1p(np.maximum(self.good - self.best**_GOOD_POWER, 0))


def count_matches(graph: Graph, probability: Floats) -> Matches:
    """All that inference keeps of the PSMs."""
    size = len(graph.peptides)
    count, (best, total, good) = np.zeros(size, dtype=np.intp), np.zeros((3, size))
    for first in range(0, len(probability), CHUNK_ROWS):
        rows = slice(first, first + CHUNK_ROWS)
        peptide, part = graph.peptide_of[rows], probability[rows].astype(float)
        np.maximum.at(best, peptide, part)
        count += np.bincount(peptide, minlength=size)
        total += np.bincount(peptide, part, size)
        good += np.bincount(peptide, part**_GOOD_POWER, size)
    return Matches(count, best, total, good)


def search_clues(graph: Graph, matches: Matches) -> dict[str, Clue]:
    """What the PSMs and the sequences say. The default weights are about those of real searches."""
    poor = np.maximum(matches.count - 1 - (matches.total - matches.best), 0)
    return {
        "constant": Clue(np.ones(len(poor)), 0.0, 2.0),
        "best PSM": Clue(logit(matches.best.clip(_MIN_PEP, 1 - _MIN_PEP)), 1.0, 0.3),
        "good repeats": Clue(matches.repeats, 1.0),
        "poor repeats": Clue(np.log1p(poor), -0.5),
        "detectability": Clue(_detectability(graph.peptides, matches.best), 0.3),
    }


def fit_weights(clues: dict[str, Clue], decoy: Flags | None) -> Floats:
    """The most probable weights, by Fisher scoring; the defaults if there are no decoys."""
    default = np.array([clue.weight for clue in clues.values()])
    if decoy is None:
        return default
    x = np.column_stack([clue.values for clue in clues.values()])
    precision = np.array([clue.doubt**-2 for clue in clues.values()])

    def loss(weights: Floats) -> float:
        z = x @ weights
        fit = np.logaddexp(np.log(2), z).sum() - np.logaddexp(0, z[~decoy]).sum()
        return float(fit + precision @ (weights - default) ** 2 / 2)

    weights, before = default, loss(default)
    for _ in range(50):
        z = x @ weights
        among_targets, among_all = sigmoid(z), sigmoid(z - np.log(2))
        gradient = (among_targets * ~decoy - among_all) @ x - precision * (weights - default)
        information = (x.T * (among_all * (among_targets - among_all))) @ x + np.diag(precision)
        step = np.linalg.solve(information, gradient)
        while (after := loss(weights + step)) > before and np.abs(step).max() > 1e-9:
            step /= 2
        weights, before = weights + step, after
        if np.abs(step).max() < 1e-5:
            break
    return weights


def peptide_probabilities(graph: Graph, clues: dict[str, Clue], weights: Floats) -> Floats:
    """From z, damped, and at most even for a peptide that extends a shared one."""
    z = sum(weight * clue.values for weight, clue in zip(weights, clues.values(), strict=True))
    z = np.minimum(z, _KNEE + _DAMPING * np.log1p(np.maximum(z - _KNEE, 0) / _DAMPING))
    extending = extends_shared(graph.peptides, graph.edges, z > _GOOD)
    return sigmoid(np.where(extending, np.minimum(z, 0), z))


def extends_shared(peptides: list[str], edges: sparse.csr_array, good: Flags) -> Flags:
    """The peptides that start or end with a `good` one which their groups share with others.

    Half their fragments are those of the shorter one, so a variant of it that the search lacks,
    from any of its proteins, matches them well.
    """
    degree, extending = np.diff(edges.indptr), np.zeros(len(peptides), dtype=bool)
    shared = np.flatnonzero(good & (degree > 1))
    candidates = np.flatnonzero(edges @ edges[shared].sum(axis=0))
    for direction in (1, -1):
        texts = np.array([peptides[at][::direction] for at in candidates.tolist()], dtype=str)
        order, stems = np.argsort(texts), texts[np.searchsorted(candidates, shared)]
        first = np.searchsorted(texts[order], stems, side="right")
        last = np.searchsorted(texts[order], np.char.add(stems, "~"))
        stem, position = expand_ranges(first, last - first)
        short, long = shared[stem], candidates[order[position]]
        common = edges[short].multiply(edges[long]).sum(axis=1)
        extending[long[(common > 0) & (common < degree[short])]] = True
    return extending


def _detectability(sequences: list[str], best: Floats) -> Floats:
    """Log odds of being seen, against the mean of the correct peptides; 0 if they are not tryptic.

    The neighbouring residues are left out, since those of decoys are seldom known.
    """
    peptides = place_peptides(sequences)
    if recognise_enzyme(peptides) != TRYPSIN:
        return np.zeros(len(sequences))
    odds = default_model().log_odds(peptides).clip(*_DETECTABILITY_RANGE)
    return odds - np.average(odds, weights=best + _MIN_PEP)
