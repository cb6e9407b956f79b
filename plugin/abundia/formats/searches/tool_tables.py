"""What the readers of other tools' PSM tables share."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from abundia.data.search import SearchResult, SearchSettings
from abundia.data.tables import conform_psms, protein_list
from abundia.formats.files.streams import PathLike
from abundia.formats.searches.hits import first_word


def accessions(headers: Iterable[str]) -> str:
    """The `proteins` cell for some FASTA headers."""
    return protein_list(map(first_word, headers))


def search_result(
    path: PathLike,
    table: pd.DataFrame,
    scores: Mapping[str, pd.Series],
    settings: SearchSettings,
    main_score: str = "",
) -> SearchResult:
    """The result for PSM columns and scores. In `main_score`, higher is better."""
    psms = conform_psms(table.assign(probability=np.nan), str(path))
    values = {name: column.to_numpy() for name, column in scores.items() if column.notna().any()}
    main = (main_score, True) if main_score in values else None
    return SearchResult(str(path), psms, values, main, settings)
