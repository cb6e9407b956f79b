"""Target-decoy q-values."""

import numpy as np

from abundia.data.arrays import Flags, Floats


def target_decoy_qvalues(score: Floats, decoy: Flags, probability: Floats) -> Floats:
    """The smallest FDR at which each item is accepted; higher scores are better, ties are alike.

    The FDR of a top list is (decoys + c) / targets. The usual c = 1 would let nothing pass 1% in
    a list of under 100, and c = 0 calls all above the best decoy certain. So c is the number of
    false targets that the probabilities expect in the list, and at most 1.
    """
    _, level = np.unique(-score, return_inverse=True)
    decoys = np.cumsum(np.bincount(level, decoy))
    targets = np.cumsum(np.bincount(level, ~decoy))
    expected = np.cumsum(np.bincount(level, (1 - probability) * ~decoy))
    fdr = np.minimum((decoys + np.minimum(expected, 1)) / np.maximum(targets, 1), 1)
    return np.minimum.accumulate(fdr[::-1])[::-1][level]
