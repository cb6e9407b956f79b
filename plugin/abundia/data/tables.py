"""The columns of the PSM, ion and protein tables, and the checks that they pass once, on entry.

In a conformed table, `run`, `sequence` and `proteins` are categorical with sorted categories, a
missing number is NaN, missing text is "", and an unknown charge or scan is 0.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal, NoReturn

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Integers
from abundia.data.journal import listed
from abundia.data.peptides import are_proforma, parse_proforma
from abundia.errors import IncompatibleInputError, InputCorruptError

_TRUE = ("1", "1.0", "true", "yes", "decoy", "+")
_FALSE = ("0", "0.0", "false", "no", "target", "target+decoy", "")


@dataclass(frozen=True)
class Column:
    """A column's type and limits. A `filled` column may have no empty cell."""

    name: str
    kind: Literal["category", "text", "number", "integer", "flag"]
    required: bool = False
    filled: bool = False
    minimum: float = -np.inf
    maximum: float = np.inf


@dataclass(frozen=True)
class Schema:
    """The known columns of one kind of table. Other columns are welcome."""

    name: str
    columns: tuple[Column, ...]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]


_IDENTITY = (
    Column("run", "category", required=True, filled=True),
    Column("sequence", "category", required=True, filled=True),
    Column("charge", "integer", minimum=0, maximum=200),
    Column("proteins", "category", required=True),
)
PSMS = Schema(
    "PSM table",
    (
        *_IDENTITY,
        Column("probability", "number", required=True, minimum=0, maximum=1),
        Column("spectrum", "text"),
        Column("scan", "integer", minimum=0, maximum=2**31 - 1),
        Column("retention_time", "number"),
        Column("mz", "number", minimum=0),
        Column("score", "number"),
        Column("decoy", "flag"),
        Column("ion_mobility", "number"),
    ),
)
IONS = Schema(
    "ion table",
    (
        *_IDENTITY,
        Column("intensity", "number", minimum=0),
        Column("intensity_error", "number", minimum=0),
        Column("intensity_mic", "number", minimum=0),
        Column("intensity_sum", "number", minimum=0),
        Column("spectral_count", "number", minimum=0),
        Column("weighted_count", "number", minimum=0),
        Column("probability", "number", minimum=0, maximum=1),
        Column("retention_time", "number"),
        Column("rt_sigma", "number", minimum=0),
        Column("mz", "number", minimum=0),
        Column("status", "category"),
        Column("gene", "category"),
        Column("description", "category"),
    ),
)
GROUPS = Schema(
    "protein table",
    (
        Column("accession", "text", required=True, filled=True),
        Column("members", "text"),
        Column("abundance", "number", minimum=0),
        Column("score", "number"),
        Column("probability", "number", minimum=0, maximum=1),
        Column("q_value", "number", minimum=0, maximum=1),
        Column("decoy", "flag"),
        Column("contaminant", "flag"),
        Column("accepted", "flag"),
        Column("split_weight", "number", minimum=0),
        Column("gene", "text"),
        Column("description", "text"),
    ),
)
PEPTIDES = Schema(
    "table of peptides", (Column("sequence", "category", required=True, filled=True),)
)
STANDARDS = Schema(
    "table of standards",
    (
        Column("accession", "text", required=True, filled=True),
        Column("amount", "number", required=True, minimum=0),
    ),
)
MEASURES = ("intensity", "spectral_count", "weighted_count")


def conform(table: pd.DataFrame, schema: Schema, source: str) -> pd.DataFrame:
    """The table with its known columns typed and checked. `source` names it in messages."""
    if missing := [name for name in schema.required if name not in table]:
        raise IncompatibleInputError(
            f"{source}: the {schema.name} needs the column {listed(missing)}, and this one has "
            f"{listed(table.columns, 12)}. Add or rename the column."
        )
    table = table.reset_index(drop=True)
    for column in schema.columns:
        if column.name in table:
            if column.name in ("proteins", "members") and table[column.name].dtype == object:
                table[column.name] = table[column.name].map(_joined)
            table[column.name] = _typed(table[column.name], column, source)
    return table


