"""Turning columns into delimited lines, a block of rows at a time and with no loop over cells."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from abundia.data.arrays import Floats
from abundia.formats.files.mapped import release_mapped_pages

# An Arrow array of texts, with nulls for missing values.
Texts = Any
BLOCK_CELLS = 1 << 20


def blocks(rows: int, columns: int) -> Iterator[slice]:
    step = max(BLOCK_CELLS // max(columns, 1), 1)
    return (slice(start, start + step) for start in range(0, rows, step))


def texts(values: Iterable[str | None]) -> Texts:
    """A name that is not valid Unicode, as a file's can be, gets question marks."""
    values = list(values)
    try:
        return pa.array(values, pa.string())
    except UnicodeError:
        return texts(value and value.encode(errors="replace").decode() for value in values)


def numbers(values: Any, digits: int = 0) -> Texts:
    """In the fewest characters that read back exactly, after rounding to significant `digits`."""
    if digits and values.dtype.kind == "f":
        values = _rounded(values, digits)
    return pc.cast(pa.array(values, from_pandas=True), pa.string())


def _rounded(values: Floats, digits: int) -> Floats:
    rounded, at = values.astype(float), np.flatnonzero(np.isfinite(values) & (values % 1 != 0))
    # Powers of ten are exact up to the 22nd, and only then is the quotient the nearest double.
    places = digits - 1 - np.floor(np.log10(np.abs(rounded[at])))
    scale = 10.0 ** np.clip(places, 0, 22)
    rounded[at] = np.where(places > 22, rounded[at], np.rint(rounded[at] * scale) / scale)
    return rounded


def side_by_side(matrix: Any, missing: str, delimiter: str, digits: int = 0) -> Texts:
    """Each row of a matrix as one text, which is quicker than many narrow columns."""
    with np.errstate(invalid="ignore"):
        cells = numbers(matrix.ravel(), digits)
    if cells.null_count:
        cells = pc.fill_null(cells, missing)
    if matrix.shape[1] == 1:
        return cells
    starts = np.arange(len(matrix) + 1, dtype=np.int32) * matrix.shape[1]
    return pc.binary_join(pa.ListArray.from_arrays(starts, cells), delimiter)


def write_lines(file: TextIO, columns: Sequence[Texts | str], missing: str, delimiter: str) -> None:
    """To a file from `open_output`. A plain text stands for a column that has it in every row."""
    join = pc.binary_join_element_wise
    lines = join(*columns, delimiter, null_handling="replace", null_replacement=missing)
    if len(lines):
        whole = pa.ListArray.from_arrays([0, len(lines)], lines)
        file.buffer.write(pc.binary_join(whole, "\n")[0].as_buffer())
        file.write("\n")


def write_delimited(
    file: TextIO, table: pd.DataFrame, header: Sequence[str], delimiter: str
) -> None:
    """A table of numbers and categorical text, quoted as CSV is; missing values are empty."""

    def quoted(text: str) -> str:
        plain = not (delimiter in text or '"' in text or "\n" in text)
        return text if plain else '"' + text.replace('"', '""') + '"'

    file.write(delimiter.join(map(quoted, header)) + "\n")
    columns = [_cells(table.iloc[:, at], quoted) for at in range(table.shape[1])]
    for rows in blocks(len(table), len(columns)) if columns else ():
        cells = [column(rows) for column in columns]
        if len(cells) == 1:  # or an empty cell would be an empty line
            cells = [pc.replace_substring_regex(pc.fill_null(cells[0], ""), "^$", '""')]
        write_lines(file, cells, "", delimiter)
        release_mapped_pages()


def _cells(column: pd.Series, quoted: Callable[[str], str]) -> Callable[[slice], Texts]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        names, codes = texts(map(quoted, column.cat.categories.tolist())), column.cat.codes
        return lambda rows: names.take(codes.to_numpy()[rows])
    if column.dtype.kind != "f":
        return lambda rows: numbers(column.array[rows])

    def with_points(rows: slice) -> Texts:
        """So that readers take a column of whole numbers for what it is."""
        values = column.iloc[rows].to_numpy(
            getattr(column.dtype, "numpy_dtype", None), na_value=np.nan
        )
        cells, whole = numbers(values), (values == np.rint(values)) & (np.abs(values) < 1e10)
        if not whole.any():
            return cells
        pointed = pc.binary_join_element_wise(pc.filter(cells, whole), ".0", "")
        return pc.replace_with_mask(cells, whole, pointed)

    return with_points
