"""Search results as a reader hands them over, before any score is interpreted."""

from dataclasses import dataclass, field

import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.enzymes import Enzyme


@dataclass(frozen=True, order=True)
class SearchedModification:
    """A mass shift in daltons, on a residue or on "N-term" or "C-term"."""

    mass: float
    site: str
    fixed: bool


@dataclass(frozen=True)
class SearchSettings:
    """What a result file says about its search. Empty means not stated."""

    engine: str = ""
    engine_version: str = ""
    database: str = ""
    enzyme: Enzyme | None = None
    modifications: tuple[SearchedModification, ...] = ()


@dataclass(frozen=True)
class SearchResult:
    """One file's top hits.

    `psms` is a conformed PSM table. `scores` holds every number of each hit under the file's own
    name for it; `main_score` is the one that the file ranks by, with True if higher is better.
    `locations` gives, by run, the spectra file that the results name. `decoy_accessions` are the
    proteins that the file itself flags.
    """

    source: str
    psms: pd.DataFrame
    scores: dict[str, Floats] = field(default_factory=dict)
    main_score: tuple[str, bool] | None = None
    settings: SearchSettings = SearchSettings()
    locations: dict[str, str] = field(default_factory=dict)
    decoy_accessions: frozenset[str] = frozenset()
