"""Which lower hits of a spectrum are further peptides in it, and so PSMs of their own.

A lower hit counts if its own probability says that it is more likely right than wrong, and if it
does not explain the same fragments as a better hit. Decoys are treated as targets are.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Floats
from abundia.data.categorical import coded
from abundia.data.journal import Journal
from abundia.data.peptides import strip_modifications
from abundia.formats.files.streams import PathLike
from abundia.formats.searches.named_values import NamedValues
from abundia.vocabularies.scores import PROBABILITIES, Kind, as_probability, plain_name

_MORE_LIKELY_THAN_NOT = 0.5


def is_probable(scores: Mapping[str, str | None]) -> bool:
    """Whether a hit has a probability or PEP of its own, and a good one."""
    for name, kind in _probabilities(tuple(scores)):
        if text := scores[name]:
            try:
                return _MORE_LIKELY_THAN_NOT < as_probability(float(text), kind) <= 1
            except ValueError:
                continue
    return False


def are_probable(values: NamedValues) -> Flags:
    """`is_probable` for each hit."""
    probable = np.zeros(values.count, bool)
    for hit, scores in values.by_hit(lambda name: _probabilities((name,))):
        probable[hit] = is_probable(scores)
    return probable


@lru_cache(maxsize=256)
def _probabilities(names: tuple[str, ...]) -> list[tuple[str, Kind]]:
    spelled = {plain_name(name): name for name in names}
    return [(spelled[name], kind) for name, kind in PROBABILITIES.items() if name in spelled]


def _share_fragments(first: str, second: str) -> bool:
    """Whether two peptides share half of their fragment ladders, as isomers and homologues do."""
    a, b = (text.replace("I", "L") for text in strip_modifications((first, second)))
    shared = _common_start(a, b) + _common_start(a[::-1], b[::-1])
    return 2 * shared >= min(len(a), len(b))


def _common_start(a: str, b: str) -> int:
    differing = (at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y)
    return next(differing, min(len(a), len(b)))


def explain_other_fragments(query: pd.Series, sequence: pd.Series) -> Flags:
    """Which hits share no fragments with a better one. Each `query` has its best hit first."""
    lower = query.duplicated().to_numpy()
    kept = np.ones(len(lower), bool)
    if lower.any():
        codes, texts = coded(sequence)
        hits = pd.DataFrame({"query": query.to_numpy(), "code": codes, "row": np.arange(len(kept))})
        pairs = hits[lower].merge(hits, on="query", suffixes=("", "_better"))
        pairs = pairs[pairs["row_better"] < pairs["row"]]
        which, distinct = pd.factorize(
            pairs["code"].astype(int) * len(texts) + pairs["code_better"]
        )
        similar = [
            _share_fragments(texts[n // len(texts)], texts[n % len(texts)]) for n in distinct
        ]
        kept[pairs["row"].to_numpy()[np.array(similar, dtype=bool)[which]]] = False
    return kept


def chimeric_psms(
    query: pd.Series, sequence: pd.Series, pep: Floats, path: PathLike, journal: Journal
) -> Flags:
    """The rows to keep of a table that has the hits of each `query` in order, best first."""
    lower = query.duplicated().to_numpy()
    kept = ~lower | (pep < 1 - _MORE_LIKELY_THAN_NOT)
    kept[kept] = explain_other_fragments(query[kept], sequence[kept])
    if lower.any():
        journal.info(
            f"{path}: of {lower.sum():,} lower hits, {(kept & lower).sum():,} are further peptides "
            "in their spectra; the others are left out."
        )
    return kept
