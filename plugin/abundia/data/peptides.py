"""Peptide sequences in ProForma: parsing, writing and masses (monoisotopic, in daltons)."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import accumulate

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.data.modifications import C_TERM, N_TERM, mass_of, snap_mass

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
PROTON = 1.007276467
WATER = 18.010564684
ISOTOPE_SPACING = 1.003354838
# Kept here because importing pyteomics.mass takes half a second; a test compares the two.
RESIDUE_MASS = {
    "A": 71.037113785, "C": 103.009184785, "D": 115.026943024, "E": 129.042593088,
    "F": 147.068413913, "G": 57.021463721, "H": 137.058911858, "I": 113.084063977,
    "J": 113.084063977, "K": 128.094963014, "L": 113.084063977, "M": 131.040484913,
    "N": 114.042927441, "O": 237.147726863, "P": 97.052763849, "Q": 128.058577505,
    "R": 156.101111024, "S": 87.032028404, "T": 101.047678468, "U": 150.953635085,
    "V": 99.068413913, "W": 186.079312950, "Y": 163.063328533,
}  # fmt: skip

_MASS_OF_LETTER = np.array([RESIDUE_MASS.get(chr(code), np.nan) for code in range(128)])
_TAG = r"\[[^\[\]]+\]"
_INFO = "INFO:"
_PROFORMA = re.compile(rf"(?:((?:{_TAG})+)-)?((?:[A-Z](?:{_TAG})*)+)(?:-((?:{_TAG})+))?")
_TAGS = re.compile(rf"((?:{_TAG})+)")
_DECORATION = re.compile(rf"{_TAG}|-")


@dataclass(frozen=True)
class Peptidoform:
    """Residues and mass shifts. Position 0 is the N-terminus, length + 1 the C-terminus.

    `unknown` has the names of the modifications whose mass is not known, by position.
    """

    residues: str
    shifts: Mapping[int, float]
    unknown: Mapping[int, str] = field(default_factory=dict)

    @property
    def mass(self) -> float:
        """The neutral mass; NaN if a modification is unknown or a residue ambiguous (B, X, Z)."""
        return np.nan if self.unknown else self.known_mass

    @property
    def known_mass(self) -> float:
        """The neutral mass without the `unknown` modifications."""
        residues = sum(RESIDUE_MASS.get(residue, np.nan) for residue in self.residues)
        return residues + WATER + sum(self.shifts.values())

    def site(self, position: int) -> str:
        """The residue at a position, or the name of its terminus."""
        if position == 0:
            return N_TERM
        return self.residues[position - 1] if position <= len(self.residues) else C_TERM


@lru_cache(maxsize=1 << 15)
def parse_proforma(sequence: str) -> Peptidoform:
    """Read ProForma whose tags are masses or names. Raises ValueError for anything else."""
    match = _PROFORMA.fullmatch(sequence)
    if not match:
        raise ValueError("it is not ProForma, such as PEPM[+15.9949]K or [+42.0106]-SEK")
    if "[" not in sequence:
        return Peptidoform(sequence, {})
    parts = _TAGS.split(match[2])
    residues, ends = "".join(parts[::2]), accumulate(map(len, parts[:-1:2]))
    tagged = (0, match[1]), *zip(ends, parts[1::2], strict=True), (len(residues) + 1, match[3])
    read = [(at, *_read_tags(text)) for at, text in tagged if text]
    shifts = {at: shift for at, shift, _ in read if shift is not None}
    return Peptidoform(residues, shifts, {at: name for at, _, name in read if name})


def are_proforma(sequences: list[str]) -> bool:
    """Whether `parse_proforma` would take them all; ten times as fast as trying."""
    try:
        for tag in set(re.findall(_TAG, "".join(sequences))):
            _read_tags(tag)
    except ValueError:
        return False
    return all(map(_PROFORMA.fullmatch, sequences))


@cache
def _read_tags(tags: str) -> tuple[float | None, str]:
    """The sum of the known shifts at one position, and the names that have no known mass."""
    shifts, names = [], []
    for tag in tags[1:-1].split("]["):
        if tag.startswith(_INFO):
            names.append(tag.removeprefix(_INFO))
        elif tag[0] in "+-":
            shifts.append(float(tag))
        elif not any(map(str.isalpha, tag)):
            raise ValueError(f"the mass shift '{tag}' has no sign")
        else:
            try:
                shifts.append(mass_of(re.sub("^[UM]:", "", tag)))
            except ValueError:
                names.append(tag)
    return (sum(shifts) if shifts else None), "+".join(names)


def _info_tag(text: str) -> str:
    """ProForma's tag for free text, which stands for a modification that has only a name."""
    return f"[{_INFO}{text.replace('[', '(').replace(']', ')')}]"


def write_proforma(
    residues: str, shifts: Mapping[int, float], unknown: Mapping[int, str] | None = None
) -> str:
    """ProForma with masses to four decimals, so that every engine's spelling agrees."""
    tags = {at: f"[{snap_mass(mass):+.4f}]" for at, mass in shifts.items() if abs(mass) > 0.002}
    for at, name in (unknown or {}).items():
        tags[at] = tags.get(at, "") + _info_tag(name)
    if not tags:
        return residues
    body, end = residues, len(residues) + 1
    for at in sorted((at for at in tags if 0 < at < end), reverse=True):
        body = body[:at] + tags[at] + body[at:]
    return (tags[0] + "-" if 0 in tags else "") + body + ("-" + tags[end] if end in tags else "")


def with_fixed(peptide: Peptidoform, fixed: Mapping[str, float]) -> str:
    """ProForma with a shift added to each site of a kind, but not to a terminus that is taken."""
    shifts = dict(peptide.shifts)
    termini = {N_TERM: 0, C_TERM: len(peptide.residues) + 1}
    for site, mass in fixed.items():
        if site in termini:
            if termini[site] not in peptide.unknown:
                shifts.setdefault(termini[site], mass)
        else:
            for found in re.finditer(site, peptide.residues):
                shifts[found.end()] = shifts.get(found.end(), 0.0) + mass
    return write_proforma(peptide.residues, shifts, peptide.unknown)


def strip_modifications(sequences: Iterable[str]) -> list[str]:
    """The bare residues of each sequence."""
    return [_DECORATION.sub("", text) if "[" in text else text for text in sequences]


def neutral_masses(sequences: Iterable[str]) -> Floats:
    """The mass of each ProForma sequence."""
    texts = list(sequences)
    letters = np.frombuffer("".join(texts).encode("ascii", "replace"), np.uint8)
    owner = np.repeat(np.arange(len(texts)), [len(text) for text in texts])
    masses = np.bincount(owner, _MASS_OF_LETTER[letters], len(texts)) + WATER
    tagged = np.flatnonzero(np.isnan(masses))
    masses[tagged] = [parse_proforma(texts[at]).mass for at in tagged.tolist()]
    return masses


def mass_to_charge(mass: Floats, charge: Integers) -> Floats:
    """The m/z of protonated ions; NaN where the charge is unknown (0)."""
    return mass / np.where(charge > 0, charge, np.nan) + PROTON


def unknown_modifications(sequences: Iterable[str]) -> list[str]:
    """The names in some ProForma sequences that have no known mass, sorted."""
    tags = set(re.findall(_TAG, "".join(text for text in sequences if "[" in text)))
    return sorted({_read_tags(tag)[1] for tag in tags} - {""})
