"""The checks that a table passes once, on entry, to conform to its schema.

In a conformed table, `run`, `sequence` and `proteins` are categorical with sorted categories, a
missing number is NaN, missing text is "", and an unknown charge or scan is 0.
"""

from typing import NoReturn

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags
from abundia.data.categorical import as_text, from_codes, recoded
from abundia.data.journal import listed
from abundia.data.list_cells import protein_list
from abundia.data.localisation import CELL_PATTERN, LOCALISATION
from abundia.data.peptides import are_proforma, parse_proforma
from abundia.data.schemas import IONS, MEASURES, PEPTIDES, PSMS, Column, Schema
from abundia.errors import IncompatibleInputError, InputCorruptError

_TRUE = ("1", "1.0", "true", "yes", "decoy", "+")
_FALSE = ("0", "0.0", "false", "no", "target", "target+decoy", "")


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
    """A PSM table with every known column, and no other.

    It has `ion_mobility` and `localisation` only if they have values.
    """
    table = _conform_identity(conform(table, PSMS, source), source)
    known = [c for c in PSMS.columns if c.name != LOCALISATION or c.name in table]
    blank = {"text": "", "number": np.nan, "integer": np.int32(0), "flag": False}
    absent = {c.name: blank[c.kind] for c in known if c.name not in table}
    table = table.assign(**absent)[[column.name for column in known]]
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


def _joined(cell: object) -> object:
    """A data frame may hold a list where a file has text."""
    return (
        protein_list(map(str, cell)) if isinstance(cell, list | tuple | set | np.ndarray) else cell
    )


def _check_sequences(table: pd.DataFrame, source: str) -> None:
    names = table["sequence"].cat.categories.astype("str")
    sequences = names[~names.str.fullmatch("[A-Z]+")].tolist()
    for sequence in () if are_proforma(sequences) else sequences:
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
    return _conform_localisation(table, source) if LOCALISATION in table else table


def _conform_localisation(table: pd.DataFrame, source: str) -> pd.DataFrame:
    cells = table[LOCALISATION]
    texts = cells.cat.categories.astype("str")
    # A column of this name may also be the user's own, with values such as "nucleus".
    if not np.asarray(texts.str.match(r"\d+:"))[cells.cat.codes].any():
        return table.drop(columns=LOCALISATION)
    if (bad := ~np.asarray(texts.str.fullmatch(CELL_PATTERN))[cells.cat.codes]).any():
        _refuse(cells, bad, source, "it must list positions and probabilities, as 7:0.95;11:0.05")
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
        labels = values.astype("category").cat
        names = labels.categories.astype("str").str.strip()
        names = names.str.lower() if column.kind == "flag" else names
        values = pd.Series(
            from_codes(labels.codes.to_numpy(), names), values.index, name=column.name
        )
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
