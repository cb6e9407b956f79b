"""Target-decoy q-values."""

import numpy as np

from abundia.data.arrays import Flags, Floats


def target_decoy_qvalues(score: Floats, decoy: Flags, probability: Floats) -> Floats:
    """The smallest FDR at which each item is accepted; higher scores are better, ties are alike.

    The FDR of a top list is (decoys + c) / targets. The usual c = 1 would let nothing pass 1% in
    a list of under 100, and c = 0 calls all above the best decoy certain. So c is the number of
    false targets that the probabilities expect in the list, and at most 1.
    """
    # In place, since there can be a hundred million PSMs.
    order = np.argsort(score)[::-1]
    ranked, target = score[order], ~decoy[order]
    tied = np.append(ranked[1:] == ranked[:-1], False)[: len(order)]
    fdr = np.subtract(1, probability[order], dtype=float, out=ranked.astype(float, copy=False))
    fdr *= target
    np.minimum(np.cumsum(fdr, out=fdr), 1, out=fdr)
    fdr += np.cumsum(~target, dtype=np.int32)
    fdr /= np.cumsum(target, dtype=np.int32).clip(1)
    # No list ends between equal scores.
    fdr[tied | (fdr > 1)] = 1
    q_value = np.empty(len(order))
    q_value[order[::-1]] = np.minimum.accumulate(fdr[::-1], out=fdr[::-1])
    return q_value
