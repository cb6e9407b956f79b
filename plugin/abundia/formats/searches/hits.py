"""Collecting a search result file's hits into columns."""

from array import array
from collections.abc import Iterable, Mapping
from math import nan

import numpy as np
import pandas as pd

from abundia.data.annotations import Annotation
from abundia.data.arrays import Floats
from abundia.data.runs import distinct_names
from abundia.data.score_names import scores_to_keep
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.tables import conform_psms, protein_list, recoded
from abundia.formats.searches.chimeras import are_rivals

_NAMES = ("run", "sequence", "proteins")
_NUMBERS = ("scan", "charge", "retention_time", "mz", "ion_mobility", "decoy")


class Hits:
    """Rows of a PSM table, and each useful score with NaN where a hit lacks it.

    `locations` are the spectra files that the results name, with hits or without.
    """

    def __init__(self) -> None:
        self.locations: set[str] = set()
        self._annotations: dict[str, Annotation] = {}
        self._spectra: list[str] = []
        self._names: dict[str, dict[str, int]] = {column: {} for column in _NAMES}
        self._codes, self._numbers = array("i"), array("d")
        self._scores: dict[str, array[float]] = {}
        self._better: list[str] = []

    def add(
        self,
        *,
        run: str,
        spectrum: str,
        sequence: str,
        charge: int,
        proteins: Iterable[str],
        scores: Mapping[str, str | None],
        main_score: str = "",
        scan: int = 0,
        retention_time: float = nan,
        mz: float = nan,
        ion_mobility: float = nan,
        decoy: bool = False,
        lower: bool = False,
    ) -> None:
        """Add a hit of the `run` with that location or name.

        A `lower` hit belongs to the spectrum of the one before, and is dropped if it is a rival.
        """
        if not lower:
            self._better = []
        elif any(are_rivals(sequence, better) for better in self._better):
            return
        self._better.append(sequence)
        for name in scores_to_keep(tuple(scores), main_score):
            self._add_score(name, scores[name] or "")
        texts = (run, sequence, protein_list(proteins))
        for known, text in zip(self._names.values(), texts, strict=True):
            self._codes.append(known.setdefault(text, len(known)))
        self._numbers.extend((scan, charge, retention_time, mz, ion_mobility, decoy))
        self._spectra.append(spectrum)

    def describe(self, header: str, description: str | None = None) -> str:
        """The accession in a FASTA header. The rest, or else the `description`, is noted."""
        accession, rest = [*header.split(maxsplit=1), "", ""][:2]
        if text := rest or description:
            self._annotations.setdefault(accession, Annotation(description=text))
        return accession

    def _add_score(self, name: str, text: str) -> None:
        try:
            value = float(text)
        except ValueError:
            return  # such as the "-" that stands for no value
        column = self._scores.setdefault(name, array("d"))
        column.extend([nan] * (len(self._spectra) - len(column)))
        column.append(value)

    def result(
        self, source: str, settings: SearchSettings, main_score: tuple[str, bool] | None = None
    ) -> SearchResult:
        table = pd.DataFrame(np.reshape(self._numbers, (-1, len(_NUMBERS))), columns=list(_NUMBERS))
        codes = np.reshape(self._codes, (-1, len(_NAMES)))
        for at, (column, known) in enumerate(self._names.items()):
            names = pd.Index(list(known), dtype="str")
            table[column] = pd.Categorical.from_codes(codes[:, at], names)
        runs = distinct_names({*self.locations, *self._names["run"]})
        table = table.assign(
            run=recoded(table["run"], lambda locations: map(runs.__getitem__, locations)),
            spectrum=self._spectra,
            decoy=table["decoy"] > 0,
            probability=nan,
        )
        return SearchResult(
            source,
            conform_psms(table, source),
            self._score_columns(),
            main_score,
            settings,
            {runs[location]: location for location in sorted(self.locations)},
            annotations=self._annotations,
        )

    def _score_columns(self) -> dict[str, Floats]:
        rows = len(self._spectra)
        return {
            name: np.pad(np.array(column), (0, rows - len(column)), constant_values=nan)
            for name, column in self._scores.items()
        }


def first_word(header: str) -> str:
    """The accession in a FASTA header, as some engines give the whole line."""
    words = header.split(maxsplit=1)
    return words[0] if words else ""


def number(text: str | None) -> float:
    """An optional number; NaN for anything else."""
    try:
        return float(text or nan)
    except ValueError:
        return nan