def conform_psms(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """A PSM table with every known column, and no other; `ion_mobility` only if it has values."""
    table = _conform_identity(conform(table, PSMS, source), source)
    blank = {"text": "", "number": np.nan, "integer": np.int32(0), "flag": False}
    absent = {c.name: blank[c.kind] for c in PSMS.columns if c.name not in table}
    table = table.assign(**absent)[[column.name for column in PSMS.columns]]
    # Tools write 0 for none, or put the negative voltage of FAIMS there.
    mobility = table.pop("ion_mobility")
    return table.assign(ion_mobility=mobility.where(mobility > 0)) if mobility.max() > 0 else table


def conform_ions(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """An ion table with a `charge` column. A signal of 0 becomes a missing value."""
    table = _conform_identity(conform(table, IONS, source), source)
    if not any(name in table for name in MEASURES):
        raise IncompatibleInputError(
            f"{source}: an ion table needs an intensity or a spectral_count column. "
            "Make one with 'abundia extract'."
        )
    for name in MEASURES:
        if name in table:
            table[name] = table[name].where(table[name] > 0)
    return table if "charge" in table else table.assign(charge=np.int32(0))


def conform_peptides(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """Any table with a `sequence` column."""
    table = conform(table, PEPTIDES, source)
    _check_sequences(table, source)
    return table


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


def protein_list(accessions: Iterable[str]) -> str:
    """The `proteins` cell for some accessions: distinct, sorted and joined by semicolons."""
    return ";".join(sorted({accession.strip() for accession in accessions} - {""}))


def split_list(cell: str) -> list[str]:
    """The items of a `proteins` or `members` cell."""
    return cell.split(";") if cell else []


def accessions_in(table: pd.DataFrame) -> list[str]:
    """Every accession in a table's `proteins` column, sorted."""
    return sorted(set(";".join(coded(table["proteins"])[1]).split(";")) - {""})


def _joined(cell: object) -> object:
    """A data frame may hold a list where a file has text."""
    return (
        protein_list(map(str, cell)) if isinstance(cell, list | tuple | set | np.ndarray) else cell
    )


def _check_sequences(table: pd.DataFrame, source: str) -> None:
    sequences = table["sequence"].cat.categories.tolist()
    for sequence in () if are_proforma(sequences) else sequences:
        if not (sequence.isascii() and sequence.isalpha() and sequence.isupper()):
            try:
                parse_proforma(sequence)
            except ValueError as error:
                bad = (table["sequence"] == sequence).to_numpy()
                _refuse(table["sequence"], bad, source, str(error))


def _conform_identity(table: pd.DataFrame, source: str) -> pd.DataFrame:
    _check_sequences(table, source)
    table["proteins"] = recoded(
        table["proteins"],
        lambda cells: (protein_list(c.split(";")) if ";" in c else c for c in cells),
    )
    return table


def _typed(values: pd.Series, column: Column, source: str) -> pd.Series:
    if column.kind in ("number", "integer"):
        return _numbers(values, column, source)
    if column.kind == "flag" and values.dtype == bool:
        return values
    if not isinstance(values.dtype, pd.CategoricalDtype) or values.hasnans:
        values = as_text(values)
    if column.kind == "text":
        values = values.astype("str").str.strip()
    else:
        case = str.lower if column.kind == "flag" else str
        labels = recoded(values.astype("category"), lambda ns: (case(str(n).strip()) for n in ns))
        values = labels.rename(column.name)
    if column.filled and (empty := (values == "").to_numpy()).any():
        _refuse(values, empty, source, "it may not be empty")
    if column.kind != "flag":
        return values
    if (bad := ~values.isin(_TRUE + _FALSE).to_numpy()).any():
        _refuse(values, bad, source, "it must be 0 or 1")
    return values.isin(_TRUE)


def _numbers(values: pd.Series, column: Column, source: str) -> pd.Series:
    numbers = values
    if not pd.api.types.is_numeric_dtype(values):
        texts = as_text(values).str.strip()
        numbers = pd.to_numeric(texts, errors="coerce")
        if (bad := (numbers.isna() & (texts != "")).to_numpy()).any():
            _refuse(values, bad, source, "it must be a number, or empty")
        numbers = texts.where(texts != "").astype(float)  # to_numeric is off in the last digit
    numbers = numbers.astype(float)
    array = numbers.to_numpy()
    if (bad := np.isinf(array)).any():
        _refuse(values, bad, source, "it must be finite")
    if column.name == "intensity" and (bad := array < 0).any():
        _refuse(values, bad, source, "it must be 0 or more, on a linear scale and not a logarithm")
    if (bad := (array < column.minimum) | (array > column.maximum)).any():
        _refuse(values, bad, source, f"it must lie from {column.minimum:g} to {column.maximum:g}")
    if column.filled and (empty := np.isnan(array)).any():
        _refuse(values, empty, source, "it may not be empty")
    if column.kind == "number":
        return numbers
    if (bad := array % 1 > 0).any():
        _refuse(values, bad, source, "it must be a whole number")
    return numbers.fillna(0).astype(np.int32)


def _refuse(values: pd.Series, bad: Flags, source: str, rule: str) -> NoReturn:
    row = int(np.argmax(bad))
    raise InputCorruptError(
        f"{source}: {values.name} is '{values.iloc[row]}' in data row {row + 1}, but {rule}. "
        "Correct or remove that row."
    )
