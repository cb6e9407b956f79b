"""The numbers that describe a peptide and its cleavage sites to the default learner.

Stored models refer to these columns by position: changing one needs a new format version.
"""

from collections.abc import Iterator

import numpy as np

from abundia.data.arrays import Floats, Integers, expand_ranges
from abundia.data.enzymes import Enzyme
from abundia.data.peptides import AMINO_ACIDS, RESIDUE_MASS, WATER
from abundia.response.peptides import TERMINUS, UNKNOWN, Peptides, cleavage_sites

# Retention coefficients at pH 2 (AAindex GUOD860101), in the order of AMINO_ACIDS.
RETENTION = np.array(
    [25, 32, 2, 14, 100, -2, -26, 91, -26, 100, 68, -7, 25, 0, -7, -2, 7, 62, 109, 56]
)
_MASS = np.array([RESIDUE_MASS[residue] for residue in AMINO_ACIDS])
_CHUNK = 8192


def _members(*classes: str) -> Floats:
    """A row per class of residues, with 1 at the codes of its members."""
    return np.array([[a in kind for a in f"{AMINO_ACIDS}?$"] for kind in classes], np.float32)


_KINDS = _members("KRH", "DE", "AILV", "FWY", "ST", "NQ", "G", "P")[:, :UNKNOWN]
_AT_SITE = _members("KR", "DE", "P", "AGS", "ILVM", "FWY")
_FIRST, _LAST = _members("Q", "E", "C", "H", "N", "M"), _members("R", "K")
# Trees split on the first INTRINSIC columns only, which describe the peptide itself.
INTRINSIC = 54
WIDTH = 183
MISSED_CLEAVAGES = 34


def describe(peptides: Peptides, enzyme: Enzyme) -> Floats:
    """A row of WIDTH descriptors per peptide, each of the order of 1."""
    table = np.empty((len(peptides), WIDTH), dtype=np.float32, order="F")
    for rows, chunk in describe_in_chunks(peptides, enzyme):
        table[rows] = chunk
    return table


def describe_in_chunks(peptides: Peptides, enzyme: Enzyme) -> Iterator[tuple[slice, Floats]]:
    """The rows of `describe`, a few thousand at a time."""
    codes = peptides.codes()
    sites = np.r_[np.flatnonzero(cleavage_sites(codes, enzyme)), len(codes)]
    for first in range(0, len(peptides), _CHUNK):
        rows = slice(first, first + _CHUNK)
        start, end = peptides.start[rows], peptides.end[rows]
        yield rows, _describe(codes, sites, start, end)


def count_residues(codes: Integers, start: Integers, end: Integers) -> Floats:
    """How often each of the 20 amino acids occurs in each slice of `codes`."""
    row, position = expand_ranges(start, end - start)
    width = TERMINUS + 1
    counts = np.bincount(row * width + codes[position], minlength=len(start) * width)
    return counts.reshape(-1, width)[:, :UNKNOWN].astype(float)


def _describe(codes: Integers, sites: Integers, start: Integers, end: Integers) -> Floats:
    counts, length = count_residues(codes, start, end).T, end - start
    next_site = np.searchsorted(sites, start, side="right")
    missed = np.searchsorted(sites, end) - next_site
    inner = np.where(missed > 0, sites[next_site], start)
    kinds, mass = _KINDS @ counts, np.round(_MASS @ counts + WATER, 4)
    retention = RETENTION @ counts
    # Logs of the length and of the likely m/z, and hydrophobicity, each about 0 on average.
    trends = [
        2.5 * np.log(length / 13),
        4 * np.log(mass / np.maximum(2, 1 + kinds[0]) / 680),
        (retention - 400) / 200,
        (retention / length - 30) / 12,
    ]
    at_n = [codes[start + offset] for offset in (0, 1, 2)]
    at_c = [codes[end - offset] for offset in (1, 2, 3)]
    at_inner = [np.where(missed > 0, codes[inner + at], UNKNOWN) for at in (-3, -2, 0, 1)]
    flanks = [codes[start - at] for at in (2, 3)] + [codes[end + at] for at in (0, 1, 2)]
    columns = [
        *counts,
        *trends,
        (mass / length - 112) / 10,
        *kinds[:2],
        *(10 * kinds[1:] / length),
        missed,
        (missed > 0) * np.minimum(inner - start, end - inner).clip(max=6) / 2,
        *(sum(_AT_SITE[:3, code] for code in part) for part in (at_n[:2], at_c[1:], at_inner)),
        *(_FIRST[:, at_n[0]], _LAST[:, at_c[0]]),
        _AT_SITE[2, at_n[1]],
        *(counts[AMINO_ACIDS.index(residue)] > 0 for residue in "CMWP"),
        missed > 0,
        kinds[0] > 1,
        *(np.maximum(trend - knot, 0) for trend in trends for knot in (-1, -0.3, 0.3, 1)),
        *(_AT_SITE[:, code] for code in (*at_n, *at_c[1:], *at_inner, *flanks)),
        *(_AT_SITE[:, code] * (missed > 0) for code in (at_n[0], at_c[1], flanks[2])),
        codes[start - 1] == TERMINUS,
        codes[start - 2] == TERMINUS,
        codes[end] == TERMINUS,
        # Ends that the enzyme did not make. Losing the first residue is the cell's doing.
        (sites[next_site - 1] != start) & (codes[start - 1] < UNKNOWN) & (flanks[0] != TERMINUS),
        (sites[next_site + missed] != end) & (codes[end] < UNKNOWN),
    ]
    return np.vstack(columns, dtype=np.float32, casting="unsafe").T
