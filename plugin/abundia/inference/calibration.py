"""From protein scores to probabilities."""

import numpy as np

from abundia.data.arrays import Flags, Floats


def calibrate(score: Floats, decoy: Flags) -> Floats:
    """EM for the share of present proteins, with exp(score) - 1 as each one's likelihood ratio."""
    ratio, prior = np.expm1(np.minimum(score, 500)), 0.5
    for _ in range(200):
        probability = prior * ratio / (prior * ratio + 1 - prior)
        prior = float((probability[~decoy].sum() + 1) / (len(score) + 2))
    return probability
