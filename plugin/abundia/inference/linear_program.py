"""The linear program of Huang, Zhu and He (2012), equations 5 to 8, in its reduced form.

Minimising the sum of each protein's largest share t_k is a covering problem in t alone:

    minimise sum_k t_k,  so that  sum_{k holds j} t_k >= b_j  for every peptide j,  and t >= 0,

where b_j is the peptide's abundance.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from abundia.data.arrays import Floats

# Small enough to choose among the optima without leaving them.
_TIE_BREAK = 1e-4
# In that choice, what a shared peptide's abundance counts beside a unique one's: it only settles
# ties between groups that have nothing of their own.
_SHARED_SUPPORT = 0.05


@dataclass(frozen=True)
class Split:
    """Each group's variable t, and each edge's share of its peptide."""

    weight: Floats
    shares: sparse.csr_array


def solve_cover(edges: sparse.csr_array, abundance: Floats) -> Floats:
    """An optimal t. Among optima, it favours the groups with the most abundance of their own."""
    degree = np.diff(edges.indptr)
    cover = np.zeros(edges.shape[1])
    np.maximum.at(cover, edges.indices[edges.indptr[:-1][degree == 1]], abundance[degree == 1])
    # Unique peptides give lower bounds, which on real data already cover most shared ones.
    deficit = abundance - edges @ cover
    rows = np.flatnonzero((degree > 1) & (deficit > 0))
    if len(rows):
        support = (abundance * np.where(degree == 1, 1, _SHARED_SUPPORT)) @ edges
        cost = 1 + _TIE_BREAK / (1 + np.log1p(support))
        cover += _solve(_binding(edges[rows], deficit[rows]), cost)
    return cover


def split_by_weight(edges: sparse.csr_array, weight: Floats) -> sparse.csr_array:
    """Each edge's share of its peptide, in proportion to the groups' weights (equal if all 0)."""
    degree = np.diff(edges.indptr)
    total = np.repeat(edges @ weight, degree)
    equal = 1 / np.repeat(degree, degree)
    share = np.divide(weight[edges.indices], total, out=equal, where=total > 0)
    return sparse.csr_array((share, edges.indices, edges.indptr), shape=edges.shape)


def _binding(edges: sparse.csr_array, deficit: Floats) -> dict[tuple[int, ...], float]:
    """Of the peptides with the same groups, only the largest deficit binds."""
    groups, bounds = edges.indices.tolist(), edges.indptr.tolist()
    needs: dict[tuple[int, ...], float] = {}
    for row, need in enumerate(deficit.tolist()):
        key = tuple(groups[bounds[row] : bounds[row + 1]])
        needs[key] = max(need, needs.get(key, 0.0))
    return needs


def _solve(needs: dict[tuple[int, ...], float], cost: Floats) -> Floats:
    import pulp

    problem = pulp.LpProblem("cover", pulp.LpMinimize)
    groups = sorted({group for key in needs for group in key})
    # PuLP 3.3.0 has only the class, and PuLP 4 only the method.
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    extra = {group: variable(f"t{group:09d}", lowBound=0) for group in groups}
    problem += pulp.lpSum(float(cost[group]) * extra[group] for group in groups)
    for key, need in needs.items():
        problem += pulp.lpSum(extra[group] for group in key) >= need
    problem.solve(pulp.HiGHS(msg=False, threads=1))
    solution = np.zeros(len(cost))
    solution[groups] = [extra[group].value() for group in groups]
    return np.maximum(solution, 0)
