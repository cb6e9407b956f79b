"""What the readers of other tools' tables share. Their headers are compared by `bare_name`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.runs import distinct_names
from abundia.data.tables import Column, Schema, conform, recoded
from abundia.formats.files.delimited import read_delimited
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike

MINUTE = 60.0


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


def run_names(locations: pd.Series) -> pd.Series:
    """The run of each spectra file, with its folders where two have one name."""
    return recoded(locations.astype("category"), lambda ls: map(distinct_names(ls).__getitem__, ls))


def joined(first: pd.Series, separator: str, second: pd.Series) -> pd.Series:
    return (first.astype("str") + separator + second.astype("str")).astype("category")
