"""Isotope patterns of peptides, from their elemental composition.

With n_e atoms of element e, whose isotope j neutrons above the monoisotopic one has the natural
share a_ej, the share of the molecule's isotope k is the coefficient of x^k in

    P(x) = prod_e (sum_j a_ej x^j)^n_e.

It is found by a Fourier transform (Rockwood, Van Orden and Smith 1995), and so is each isotope's
mean mass. Selenium's monoisotopic mass is that of 80Se, so k may be negative.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.data.modifications import unimod_of
from abundia.data.openms import load_pyopenms
from abundia.data.peptides import ISOTOPE_SPACING, parse_proforma, strip_modifications

# Daltons above the monoisotopic mass, and natural shares.
_NATURAL = {
    "C": {0.0: 0.9893, 1.003355: 0.0107},
    "H": {0.0: 0.999885, 1.006277: 0.000115},
    "N": {0.0: 0.99632, 0.997035: 0.00368},
    "O": {0.0: 0.99757, 1.004217: 0.00038, 2.004246: 0.00205},
    "S": {0.0: 0.9493, 0.999388: 0.0076, 1.995796: 0.0429, 3.995010: 0.0002},
    "Se": {
        -5.994045: 0.0089, -3.997308: 0.0937, -2.996607: 0.0763, -1.999212: 0.2377,
        0.0: 0.4961, 2.000178: 0.0873,
    },
    "Cl": {0.0: 0.7576, 1.997050: 0.2424},
    "Br": {0.0: 0.5069, 1.997953: 0.4931},
}  # fmt: skip
ELEMENTS = list(_NATURAL)
# Atoms in the order of ELEMENTS.
_RESIDUES = {
    "A": (3, 5, 1, 1), "C": (3, 5, 1, 1, 1), "D": (4, 5, 1, 3), "E": (5, 7, 1, 3),
    "F": (9, 9, 1, 1), "G": (2, 3, 1, 1), "H": (6, 7, 3, 1), "I": (6, 11, 1, 1),
    "J": (6, 11, 1, 1), "K": (6, 12, 2, 1), "L": (6, 11, 1, 1), "M": (5, 9, 1, 1, 1),
    "N": (4, 6, 2, 2), "O": (12, 19, 3, 2), "P": (5, 7, 1, 1), "Q": (5, 8, 2, 2),
    "R": (6, 12, 4, 1), "S": (3, 5, 1, 2), "T": (4, 7, 1, 2), "U": (3, 5, 1, 1, 0, 1),
    "V": (5, 9, 1, 1), "W": (11, 10, 2, 1), "Y": (9, 9, 1, 2),
}  # fmt: skip
_WATER = (0, 2, 0, 1)
# By Unimod record. These few spare most jobs the loading of OpenMS's copy of Unimod.
_MODIFICATIONS = {
    1: (2, 2, 0, 1), 4: (2, 3, 1, 1), 5: (1, 1, 1, 1), 7: (0, -1, -1, 1), 21: (0, 1, 0, 3),
    27: (0, -2, 0, -1), 28: (0, -3, -1), 35: (0, 0, 0, 1), 121: (4, 6, 2, 2),
}  # fmt: skip
# Atoms per dalton of an average peptide (averagine; Senko, Beu and McLafferty 1995).
_AVERAGINE = np.array([4.9384, 7.7583, 1.3577, 1.4773, 0.0417, 0, 0, 0]) / 111.1254
# Isotopes computed about each pattern's mean: enough for 30 kDa, or for three seleniums.
_SPAN = 32


def compositions(sequences: Sequence[str]) -> Floats:
    """The atoms of `ELEMENTS` (columns) in each ProForma sequence (rows).

    A mass shift that Unimod does not know counts as so much of an average peptide.
    """
    bare = strip_modifications(sequences)
    codes = np.frombuffer("".join(bare).encode(), np.uint8)
    owner = np.repeat(np.arange(len(bare)), list(map(len, bare)))
    table = np.zeros((128, len(ELEMENTS)))
    table[list(map(ord, _RESIDUES))] = list(map(_padded, _RESIDUES.values()))
    residues = np.column_stack([np.bincount(owner, e[codes], len(bare)) for e in table.T])
    atoms = residues + _padded(_WATER)
    for row, sequence in enumerate(sequences):
        if "[" in sequence:
            peptide = parse_proforma(sequence)
            for position, mass in peptide.shifts.items():
                atoms[row] += _modification(mass, peptide.site(position))
    return np.maximum(atoms, 0)


def average_compositions(masses: Floats) -> Floats:
    """`compositions` for peptides of which only the mass is known."""
    return masses[:, None] * _AVERAGINE


def isotope_patterns(atoms: Floats) -> tuple[Integers, Floats, Floats]:
    """By (peptide, isotope), in rising order: its number k, its share, and its mass.

    The mass is in daltons above the monoisotopic one. A row always holds k = -1 to 3, unless the
    peptide weighs over 20 kDa.
    """
    logs, defects, means = _spectra_of_elements()
    number = np.rint(atoms @ means).astype(int)[:, None] + np.arange(-_SPAN // 2, _SPAN // 2)
    spectrum = np.exp(atoms @ logs)
    share, moment = (
        np.take_along_axis(np.fft.irfft(values, _SPAN), number % _SPAN, 1)
        for values in (spectrum, spectrum * (atoms @ defects))
    )
    defect = np.where(share > 1e-6, moment / np.maximum(share, 1e-6), 0)
    return number, np.maximum(share, 0), number * ISOTOPE_SPACING + defect


def first_shares(atoms: Floats, count: int) -> Floats:
    """The shares of the isotopes 0 to `count` - 1 (rows) of each peptide (columns)."""
    number, share, _ = isotope_patterns(atoms)
    return np.array([(share * (number == k)).sum(axis=1) for k in range(count)])


@cache
def _spectra_of_elements() -> tuple[np.ndarray, np.ndarray, Floats]:
    """Per atom: the logarithm of its transform, its mass defect's, and its mean isotope."""
    turns = -2j * np.pi * np.arange(_SPAN // 2 + 1) / _SPAN
    logs, defects, means = [], [], []
    for isotopes in _NATURAL.values():
        mass, share = np.array(list(isotopes.items())).T
        number = np.rint(mass)
        waves = np.exp(number[:, None] * turns)
        logs.append(np.log(share @ waves))
        defects.append((share * (mass - number * ISOTOPE_SPACING)) @ waves / (share @ waves))
        means.append(share @ number)
    return np.array(logs), np.array(defects), np.array(means)


def _padded(atoms: Sequence[float]) -> Floats:
    return np.pad(np.array(atoms, float), (0, len(ELEMENTS) - len(atoms)))


@cache
def _modification(mass: float, site: str) -> Floats:
    """The atoms that a modification adds. Those of a heavy label have no isotopes to add."""
    known = unimod_of(mass, site)
    if known is None:
        return mass * _AVERAGINE
    if known.record in _MODIFICATIONS:
        return _padded(_MODIFICATIONS[known.record])
    database = load_pyopenms().ModificationsDB()
    for index in range(database.getNumberOfModifications()):
        if (entry := database.getModification(index)).getUniModRecordId() == known.record:
            formula = entry.getDiffFormula().getElementalComposition()
            atoms = {k.decode() if isinstance(k, bytes) else k: n for k, n in formula.items()}
            return np.array([atoms.get(element, 0) for element in ELEMENTS], float)
    return mass * _AVERAGINE
