"""Collecting a search result file's hits into columns."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from math import nan
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from abundia.data.annotations import Annotation
from abundia.data.arrays import Floats
from abundia.data.categorical import coded, join_tables, recoded
from abundia.data.runs.names import distinct_names
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.validation import conform_psms
from abundia.formats.files.text_columns import SEPARATOR
from abundia.formats.searches.chimeras import explain_other_fragments
from abundia.formats.sequences.site_probabilities import from_annotated
from abundia.vocabularies.spectrum_ids import titled_run

# Each column's type, and what stands for no value.
_COLUMNS: dict[str, tuple[Any, Any]] = (
    dict.fromkeys(("run", "sequence", "proteins", "spectrum", "sites"), (pa.string(), ""))
    | dict.fromkeys(("scan", "charge", "retention_time", "mz", "ion_mobility"), (pa.float64(), nan))
    | dict.fromkeys(("decoy", "lower"), (pa.bool_(), False))
)
_NAMES = ("run", "sequence", "proteins", "sites")
_BLOCK_ROWS = 1 << 16
# Hits per title's run. With fewer, the titles number the spectra and do not name runs.
_MIN_HITS_PER_TITLE = 3


class PsmCollector:
    """Rows of a PSM table, and each useful score with NaN where a hit lacks it.

    `locations` are the spectra files that the results name, with hits or without.
    """

    def __init__(self) -> None:
        self.locations: set[str] = set()
        self._annotations: dict[str, Annotation] = {}
        self._tables: list[pd.DataFrame] = []
        self._waiting: list[pa.Table] = []
        self._scores: list[tuple[int, Mapping[str, Floats]]] = []

    def add(self, columns: Mapping[str, Any], scores: Mapping[str, Floats]) -> None:
        """Add hits, as columns of a PSM table and these others, which may be left out.

        `run` is a location or a name, or what `titled` makes of it.
        A `lower` hit belongs to the spectrum of the one before, and is dropped if it shares
        fragments with a better one.
        `sites` are probabilities, written as in `AS(0.9)PT(0.1)K`.
        """
        count = len(columns["sequence"])
        arrays = {
            name: pa.array(columns[name], kind) if name in columns else pa.repeat(blank, count)
            for name, (kind, blank) in _COLUMNS.items()
        }
        self._waiting.append(pa.table(arrays))
        self._scores.append((count, scores))
        if sum(map(len, self._waiting)) >= _BLOCK_ROWS:
            self._close_block()

    def describe(self, header: str, description: str | None = None) -> str:
        """The accession in a FASTA header. The rest, or else the `description`, is noted."""
        accession, rest = [*header.split(maxsplit=1), "", ""][:2]
        if (text := rest or description) and accession not in self._annotations:
            self._annotations[accession] = Annotation(description=text)
        return accession

    def _close_block(self) -> None:
        """Hold each name of the rows so far only once."""
        table = pa.concat_tables(self._waiting).to_pandas(categories=_NAMES, use_threads=False)
        self._tables.append(table)
        self._waiting.clear()

    def result(
        self, source: str, settings: SearchSettings, main_score: tuple[str, bool] | None = None
    ) -> SearchResult:
        self.add({"sequence": []}, {})  # so that there is a block, even without hits
        self._close_block()
        table = join_tables(self._tables)
        kept = explain_other_fragments((~table.pop("lower")).cumsum(), table["sequence"])
        scores = {name: values[kept] for name, values in self._score_columns().items()}
        table = table[kept].reset_index(drop=True)
        table["run"] = recoded(table["run"], partial(_unmerged, rows=len(table)))
        runs = distinct_names({*self.locations, *coded(table["run"])[1]})
        table = table.assign(
            run=recoded(table["run"], lambda locations: map(runs.__getitem__, locations)),
            probability=nan,
        )
        if ((sites := table.pop("sites")) != "").any():
            table["localisation"] = from_annotated([sites], table.index)
        return SearchResult(
            source,
            conform_psms(table, source),
            scores,
            main_score,
            settings,
            {runs[location]: location for location in sorted(self.locations)},
            annotations=self._annotations,
        )

    def _score_columns(self) -> dict[str, Floats]:
        names = dict.fromkeys(name for _, scores in self._scores for name in scores)
        return {
            name: np.concatenate([s.get(name, np.full(count, nan)) for count, s in self._scores])
            for name in names
        }


def titled(run: str, titles: Iterable[str]) -> list[str]:
    """For each hit, as the spectra's titles tell runs apart that were merged for the search."""
    return [f"{run}{SEPARATOR}{titled_run(title)}" for title in titles]


def _unmerged(runs: list[str], rows: int) -> list[str]:
    """Each location; or the run in its spectra's titles, if all have one and they differ."""
    pairs, titled = [run.partition(SEPARATOR)[::2] for run in runs], defaultdict(set)
    for location, name in pairs:
        titled[location].add(name)
    merged = {at for at, names in titled.items() if len(names) > 1 and all(names)}
    if rows < _MIN_HITS_PER_TITLE * len(pairs):
        merged.clear()
    return [name if location in merged else location for location, name in pairs]


def first_word(header: str) -> str:
    """The accession in a FASTA header, as some engines give the whole line."""
    words = header.split(maxsplit=1)
    return words[0] if words else ""
