"""What the readers of other tools' tables share. Their headers are compared by `bare_name`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.tables import Column, Schema, conform, conform_psms, protein_list, recoded
from abundia.formats.delimited import read_delimited
from abundia.formats.hits import first_word
from abundia.formats.layouts import Layout
from abundia.formats.streams import PathLike

MINUTE = 60.0
SCAN_IN_ID = r"\bscan=(\d+)"
_ION = ["run", "sequence", "charge"]


@dataclass(frozen=True)
class Field:
    """A column of a tool's table: the headers that it goes by, best first, and its kind."""

    headers: tuple[str, ...]
    column: Column


def numbers(*headers: str) -> Field:
    return Field(headers, Column("", "number"))


def names(*headers: str, filled: bool = False) -> Field:
    return Field(headers, Column("", "category", filled=filled))


def texts(*headers: str) -> Field:
    return Field(headers, Column("", "text"))


def read_fields(
    path: PathLike, layout: Layout, fields: Mapping[str, Field], journal: Journal
) -> pd.DataFrame:
    """A typed column for each field; empty where the file has none of its headers."""
    headers = {key: layout.first_of(*field.headers) for key, field in fields.items()}
    columns = {header: fields[key].column for key, header in headers.items() if header}
    table = read_delimited(path, layout, {h: c.kind for h, c in columns.items()}, journal)
    table = table.replace({h: [np.inf, -np.inf] for h in table.select_dtypes(float)}, np.nan)
    # Checked under the file's own spelling, which is what a message should name.
    spelled = {header: layout.spelled[layout.names.index(header)].strip() for header in columns}
    typed = tuple(Column(spelled[h], c.kind, filled=c.filled) for h, c in columns.items())
    table = conform(table.rename(columns=spelled), Schema("table", typed), str(path))
    blank = {"number": (np.nan, float), "text": ("", "str"), "category": ("", "category")}
    found = {}
    for key, header in headers.items():
        value, dtype = blank[fields[key].column.kind]
        found[key] = table[spelled[header]] if header else pd.Series(value, table.index, dtype)
    return pd.DataFrame(found)


def each(cells: pd.Series, rewrite: Callable[[str], str]) -> pd.Series:
    """A column with each distinct text rewritten once."""
    return recoded(cells.astype("category"), lambda distinct: map(rewrite, distinct))


def joined(first: pd.Series, separator: str, second: pd.Series) -> pd.Series:
    return (first.astype("str") + separator + second.astype("str")).astype("category")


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


def one_row_per_ion(parts: pd.DataFrame, summed: list[str]) -> pd.DataFrame:
    """The `summed` columns added up over an ion's rows; its strongest row gives the others."""
    # Sorting by everything fixes both the strongest on a tie, and the rounding of the sums.
    order = ["intensity", *(name for name in parts if name not in ("intensity", *_ION))]
    grouped = parts.sort_values(order, ascending=False).groupby(_ION, dropna=False)
    rules = {name: "sum" if name in summed else "first" for name in order}
    return grouped.agg(rules).reset_index()
