"""Picked target-decoy competition between protein groups, and their q-values."""

from collections.abc import Sequence

import numpy as np

from abundia.confidence.decoys import Decoys
from abundia.confidence.qvalues import target_decoy_qvalues
from abundia.data.accessions import database_key
from abundia.data.arrays import Flags, Floats


def picked_groups(members: Sequence[Sequence[str]], score: Floats, decoys: Decoys) -> Flags:
    """False for a group that holds the partner of a protein in a better group; a tie keeps both."""
    target_group = {
        database_key(name): at
        for at, names in enumerate(members)
        for name in names
        if name not in decoys.targets
    }
    pairs = [
        (at, target_group[key])
        for at, names in enumerate(members)
        if all(name in decoys.targets for name in names)
        for name in names
        if (key := database_key(decoys.targets[name])) in target_group
    ]
    decoy, target = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    picked = np.ones(len(members), dtype=bool)
    picked[decoy[score[decoy] < score[target]]] = False
    picked[target[score[target] < score[decoy]]] = False
    return picked


def picked_qvalues(score: Floats, decoy: Flags, picked: Flags, probability: Floats) -> Floats:
    """The picked groups' q-values; any other takes that of the next picked one at or below it."""
    order = np.flatnonzero(picked)[np.argsort(-score[picked], kind="stable")]
    q_value = target_decoy_qvalues(score[order], decoy[order], probability[order])
    return np.append(q_value, 1.0)[np.searchsorted(-score[order], -score)]


def expected_error(score: Floats, decoy: Flags, probability: Floats) -> Floats:
    """The share of false targets that the probabilities expect at or above each score."""
    _, level = np.unique(-score, return_inverse=True)
    false = np.cumsum(np.bincount(level, (1 - probability) * ~decoy))
    return (false / np.maximum(np.cumsum(np.bincount(level, ~decoy)), 1))[level]
