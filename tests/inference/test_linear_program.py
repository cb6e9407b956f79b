import numpy as np
import pulp
import pytest
from scipy import sparse

from abundia.inference.linear_program import solve_cover, split_by_weight


def random_graph(seed):
    rng = np.random.default_rng(seed)
    peptides, proteins = rng.integers(5, 40), rng.integers(3, 15)
    edges = rng.random((peptides, proteins)) < rng.uniform(0.05, 0.4)
    edges[np.arange(peptides), rng.integers(proteins, size=peptides)] = True
    # Whole numbers make many optima.
    abundance = rng.integers(1, 4, peptides) if seed % 2 else rng.gamma(1, 3, peptides)
    return edges, abundance.astype(float)


def literal_optimum(edges, abundance):
    """Equations 5 to 8 of the paper, with a variable for every edge."""
    problem = pulp.LpProblem("literal", pulp.LpMinimize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    t = [variable(f"t{k}", lowBound=0) for k in range(edges.shape[1])]
    d = {(j, k): variable(f"d{j}_{k}", lowBound=0) for j, k in np.argwhere(edges)}
    problem += pulp.lpSum(t)
    for (_, k), share in d.items():
        problem += share <= t[k]
    for j, total in enumerate(abundance):
        problem += pulp.lpSum(d[j, k] for k in np.flatnonzero(edges[j])) == float(total)
    problem.solve(pulp.HiGHS(msg=False, threads=1))
    return sum(each.value() for each in t)


@pytest.mark.parametrize("seed", range(40))
def test_the_reduced_program_solves_the_papers(seed):
    dense, abundance = random_graph(seed)
    edges = sparse.csr_array(dense.astype(float))
    cover = solve_cover(edges, abundance)
    split = split_by_weight(edges, cover).toarray() * abundance[:, None]
    assert split.sum(axis=1) == pytest.approx(abundance)
    assert (split[~dense] == 0).all()
    assert (split >= 0).all()
    optimum = literal_optimum(dense, abundance)
    assert cover.sum() == pytest.approx(optimum, rel=1e-7)
    assert split.max(axis=0).sum() == pytest.approx(optimum, rel=1e-7)


def test_a_tie_goes_to_the_protein_with_evidence_of_its_own():
    edges = sparse.csr_array(np.array([[1.0, 1], [0, 1], [1, 0]]))
    assert solve_cover(edges, np.array([5.0, 2, 1])).tolist() == pytest.approx([1, 4])
