"""Telling decoy proteins from targets, by flag, prefix or suffix."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.accessions import DECOY_PREFIX, DECOY_SUFFIX
from abundia.data.arrays import Flags
from abundia.data.tables import coded, split_list


@dataclass(frozen=True)
class Decoys:
    """Each decoy accession with the target that it was made from, and how they were recognised."""

    targets: dict[str, str]
    recognised_by: str = ""


def find_decoys(
    accessions: Collection[str], flagged: Collection[str], mark: str, known: Collection[str] = ()
) -> Decoys:
    """The decoys among `accessions`: those `flagged`, and those that carry the `mark`.

    `known` are further accessions, from the FASTA, that may confirm a mark seen only once.
    """
    marked = {name: found for name in accessions if (found := _unmarked(name, mark))}
    counts = Counter(kind for kind, _ in marked.values())
    if mark == "auto" and any(count == 1 for count in counts.values()):
        # A lone "rev" may be part of a real name, such as that of HIV's Rev protein.
        others = {*accessions, *known}
        counts = Counter(found[0] for name in others if (found := _unmarked(name, mark)))
        marked = {
            name: (kind, target)
            for name, (kind, target) in marked.items()
            if counts[kind] > 1 or "rev" not in kind.lower() or name in flagged or target in others
        }
    ways = sorted({kind for kind, _ in marked.values()}) + (["flag"] if flagged else [])
    targets = {name: name for name in flagged} | {name: t for name, (_, t) in marked.items()}
    return Decoys(targets, ", ".join(ways))


def only_decoys(proteins: pd.Series, decoys: Decoys) -> Flags:
    """Which rows name decoy proteins and nothing else."""
    codes, cells = coded(proteins)
    pure = [bool(cell) and all(a in decoys.targets for a in split_list(cell)) for cell in cells]
    return np.array(pure, dtype=bool)[codes]


def _unmarked(accession: str, mark: str) -> tuple[str, str] | None:
    """The kind of mark that an accession carries, and the accession without it."""
    if mark == "auto":
        for side, pattern in (("prefix", DECOY_PREFIX), ("suffix", DECOY_SUFFIX)):
            if match := pattern.search(accession):
                rest = accession[: match.start(1)] + accession[match.end(1) :]
                return f"{side} {match[1]}", rest
    elif mark and mark != "none":
        if accession.startswith(mark):
            return f"prefix {mark}", accession.removeprefix(mark)
        if accession.endswith(mark):
            return f"suffix {mark}", accession.removesuffix(mark)
    return None
