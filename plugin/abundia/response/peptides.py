"""Peptides in the context of their proteins, as slices of one long text."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Integers
from abundia.data.enzymes import ENZYMES, TRYPSIN, Enzyme
from abundia.data.peptides import AMINO_ACIDS

FLANK = 3
UNKNOWN, TERMINUS = len(AMINO_ACIDS), len(AMINO_ACIDS) + 1
_CODES = np.full(256, UNKNOWN, dtype=np.uint8)
_CODES[list(f"{AMINO_ACIDS}?$".encode())] = range(TERMINUS + 1)
_TERMINAL, _UNPLACED = "$" * FLANK, "?" * FLANK


@dataclass(frozen=True)
class Peptides:
    """Peptide i is `text[start[i]:end[i]]`, from the protein numbered `protein[i]`.

    In the text, `$` pads a protein's termini, and `?` a peptide whose neighbours are unknown.
    """

    text: str
    start: Integers
    end: Integers
    protein: Integers

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Integers | Flags | slice) -> "Peptides":
        return replace(self, start=self.start[rows], end=self.end[rows], protein=self.protein[rows])

    def sequences(self) -> list[str]:
        bounds = zip(self.start.tolist(), self.end.tolist(), strict=True)
        return [self.text[start:end] for start, end in bounds]

    def alone(self) -> "Peptides":
        """In a text of their own, which is mostly far shorter, with no neighbours."""
        length = self.end - self.start
        end = 1 + np.cumsum(length)
        return Peptides("?" + "".join(self.sequences()), end - length, end, self.protein)

    def codes(self) -> Integers:
        """The text as positions in `AMINO_ACIDS`, or UNKNOWN or TERMINUS."""
        return _encoded(self.text)

    def placed(self) -> Flags:
        """Which peptides were found in their protein."""
        return np.frombuffer(self.text.encode(), np.uint8)[self.start - 1] != ord("?")


def digest_proteins(
    proteins: Sequence[str],
    enzyme: Enzyme = TRYPSIN,
    missed: int = 0,
    lengths: tuple[int, int] = (7, 35),
) -> Peptides:
    """The theoretical peptides with up to `missed` missed cleavages, in the proteins' order."""
    text, offsets = _joined(proteins)
    codes = _encoded(text)
    termini = np.r_[False, np.diff(codes == TERMINUS)]
    cuts = np.flatnonzero(cleavage_sites(codes, enzyme) | termini)
    gaps = range(1, missed + 2)
    start = np.concatenate([cuts[:-gap] for gap in gaps])
    end = np.concatenate([cuts[gap:] for gap in gaps])
    protein = np.searchsorted(offsets, start, side="right") - 1
    kept = (end <= offsets[protein + 1] - FLANK) & (end - start >= lengths[0])
    kept &= end - start <= lengths[1]
    return Peptides(text, start, end, protein)[kept][np.lexsort((end[kept], start[kept]))]


def place_peptides(
    sequences: Sequence[str], protein: Integers | None = None, proteins: Sequence[str] = ()
) -> Peptides:
    """Bare `sequences`, each at its first place in `proteins[protein]`, with I and L alike.

    A peptide that is not there, or that has no protein, gets unknown neighbours. The text starts
    like that of `digest_proteins(proteins)`, so that positions in the two can be compared.
    """
    if protein is None:
        protein, proteins = np.zeros(len(sequences), dtype=np.intp), [""]
    text, offsets = _joined(proteins)
    alike = [residues.replace("I", "L") for residues in proteins]
    pairs = zip(sequences, protein.tolist(), strict=True)
    within = np.array([alike[at].find(s.replace("I", "L")) for s, at in pairs], dtype=np.intp)
    length = np.fromiter(map(len, sequences), np.intp, len(sequences))
    start, lost = offsets[protein] + within, np.flatnonzero(within < 0)
    start[lost] = len(text) + np.cumsum(length[lost] + FLANK) - length[lost]
    text += _UNPLACED.join(["", *(sequences[at] for at in lost.tolist()), ""])
    return Peptides(text, start, start + length, protein)


def with_unseen(seen: Peptides, theoretical: Peptides) -> tuple[Peptides, Flags]:
    """The `seen` peptides followed by the other theoretical ones, and which are theoretical."""
    size = len(seen.text)
    found, possible = seen.start * size + seen.end, theoretical.start * size + theoretical.end
    place, missing = pd.Index(possible).get_indexer(found), np.ones(len(possible), dtype=bool)
    missing[place[place >= 0]] = False
    unseen = theoretical[missing]
    expected = np.r_[place >= 0, np.ones(len(unseen), dtype=bool)]
    start, end = np.r_[seen.start, unseen.start], np.r_[seen.end, unseen.end]
    return Peptides(seen.text, start, end, np.r_[seen.protein, unseen.protein]), expected


def cleavage_sites(codes: Integers, enzyme: Enzyme) -> Flags:
    """Whether the enzyme cuts just before each position of a text."""
    after, before, blocked = np.zeros((3, len(codes)), dtype=bool)
    for flags, residues in (
        (after, enzyme.after),
        (before, enzyme.before),
        (blocked, enzyme.not_before),
    ):
        for code in _encoded(residues):
            flags |= codes == code
    return np.r_[False, after[:-1] & ~blocked[1:] | before[1:]]


def recognise_enzyme(seen: Peptides) -> Enzyme:
    """The known enzyme whose sites explain the peptides' ends best; trypsin where few are known.

    Each is scored by the likelihood ratio of ends that favour its sites to ends placed at random.
    """
    codes = seen.codes()
    ends = np.r_[seen.start, seen.end]
    ends = ends[(codes[ends] < UNKNOWN) & (codes[ends - 1] < UNKNOWN)]
    if len(ends) < 20:
        return _by_last_residue(codes[seen.end - 1])
    scores = {}
    for enzyme in ENZYMES.values():
        sites = cleavage_sites(codes, enzyme)
        hit, chance = np.clip([sites[ends].mean(), sites[codes < UNKNOWN].mean()], 1e-3, 1 - 1e-3)
        if hit > max(0.4, 2 * chance):
            miss = (1 - hit) * np.log((1 - hit) / (1 - chance))
            scores[enzyme] = hit * np.log(hit / chance) + miss
    best = max(scores, key=scores.__getitem__, default=ENZYMES["nonspecific"])
    # Trypsin is rarely told from its variants by a clear margin, and is what the data mostly are.
    return TRYPSIN if scores.get(TRYPSIN, 0) > 0.9 * scores.get(best, 1) else best


def _by_last_residue(last: Integers) -> Enzyme:
    """Without proteins there is nothing to digest, and only tryptic or not matters."""
    tryptic = len(last) < 20 or np.isin(last, _encoded(TRYPSIN.after)).mean() > 0.5
    return TRYPSIN if tryptic else ENZYMES["nonspecific"]


def _encoded(text: str) -> Integers:
    return np.frombuffer(text.encode().translate(_CODES.tobytes()), np.uint8)


def _joined(proteins: Sequence[str]) -> tuple[str, Integers]:
    """The padded text, and where each protein starts in it, and where a further one would."""
    offsets = np.cumsum([FLANK, *(len(protein) + FLANK for protein in proteins)])
    return _TERMINAL.join(["", *proteins, ""]), offsets
