"""Collecting a search result file's top hits into columns."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import nan
from typing import Any

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.tables import conform_psms, protein_list

_COLUMNS = (
    "run", "spectrum", "scan", "sequence", "charge", "proteins", "retention_time", "mz", "decoy",
)  # fmt: skip


@dataclass
class Hits:
    """Rows of a PSM table, and each named score with NaN where a hit lacks it."""

    _rows: list[tuple[Any, ...]] = field(default_factory=list)
    _scores: dict[str, "array[float]"] = field(default_factory=dict)

    def add(
        self,
        *,
        run: str,
        spectrum: str,
        sequence: str,
        charge: int,
        proteins: Iterable[str],
        scores: Mapping[str, str | float | None],
        scan: int = 0,
        retention_time: float = nan,
        mz: float = nan,
        decoy: bool = False,
    ) -> None:
        """Add a hit. Scores that are not numbers are passed over."""
        for name, text in scores.items():
            try:
                value = float(text or 0) if text not in (None, "") else nan
            except ValueError:
                continue
            column = self._scores.setdefault(name, array("d"))
            column.extend([nan] * (len(self._rows) - len(column)))
            column.append(value)
        cell = protein_list(proteins)
        self._rows.append((run, spectrum, scan, sequence, charge, cell, retention_time, mz, decoy))

    def psms(self, source: str) -> pd.DataFrame:
        table = pd.DataFrame(self._rows, columns=list(_COLUMNS)).assign(probability=nan)
        return conform_psms(table, source)

    def scores(self) -> dict[str, Floats]:
        rows = len(self._rows)
        return {
            name: np.pad(np.array(column), (0, rows - len(column)), constant_values=nan)
            for name, column in self._scores.items()
        }


def first_word(header: str) -> str:
    """The accession in a FASTA header, as some engines give the whole line."""
    words = header.split(maxsplit=1)
    return words[0] if words else ""
