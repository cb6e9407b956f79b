"""Search results as a reader hands them over, before any score is interpreted."""

import re
from dataclasses import dataclass, field

import pandas as pd

from abundia.data.annotations import Annotation
from abundia.data.arrays import Floats
from abundia.data.enzymes import Enzyme
from abundia.data.modifications import C_TERM, N_TERM, mass_of

_NAME_AND_SITE = re.compile(r"(.+?) ?\(((?:Protein )?[NC]-term(?: [A-Z])?|[A-Z])\)")


@dataclass(frozen=True, order=True)
class SearchedModification:
    """A mass shift in daltons, on a residue or on "N-term" or "C-term"."""

    mass: float
    site: str
    fixed: bool


def parse_modification(text: str, fixed: bool) -> SearchedModification:
    """Read `Oxidation (M)` or `+229.1629 (N-term)`. Raises ValueError for anything else."""
    if not (match := _NAME_AND_SITE.fullmatch(text.strip())):
        raise ValueError(f"'{text}' is not a name or mass with a site, as in 'Carbamidomethyl (C)'")
    name, where = match.groups()
    site = N_TERM if N_TERM in where else C_TERM if C_TERM in where else where
    mass = float(name) if re.fullmatch(r"[+-]?\d+\.?\d*", name) else mass_of(name)
    return SearchedModification(mass, site, fixed)


@dataclass(frozen=True)
class SearchSettings:
    """What a result file says about its search. Empty means not stated.

    `label` is the sign of a labelled experiment, where the peptides themselves do not show it.
    """

    engine: str = ""
    engine_version: str = ""
    database: str = ""
    enzyme: Enzyme | None = None
    modifications: tuple[SearchedModification, ...] = ()
    label: str = ""


@dataclass(frozen=True)
class SearchResult:
    """One file's top hits, and the further peptides of chimeric spectra.

    `psms` is a conformed PSM table. `scores` holds the hits' scores under the file's own
    names for them; `main_score` is the one that the file ranks by, with True if higher is better.
    `locations` gives, by run, the spectra file that the results name. `decoy_accessions` are the
    proteins that the file itself flags. `fixed_unknown` says that the sequences may lack fixed
    modifications, and that nothing in the file tells. `annotations` are by accession.
    """

    source: str
    psms: pd.DataFrame
    scores: dict[str, Floats] = field(default_factory=dict)
    main_score: tuple[str, bool] | None = None
    settings: SearchSettings = SearchSettings()
    locations: dict[str, str] = field(default_factory=dict)
    decoy_accessions: frozenset[str] = frozenset()
    fixed_unknown: bool = False
    annotations: dict[str, Annotation] = field(default_factory=dict)
