"""The feature vectors of Bonner and Liu (2004), section 5.3."""

from collections.abc import Sequence

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.response.descriptors import count_residues
from abundia.response.peptides import place_peptides

_PARTS = {"22": 1, "42": 2, "62": 3, "232": 1}


def encode_ions(sequences: Sequence[str], charge: Integers, encoding: str) -> Floats:
    """A bias, the charge, and the composition of each bare peptide, its halves or its thirds.

    The encoding 232 adds all products of two counts. Later parts take any extra residue.
    """
    peptides, parts = place_peptides(sequences), _PARTS[encoding]
    codes, length = peptides.codes(), peptides.end - peptides.start
    bounds = [peptides.start + length * part // parts for part in range(parts + 1)]
    counts = [count_residues(codes, bounds[part], bounds[part + 1]) for part in range(parts)]
    if encoding == "232":
        first, second = np.triu_indices(counts[0].shape[1])
        counts.append(counts[0][:, first] * counts[0][:, second])
    return np.column_stack([np.ones(len(charge)), charge, *counts])
