"""Boosted symmetric trees, with a latent offset per protein that is refitted after every tree.

    trees(x) = sum_t leaf_t(x),   leaf value = rate * (sum of residuals) / (count + penalty),

as in Friedman (2001). scikit-learn's boosting has no such offsets and no public form of its trees.
In a symmetric tree, all nodes of a level ask the same question, so that a prediction is a few
comparisons and a look-up.
"""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Floats, Integers

# Tests per tree. Stored models depend on it.
DEPTH = 5
# Thresholds per column, and the columns that a tree may ask about: a quarter, for speed.
_BINS, _COLUMNS_PER_TREE = 24, 14
# In peptides: a leaf with this many gets half its mean, so small data are hardly fitted.
_LEAF_PENALTY = 40.0


@dataclass(frozen=True)
class Trees:
    """Tree t adds `leaves[t, n]`; the bits of n, from the top, say which of its tests hold.

    Test k of tree t is `x[columns[t, k]] > thresholds[t, k]`.
    """

    columns: Integers
    thresholds: Floats
    leaves: Floats

    def predict(self, table: Floats) -> Floats:
        total = np.zeros(len(table))
        limits = self.thresholds.astype(table.dtype)
        for columns, thresholds, leaves in zip(self.columns, limits, self.leaves, strict=True):
            leaf = np.zeros(len(table), dtype=np.uint8)
            for column, threshold in zip(columns, thresholds, strict=True):
                leaf += leaf
                leaf += (table[:, column] > threshold).view(np.uint8)
            total += leaves.take(leaf)
        return total

    def followed_by(self, others: "Trees", weight: float) -> "Trees":
        """These trees times `weight`, plus the others."""
        return Trees(
            np.vstack([self.columns, others.columns]),
            np.vstack([self.thresholds, others.thresholds]),
            np.vstack([self.leaves * weight, others.leaves]),
        )


def empty_trees(count: int = 0) -> Trees:
    """Trees that predict 0."""
    shape = count, DEPTH
    return Trees(np.zeros(shape, np.intp), np.zeros(shape), np.zeros((count, 2**DEPTH)))


def boost(table: Floats, target: Floats, protein: Integers, rounds: int, rate: float) -> Trees:
    """Trees for `target` = offset of `protein` + trees(`table`), by least squares."""
    edges = [_edges(column) for column in table.T]
    bins = [np.searchsorted(cuts, column) for cuts, column in zip(edges, table.T, strict=True)]
    size, residual = np.bincount(protein).clip(min=1), target.astype(float)
    trees, rng = empty_trees(rounds), np.random.default_rng(0)
    for tree in range(rounds):
        residual -= (np.bincount(protein, residual) / size)[protein]
        tried = rng.permutation(len(bins))[:_COLUMNS_PER_TREE]
        # Half of the rows choose the tests, which is faster and overfits less.
        rows = np.flatnonzero(rng.random(len(target)) < 0.5)
        tests = _choose_tests(np.array([bins[at][rows] for at in tried]), residual[rows])
        leaf = np.zeros(len(target), dtype=np.intp)
        for level, (choice, cut) in enumerate(tests):
            column = tried[choice]
            leaf = 2 * leaf + (bins[column] > cut)
            trees.columns[tree, level], trees.thresholds[tree, level] = column, edges[column][cut]
        count = np.bincount(leaf, minlength=2**DEPTH) + _LEAF_PENALTY
        trees.leaves[tree] = rate * np.bincount(leaf, residual, 2**DEPTH) / count
        residual -= trees.leaves[tree][leaf]
    return trees


def _edges(column: Floats) -> Floats:
    """_BINS - 1 ascending thresholds, at quantiles, and clear of any value's rounding error."""
    levels = np.linspace(0.01, 0.99, _BINS - 1)
    cuts = np.unique(np.round(np.quantile(column, levels, method="lower").astype(float), 3)) + 7e-4
    return np.pad(cuts, (0, _BINS - 1 - len(cuts)), mode="edge")


def _choose_tests(bins: Integers, residual: Floats) -> list[tuple[int, int]]:
    """For each level, the row of `bins` and the bin above which to split for the most gain."""
    tests, leaf = [], np.zeros(len(residual), dtype=np.intp)
    for level in range(DEPTH):
        shape, cells = (len(bins), 2**level, _BINS), 2**level * _BINS
        index = bins + leaf * _BINS
        sums = np.reshape([np.bincount(at, residual, cells) for at in index], shape).cumsum(axis=2)
        counts = np.reshape([np.bincount(at, None, cells) for at in index], shape).cumsum(axis=2)
        gain = sums**2 / (counts + _LEAF_PENALTY)
        gain += (sums[..., -1:] - sums) ** 2 / (counts[..., -1:] - counts + _LEAF_PENALTY)
        # Rounding lets the first of several equal splits win on every machine.
        best = np.round(gain.sum(axis=1)[:, :-1], 6).argmax()
        choice, cut = divmod(int(best), _BINS - 1)
        tests.append((choice, cut))
        leaf = 2 * leaf + (bins[choice] > cut)
    return tests
