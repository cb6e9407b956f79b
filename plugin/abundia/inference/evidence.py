"""The default score: peptide evidence, split by the linear program. No decoy label is used.

Evidence is in natural-log units, and higher is better.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from abundia.data.arrays import Floats
from abundia.inference.graph import Graph
from abundia.inference.linear_program import solve_cover, split_by_weight

# Beyond this, errors that PEPs do not model (a near-identical peptide, say) take over.
MIN_PEP = 1e-5
# What peptides are worth at most to a group that they do not need.
_PASSIVE_CEILING = 2.0


@dataclass(frozen=True)
class Split:
    """Each group's LP variable t, each edge's share of its peptide, and each group's score."""

    weight: Floats
    shares: sparse.csr_array
    score: Floats


def best_probabilities(graph: Graph, probability: Floats) -> Floats:
    """Each peptide's best PSM probability, kept short of certainty."""
    best = np.zeros(len(graph.peptides))
    np.maximum.at(best, graph.peptide_of, probability)
    return best * (1 - MIN_PEP)


def peptide_evidence(graph: Graph, probability: Floats) -> Floats:
    """The abundance b_j that enters the LP: mostly the best PSM, and a little for good repeats.

    The powers make poor PSMs count for next to nothing, however many there are.
    """
    best = best_probabilities(graph, probability)
    repeats = np.bincount(graph.peptide_of, probability**8) - best**8
    return _damped(-np.log1p(-(best**2))) + np.log1p(np.maximum(repeats, 0))


def split_evidence(graph: Graph, probability: Floats) -> Split:
    """Unique peptides count in full, and a group's LP share of shared ones with damping.

    A group whose peptides are all explained by others still ranks above one with only noise.
    """
    evidence, degree = peptide_evidence(graph, probability), np.diff(graph.edges.indptr)
    weight = solve_cover(graph.edges, evidence)
    shares = split_by_weight(graph.edges, weight)
    shared = evidence * (degree > 1)
    own = (evidence - shared) @ graph.edges + _damped(shared @ shares)
    passive = (shared / np.maximum(degree, 1)) @ graph.edges
    score = own + _PASSIVE_CEILING * passive / (passive + _PASSIVE_CEILING)
    return Split(weight, shares, score)


def _damped(evidence: Floats) -> Floats:
    """Linear at first and then logarithmic, so that two good witnesses beat one excellent one."""
    return 2 * np.log1p(evidence / 2)
