"""Isotope patterns of peptides, from their carbon and sulfur atoms and their mass."""

from collections.abc import Sequence

import numpy as np

from abundia.data.arrays import Floats
from abundia.data.peptides import RESIDUE_MASS, WATER, strip_modifications

_CARBONS = {
    "G": 2, "A": 3, "C": 3, "S": 3, "U": 3, "D": 4, "N": 4, "T": 4, "E": 5, "M": 5, "P": 5, "Q": 5,
    "V": 5, "H": 6, "I": 6, "J": 6, "K": 6, "L": 6, "R": 6, "F": 9, "Y": 9, "W": 11, "O": 12,
}  # fmt: skip
# Heavy atoms per light one: carbon 13, sulfur 33 and sulfur 34.
_C13, _S33, _S34 = 0.010816, 0.0079, 0.0447
# An average peptide has, per dalton, this much carbon; of 2H, 15N and 17O; and of 18O.
_CARBON_PER_DALTON, _OTHER_PLUS_ONE, _OTHER_PLUS_TWO = 0.0444, 5.8e-5, 2.7e-5
_ISOTOPES = 24


def heavy_atom_rates(sequences: Sequence[str], masses: Floats) -> tuple[Floats, Floats]:
    """Each peptide's expected number of atoms that are one dalton heavier, and two."""
    bare = strip_modifications(sequences)
    codes = np.frombuffer("".join(bare).encode(), np.uint8)
    owner = np.repeat(np.arange(len(bare)), list(map(len, bare)))

    def total(values: dict[str, float] | dict[str, int]) -> Floats:
        table = np.zeros(128)
        table[list(map(ord, values))] = list(values.values())
        return np.bincount(owner, table[codes], len(bare)).astype(float)

    modified = masses - total(RESIDUE_MASS) - WATER
    carbons, sulfurs = total(_CARBONS) + _CARBON_PER_DALTON * modified, total({"C": 1, "M": 1})
    return (
        _C13 * carbons + _S33 * sulfurs + _OTHER_PLUS_ONE * masses,
        _S34 * sulfurs + _OTHER_PLUS_TWO * masses,
    )


def average_rates(masses: Floats) -> tuple[Floats, Floats]:
    """`heavy_atom_rates` for peptides of which only the mass is known."""
    return (_C13 * _CARBON_PER_DALTON + _OTHER_PLUS_ONE) * masses, _OTHER_PLUS_TWO * masses


def isotope_shares(plus_one: Floats, plus_two: Floats) -> Floats:
    """The share of each isotope (row) of each peptide (column): a compound Poisson series."""
    shares = np.zeros((_ISOTOPES, len(plus_one)))
    shares[0] = np.exp(-plus_one - plus_two)
    shares[1] = plus_one * shares[0]
    for k in range(2, _ISOTOPES):
        shares[k] = (plus_one * shares[k - 1] + 2 * plus_two * shares[k - 2]) / k
    return shares
