"""Text columns held as integer codes, so that each distinct name is stored and handled once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count

import numpy as np
import pandas as pd

from abundia.data.arrays import Integers


def as_text(cells: pd.Series) -> pd.Series:
    """A column as text, empty where it has no value; pandas 2 would write "nan" there."""
    return cells.astype("str").where(cells.notna(), "")


def coded(column: pd.Series) -> tuple[Integers, list[str]]:
    """A categorical column as integer codes, and the sorted names in use that they index."""
    codes = column.cat.codes.to_numpy()
    assert codes.min(initial=0) >= 0, "a conformed column has no missing name"
    used = np.zeros(len(column.cat.categories), bool)
    used[codes] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[codes], column.cat.categories[used].tolist()


def recoded(column: pd.Series, rename: Callable[[list[str]], Iterable[str]]) -> pd.Series:
    """A categorical column with each distinct value rewritten once; equal results merge."""
    codes, names = coded(column)
    new_codes, new_names = pd.factorize(pd.Index(list(rename(names)), dtype="str"), sort=True)
    values = pd.Categorical.from_codes(new_codes.astype(np.int32)[codes], new_names)
    return pd.Series(values, index=column.index)


def from_codes(codes: Integers, names: Sequence[str] | pd.Index) -> pd.Categorical:
    """A conformed column, from the places of its values among some `names`. Equal ones merge."""
    used = np.zeros(len(names), bool)
    used[codes] = True
    rank, kept = pd.factorize(pd.Index(names, dtype="str")[used], sort=True)
    new_codes = np.zeros(len(names), np.min_scalar_type(-len(kept) - 2))
    new_codes[used] = rank
    return pd.Categorical.from_codes(new_codes[codes], kept)


def join_tables(tables: Sequence[pd.DataFrame], use_up: bool = False) -> pd.DataFrame:
    """Conformed tables one below the other, still categorical.

    With `use_up`, each column is taken out of the tables once it is joined, to save memory.
    """
    if len(tables) == 1:
        return tables[0]
    joined = {}
    for name in dict.fromkeys(name for table in tables for name in table):
        parts = [
            table.pop(name) if use_up and name in table else table.get(name) for table in tables
        ]
        coded_parts = [
            p for p in parts if p is not None and isinstance(p.dtype, pd.CategoricalDtype)
        ]
        filler = pd.Series([""], dtype="category") if coded_parts else pd.Series([np.nan])
        parts = [
            filler.iloc[np.zeros(len(table), int)] if part is None else part
            for part, table in zip(parts, tables, strict=True)
        ]
        joined[name] = _joined_codes(parts) if coded_parts else pd.concat(parts, ignore_index=True)
    return pd.DataFrame(joined, copy=False)


def share_categories(tables: Sequence[pd.DataFrame]) -> None:
    """Give conformed tables the same names of sequences and proteins, which are then held once."""
    for name in ("sequence", "proteins"):
        joined, end = _joined_codes([table[name] for table in tables]).array, 0
        for table in tables:
            table[name] = joined[end : (end := end + len(table))].copy()


def _joined_codes(parts: list[pd.Series]) -> pd.Series:
    number: dict[str, int] = defaultdict(count().__next__)
    codes, end, names = np.empty(sum(map(len, parts)), np.int32), 0, None
    for part in parts:
        values = part.array if part.dtype == "category" else pd.Categorical(part)
        if values.categories is not names:
            names = values.categories
            known = np.array([*map(number.__getitem__, names.tolist()), -1], np.int32)
        codes[end : (end := end + len(part))] = known[values.codes]
    rank, names = pd.factorize(pd.Index(list(number), dtype="str"), sort=True)
    return pd.Series(pd.Categorical.from_codes(np.append(rank, -1).astype(np.int32)[codes], names))
