"""Collecting a search result file's top hits into columns."""

from array import array
from collections.abc import Iterable, Mapping
from math import nan

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.score_names import is_known_score
from abundia.data.tables import conform_psms, protein_list

_NAMES = ("run", "sequence", "proteins")
_NUMBERS = ("scan", "charge", "retention_time", "mz", "decoy")


class Hits:
    """Rows of a PSM table, and each useful score with NaN where a hit lacks it."""

    def __init__(self) -> None:
        self._spectra: list[str] = []
        self._names: dict[str, dict[str, int]] = {column: {} for column in _NAMES}
        self._codes, self._numbers = array("i"), array("d")
        self._scores: dict[str, array[float]] = {}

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
        decoy: bool = False,
    ) -> None:
        """Add a hit. Of its scores, the known ones and the `main_score` are kept."""
        for name, text in scores.items():
            if name == main_score or is_known_score(name):
                self._add_score(name, text or "")
        texts = (run, sequence, protein_list(proteins))
        for known, text in zip(self._names.values(), texts, strict=True):
            self._codes.append(known.setdefault(text, len(known)))
        self._numbers.extend((scan, charge, retention_time, mz, decoy))
        self._spectra.append(spectrum)

    def _add_score(self, name: str, text: str) -> None:
        try:
            value = float(text)
        except ValueError:
            return  # such as the "-" that stands for no value
        column = self._scores.setdefault(name, array("d"))
        column.extend([nan] * (len(self._spectra) - len(column)))
        column.append(value)

    def psms(self, source: str) -> pd.DataFrame:
        table = pd.DataFrame(np.reshape(self._numbers, (-1, len(_NUMBERS))), columns=list(_NUMBERS))
        codes = np.reshape(self._codes, (-1, len(_NAMES)))
        for at, (column, known) in enumerate(self._names.items()):
            names = pd.Index(list(known), dtype="str")
            table[column] = pd.Categorical.from_codes(codes[:, at], names)
        table = table.assign(spectrum=self._spectra, decoy=table["decoy"] > 0, probability=nan)
        return conform_psms(table, source)

    def scores(self) -> dict[str, Floats]:
        rows = len(self._spectra)
        return {
            name: np.pad(np.array(column), (0, rows - len(column)), constant_values=nan)
            for name, column in self._scores.items()
        }


def first_word(header: str) -> str:
    """The accession in a FASTA header, as some engines give the whole line."""
    words = header.split(maxsplit=1)
    return words[0] if words else ""
