"""Completing peptides from the masses that a table states for them.

MaxQuant and Comet leave fixed modifications out of their sequences, and MaxQuant names variable
ones as its user did. Both show in the difference between the stated mass and that of the sequence.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import median

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.modifications import N_TERM, common_mass
from abundia.data.peptides import PROTON, Peptidoform, with_fixed
from abundia.data.tables import coded, recoded
from abundia.errors import InputCorruptError
from abundia.formats.notation import Notated, parse_notation
from abundia.formats.streams import PathLike

_SAME_MASS = 0.05
Weighed = Sequence[tuple[Notated, float]]


def complete_sequences(
    sequences: pd.Series,
    masses: pd.Series | None,
    path: PathLike,
    journal: Journal,
    parse: Callable[[str], Notated] = parse_notation,
) -> pd.Series:
    """A categorical column as ProForma. `masses` are theoretical, in daltons, if there are any."""
    codes, texts = coded(sequences)
    peptides = [_parsed(text, parse, path) for text in texts]
    stated = np.full(len(texts), np.nan) if masses is None else masses.groupby(codes).median()
    gaps = ((p, mass - p.known.mass) for p, mass in zip(peptides, stated, strict=True))
    weighed = _neutral([(peptide, gap) for peptide, gap in gaps if np.isfinite(gap)])
    fixed = _fixed_shifts([(peptide, gap) for peptide, gap in weighed if not peptide.unknown])
    named = _named_shifts(weighed, fixed)
    if fixed:
        shown = ", ".join(f"{mass:+.4f} on {site}" for site, mass in fixed.items())
        journal.info(f"{path}: its masses show the fixed modification {shown}.")
    left = (gap - _added(p, fixed) for p, gap in weighed if not p.unknown)
    if wrong := sum(abs(gap) > _SAME_MASS for gap in left):
        journal.warn(f"{path}: {wrong:,} peptides do not have the mass that it states for them.")
    return recoded(sequences, lambda _: (_written(p, fixed, named, path) for p in peptides))


def _parsed(text: str, parse: Callable[[str], Notated], path: PathLike) -> Notated:
    try:
        return parse(text.strip())
    except (ValueError, IndexError) as error:
        raise InputCorruptError(
            f"{path}: the peptide '{text.strip()}' cannot be read, as {error}. "
            "Correct or remove its rows."
        ) from error


def _neutral(weighed: Weighed) -> Weighed:
    """Comet states the mass with one proton, the others without."""
    protonated = abs(_middle(g for p, g in weighed if "C" not in p.residues) - PROTON) < _SAME_MASS
    labelled = _shift_per_amine(weighed, PROTON)
    if protonated or (labelled and common_mass(labelled)):
        return [(peptide, gap - PROTON) for peptide, gap in weighed]
    return weighed


def _fixed_shifts(weighed: Weighed) -> dict[str, float]:
    """A label on amines, from the peptides without cysteine; then what is left on cysteine."""
    label = _shift_per_amine(weighed, 0.0)
    fixed = {N_TERM: label, "K": label} if label else {}
    cysteine = _consensus(
        (gap - _added(p, fixed)) / p.residues.count("C") for p, gap in weighed if "C" in p.residues
    )
    return fixed | {"C": cysteine} if cysteine else fixed


def _shift_per_amine(weighed: Weighed, offset: float) -> float:
    return _consensus(
        (gap - offset) / amines
        for p, gap in weighed
        if "C" not in p.residues and (amines := _added(p, {N_TERM: 1, "K": 1}))
    )


def _named_shifts(weighed: Weighed, fixed: dict[str, float]) -> dict[tuple[str, str], float]:
    """The shift of each unknown name on each site, from the peptides that have no other."""
    found = defaultdict(list)
    for peptide, gap in weighed:
        kinds = {(name, peptide.known.site(at)) for at, name in peptide.unknown.items()}
        if len(kinds) == 1:
            found[kinds.pop()].append((gap - _added(peptide, fixed)) / len(peptide.unknown))
    return {kind: median(shifts) for kind, shifts in found.items()}


def _written(
    peptide: Notated, fixed: dict[str, float], named: dict[tuple[str, str], float], path: PathLike
) -> str:
    shifts = dict(peptide.shifts)
    for at, name in peptide.unknown.items():
        elsewhere = [mass for (other, _), mass in sorted(named.items()) if other == name]
        if not elsewhere:
            raise InputCorruptError(
                f"{path}: the modification '{name}' of {peptide.residues} is not in Unimod, and "
                "no mass in the file shows its own. Write its mass shift in its place."
            )
        shifts[at] = shifts.get(at, 0.0) + named.get((name, peptide.known.site(at)), elsewhere[0])
    if not shifts and not fixed:
        return peptide.residues
    return with_fixed(Peptidoform(peptide.residues, shifts), fixed)


def _added(peptide: Notated, fixed: dict[str, float]) -> float:
    """The mass that fixed modifications add to a peptide."""
    free = 0 not in peptide.shifts and 0 not in peptide.unknown
    return sum(
        mass * (free if site == N_TERM else peptide.residues.count(site))
        for site, mass in fixed.items()
    )


def _consensus(values: Iterable[float]) -> float:
    """The shift on which most values agree; 0 if there is none."""
    shifts = list(values)
    middle = _middle(shifts)
    agreeing = sum(abs(shift - middle) < _SAME_MASS for shift in shifts)
    return middle if abs(middle) > _SAME_MASS and agreeing > len(shifts) / 2 else 0.0


def _middle(values: Iterable[float]) -> float:
    return median(list(values) or [0.0])
