"""Between probabilities and natural-log odds."""

import numpy as np

from abundia.data.arrays import Floats


def sigmoid(log_odds: Floats) -> Floats:
    """The probability, exact also where it is tiny."""
    return np.exp(-np.logaddexp(0, -log_odds))


def logit(probability: Floats) -> Floats:
    """The log odds, finite also at 0."""
    return np.log(probability + 1e-300) - np.log1p(-probability)
