"""Scoring the candidates for transfer, and their false discovery rate.

A transfer can be wrong in two ways: the feature is a chance match, or the donor's identification
was wrong. As in PIP-ECHO (Solivais et al. 2025), both are counted. Above a score,

    FDR = (1 + S + max(D - B, 0)) / T,

with T matches of target peptides, S of their decoys at a wrong mass, D of decoy peptides, and B of
decoy peptides at a wrong mass. Where an ion has k such decoys, each counts 1 / k, and so does
the 1. Decoys do not compete with their targets, so S also counts the chance that a stronger
feature takes the place of an ion that is present. PIP-ECHO shifts the time, and not the mass.

The score is minus a weighted sum of the evidence against a match. The weights are those of a
logistic regression of decoys on targets, with a ridge that holds them near their defaults. They
are a dozen for the whole study, which is too few to learn single decoys.
"""

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Floats

# Defaults: a term that is a negative log density has a weight of about 1.
_WEIGHTS = {
    "chance": 0.3, "off_mass": 1.5, "off_time": 0.8, "off_mobility": 1.5, "before": 1.7,
    "too_broad": 0.3, "too_narrow": 0.3, "misfit": 0.5, "few_peaks": 0.5, "too_strong": 0.5,
    "too_weak": 0.5, "donor_error": 0.0,
}  # fmt: skip
_RIDGE = 20.0  # the precision of that prior: it takes some hundred decoys to move a weight
_STEPS, _MOST_ROWS = 8, 200_000


def transfer_scores(candidates: pd.DataFrame) -> Floats:
    """Higher is better. `shifted` is 0 at an ion's own mass, and else what the decoy counts."""
    sample = candidates.iloc[:: len(candidates) // _MOST_ROWS + 1]
    shifted, x = sample["shifted"].to_numpy(), sample[list(_WEIGHTS)].to_numpy(float)
    false, count = (shifted > 0) | sample["decoy"].to_numpy(), np.where(shifted > 0, shifted, 1)
    x = np.column_stack([x - x.mean(axis=0), np.ones(len(x))])
    start = np.array([*_WEIGHTS.values(), 0.0])
    ridge, weights = np.diag([_RIDGE] * len(_WEIGHTS) + [1e-2]), start.copy()
    for _ in range(_STEPS):
        p = 1 / (1 + np.exp(-np.clip(x @ weights, -30, 30)))
        gradient = x.T @ (count * (false - p)) - ridge @ (weights - start)
        step = np.linalg.solve((x.T * (count * p * (1 - p))) @ x + ridge, gradient)
        weights += step / max(np.abs(step).max(), 1)
    score = np.zeros(len(candidates))
    for name, weight in zip(_WEIGHTS, weights, strict=False):
        score -= weight * candidates[name].to_numpy()
    return score


def transfer_qvalues(candidates: pd.DataFrame) -> Floats:
    """The larger of two q-values: over the study, and among the candidate's like in its run.

    The groups, by `run` and by whether the ion's protein is `identified` there, keep a blank run
    or an absent protein from being filled at the expense of the many sound transfers. They add
    no 1 to their decoys, which a small group could not afford.
    """
    score, shifted = (candidates[name].to_numpy(float) for name in ("score", "shifted"))
    decoy = candidates["decoy"].to_numpy(bool)
    q_value = _qvalues(score, shifted, decoy, candidates["decoy_count"].mean())
    for rows in candidates.groupby(["run", "identified"]).indices.values():
        within = _qvalues(score[rows], shifted[rows], decoy[rows], 0)
        q_value[rows] = np.maximum(q_value[rows], within)
    return q_value


def _qvalues(score: Floats, shifted: Floats, decoy: Flags, added: float) -> Floats:
    _, level = np.unique(-score, return_inverse=True)

    def above(counts: Floats | Flags) -> Floats:
        return np.cumsum(np.bincount(level, counts))

    wrong_donors = np.maximum(above(decoy & (shifted == 0)) - above(decoy * shifted), 0)
    targets = np.maximum(above(~decoy & (shifted == 0)), 1)
    fdr = np.minimum((added + above(~decoy * shifted) + wrong_donors) / targets, 1)
    return np.minimum.accumulate(fdr[::-1])[::-1][level]
