"""The shipped predictor: what many studies have in common.

In study s, peptide j of protein k has the log signal

    y = a_sk + f(x_j) + pairs_j + u_j + x_j . d_s + noise,

a mixed model (Henderson 1975) on the descriptors x. The abundance a and the deviation d are the
study's own, and are not predicted. Common to all are f, ridge regression with boosted trees; the
sum of a weight for each pair of neighbouring residues; and u, by how much this very peptide beat
the rest of the prediction in the studies that measured it, shrunk towards 0.
"""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.data.enzymes import Enzyme
from abundia.data.peptides import AMINO_ACIDS
from abundia.response.boosted import Boosted
from abundia.response.peptides import TERMINUS, Peptides

# The side of the table of pairs: every code of `Peptides.codes`.
PAIR_CODES = TERMINUS + 1
# The unit of `offsets`, in natural logs. A byte then spans more than any offset does.
OFFSET_STEP = 0.02
# Stored keys depend on this number. It is odd, so that it has an inverse modulo 2^64.
_BASE = 0x9E3779B97F4A7C15


@dataclass(frozen=True)
class Pooled:
    """`common` is f, and `offsets` has u for the peptides with the sorted `keys`.

    `weight` multiplies the pairs and u, once the model is adapted to an experiment.
    """

    common: Boosted
    pairs: Floats
    keys: Integers
    offsets: Integers
    weight: float = 1.0

    def predict(self, peptides: Peptides, enzyme: Enzyme) -> Floats:
        return self.common.predict(peptides, enzyme) + self.beyond_descriptors(peptides)

    def beyond_descriptors(self, peptides: Peptides) -> Floats:
        peptides = peptides.alone()
        return self.weight * (self.pair_effects(peptides) + self.own_effects(peptides))

    def pair_effects(self, peptides: Peptides) -> Floats:
        codes = peptides.codes()
        running = np.r_[0, np.cumsum(self.pairs[codes[:-1], codes[1:]])]
        # Rounding takes out what depends on the text before the peptide.
        return np.round(running[peptides.end - 1] - running[peptides.start], 6)

    def own_effects(self, peptides: Peptides) -> Floats:
        """u; 0 for a peptide that no study measured."""
        keys = peptide_keys(peptides)
        at = np.searchsorted(self.keys, keys)
        known = np.r_[self.keys, -1][at] == keys
        return np.where(known, np.r_[self.offsets, 0][at] * OFFSET_STEP, 0.0)


def peptide_keys(peptides: Peptides) -> Integers:
    """A 32-bit polynomial hash of each sequence, with I and L alike (Karp and Rabin 1987)."""
    codes = peptides.codes().astype(np.uint64)
    codes[codes == AMINO_ACIDS.index("I")] = AMINO_ACIDS.index("L")
    powers, inverses = (
        np.cumprod(np.full(len(codes), base, np.uint64)) for base in (_BASE, pow(_BASE, -1, 2**64))
    )
    running = np.r_[np.uint64(0), np.cumsum((codes + np.uint64(1)) * powers)]
    hashes = (running[peptides.end] - running[peptides.start]) * inverses[peptides.start - 1]
    return (hashes >> np.uint64(32)).astype(np.int64)
