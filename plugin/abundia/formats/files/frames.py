"""Tables that come with typed columns: data frames, and Parquet files."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import pandas as pd

from abundia.errors import AbundiaError, InputCorruptError
from abundia.formats.files.streams import (
    FREE_EXPANSION_BYTES,
    MAX_EXPANSION,
    PathLike,
    is_gzipped,
    open_input,
)

PARQUET_SIGNATURE = b"PAR1"
_CELL_BYTES = 8


class Columns(Protocol):
    """A table of which any columns can be had, by position."""

    @property
    def header(self) -> list[str]: ...

    def load(self, positions: Sequence[int]) -> list[pd.Series]: ...


class Frame:
    """A data frame that stands where a path would, so that every reader of tables takes it."""

    def __init__(self, table: pd.DataFrame) -> None:
        if list(table.columns) == list(range(table.shape[1])) and len(
            table
        ):  # read without a header
            table = table.iloc[1:].set_axis([cell_text(cell) for cell in table.iloc[0]], axis=1)
        named = [name for name in table.index.names if name and name not in table.columns]
        self._table = (table.reset_index(named) if named else table).reset_index(drop=True)
        names = map(str, self._table.columns)
        self.header = ["" if name.startswith("Unnamed: ") else name for name in names]

    def load(self, positions: Sequence[int]) -> list[pd.Series]:
        return [self._table.iloc[:, at] for at in positions]

    def __fspath__(self) -> str:
        return "the given table"

    __str__ = __fspath__


@dataclass(frozen=True)
class Parquet:
    """A Parquet file, of which only the columns in use are read."""

    path: PathLike

    @property
    def header(self) -> list[str]:
        with self._opened() as (source, size):
            from pyarrow.parquet import ParquetFile

            file = ParquetFile(source)
            groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
            # A run of equal values takes no room in the file, so the values are counted too.
            unpacked = sum(
                group.total_byte_size
                + _CELL_BYTES * max(group.column(at).num_values for at in range(group.num_columns))
                for group in groups
            )
            if unpacked > FREE_EXPANSION_BYTES + MAX_EXPANSION * size:
                raise InputCorruptError(
                    f"{self.path}: it expands more than {MAX_EXPANSION}-fold, which real data do "
                    "not. If you trust it, save it as tab-separated text."
                )
            return file.schema_arrow.names

    def load(self, positions: Sequence[int]) -> list[pd.Series]:
        from pyarrow.parquet import ParquetFile

        header = self.header
        names = [header[at] for at in positions]
        with self._opened() as (source, _):
            table = ParquetFile(source, read_dictionary=names).read(names, use_threads=False)
            return [table.column(name).to_pandas() for name in names]

    @contextmanager
    def _opened(self) -> Iterator[tuple[Any, int]]:
        """The file, and its size in bytes."""
        with open_input(self.path) as stream:
            content = io.BytesIO(stream.read()) if is_gzipped(self.path) else None
        try:
            with content or open(self.path, "rb") as source:  # noqa: PTH123
                yield source, source.seek(0, io.SEEK_END)
        except AbundiaError:
            raise
        except Exception as error:  # pyarrow raises errors of many unrelated classes
            raise InputCorruptError(
                f"{self.path}: the Parquet file is truncated or damaged ({error}). Copy it again, "
                "or repeat the step that wrote it."
            ) from error


def cell_text(value: Any) -> str:
    """A value as a text file would have it."""
    if pd.api.types.is_list_like(value):
        return ";".join(map(cell_text, value))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if pd.isna(value):
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def as_categories(cells: pd.Series) -> pd.Series:
    """Any column as categorical text."""
    try:
        codes, values = pd.factorize(cells)
    except TypeError:  # lists cannot be hashed
        codes, values = pd.factorize(cells.map(cell_text))
    texts = [value if isinstance(value, str) else cell_text(value) for value in values.tolist()]
    new_codes, names = pd.factorize(pd.Index([*texts, ""], dtype="str"))
    return pd.Series(pd.Categorical.from_codes(new_codes[codes], names), cells.index)
