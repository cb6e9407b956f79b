"""Reading delimited text as programs, people and spreadsheets save it."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.tables import recoded
from abundia.errors import InputCorruptError
from abundia.formats.files.encodings import detect_encoding, lenient_errors, warn_of_code_page
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike, last_bytes, open_input, read_head

MISSING = [
    "", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A", "#NUM!", "n. def.",
]  # fmt: skip
# What a spreadsheet takes for a formula; apostrophes before it are guarded too, to be undone.
FORMULA_START = r"(?=['\s]*[=+\-@])"
_CHUNK_CELLS = 1 << 22
_GUARDED = re.compile("^'" + FORMULA_START)


class _Folded(io.TextIOBase):
    """A ragged table with the cells from its last column on joined by semicolons."""

    def __init__(self, text: TextIO, layout: Layout) -> None:
        self._rows = csv.reader(text, delimiter=layout.delimiter)
        self._delimiter = layout.delimiter
        self._last = max(at for at, name in enumerate(layout.names) if name)

    def read(self, size: int | None = None) -> str:
        block, last = io.StringIO(), self._last
        rows = ([*row[:last], ";".join(row[last:])] for row in islice(self._rows, 4096))
        csv.writer(block, delimiter=self._delimiter).writerows(rows)
        return block.getvalue()


def read_delimited(
    path: PathLike, layout: Layout, kinds: Mapping[str, str], journal: Journal, others: bool = False
) -> pd.DataFrame:
    """The columns named in `kinds`, each as "number", "category" or "text".

    With `others`, the remaining columns come too, as text under their own spelling. A number
    column with a cell that is no number comes as text, for the caller's check to name the row.
    """
    for name in kinds:
        if layout.names.count(name) > 1:
            raise InputCorruptError(f"{path}: two columns are named '{name}'. Remove one.")
    try:
        table = _read_numbers(path, layout, kinds, others, "strict")
    except UnicodeError:
        if (encoding := detect_encoding(read_head(path))) != "utf-8-sig":
            raise InputCorruptError(
                f"{path}: it starts as {encoding} and does not go on so. Save it again as UTF-8."
            ) from None
        warn_of_code_page(path, journal)
        table = _read_numbers(path, layout, kinds, others, lenient_errors())
    return _without_guards(_without_blank_rows(table))


def _read_numbers(
    path: PathLike, layout: Layout, kinds: Mapping[str, str], others: bool, errors: str
) -> pd.DataFrame:
    try:
        return _read(path, layout, kinds, others, errors)
    except UnicodeError:
        raise
    except ValueError:
        as_text = {name: "text" if kind == "number" else kind for name, kind in kinds.items()}
        table = _read(path, layout, as_text, others, errors)
    numbers = [name for name, kind in kinds.items() if kind == "number" and name in table]
    for name in numbers:
        cells = table[name].str.strip()
        table[name] = cells.where(~cells.isin(MISSING), "")
    return with_decimal_points(table, numbers, str(path))


def with_decimal_points(table: pd.DataFrame, numbers: list[str], source: str) -> pd.DataFrame:
    """Turn decimal commas in text columns into points, unless they could group thousands."""
    cells = pd.concat([table[name] for name in numbers]) if numbers else pd.Series(dtype="str")
    commas = cells[cells.str.fullmatch(r"[+-]?[\d.,]*,[\d.,]*(?:[eE][+-]?\d+)?")]
    if commas.empty:
        return table
    # Beside decimal points, each column must show by itself that its commas are decimal.
    apart = cells.str.contains(".", regex=False).any()
    judged = [table[n][table[n].str.contains(",")] for n in numbers] if apart else [commas]
    if any(_could_group(part, ",") for part in judged) or any(
        _has_grouping(table[name]) for name in numbers
    ):
        raise InputCorruptError(
            f"{source}: the comma in '{commas.iloc[0]}' may mark decimals or thousands. "
            "Save the numbers with a decimal point and no thousands separator."
        )
    return table.assign(**{name: table[name].str.replace(",", ".") for name in numbers})


def _could_group(cells: pd.Series, mark: str) -> bool:
    return bool(len(cells) and cells.str.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}").all())


def _has_grouping(cells: pd.Series) -> bool:
    """Whether a column, in a table with decimal commas, shows signs of thousands separators."""
    points, commas = (cells[cells.str.contains(mark, regex=False)] for mark in ".,")
    mixed = len(points) > 0 and len(commas) > 0
    return mixed or _could_group(points, ".") or bool(commas.str.count(",").gt(1).any())


def _read(
    path: PathLike, layout: Layout, kinds: Mapping[str, str], others: bool, errors: str
) -> pd.DataFrame:
    dtypes = {"number": "float64", "category": "object", "text": "str"}
    # Every column is parsed, since pandas notices a row with too many cells only then.
    unused = "str" if others else "S1"
    types = {at: dtypes.get(kinds.get(name, ""), unused) for at, name in enumerate(layout.names)}
    names = {
        at: name if name in kinds else layout.spelled[at].strip()
        for at, name in enumerate(layout.names)
        if name in kinds or (others and name)
    }
    with _rows(path, layout, errors) as text:
        chunks = pd.read_csv(
            _Folded(text, layout) if layout.ragged else text,
            chunksize=max(_CHUNK_CELLS // len(types), 1),
            low_memory=False,
            sep=layout.delimiter,
            header=None,
            names=list(types),
            index_col=False,
            dtype=types,
            keep_default_na=False,
            na_values={at: MISSING for at, kind in types.items() if kind == "float64"},
            skipinitialspace=True,
        )
        coded = [at for at, kind in types.items() if kind == "object"]
        return _joined((chunk[list(names)] for chunk in chunks), coded).rename(columns=names)


@contextmanager
def _rows(path: PathLike, layout: Layout, errors: str) -> Iterator[TextIO]:
    """The text below the header. What goes wrong in parsing it becomes a message."""
    with open_input(path) as stream, warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        content = stream if layout.sheet is None else io.BytesIO(layout.sheet)
        encoding = detect_encoding(read_head(path)) if layout.sheet is None else "utf-8"
        text = io.TextIOWrapper(content, encoding=encoding, errors=errors)
        for _ in range(layout.skipped_lines + 1):
            text.readline()
        try:
            yield text
        except (pd.errors.ParserError, pd.errors.ParserWarning, csv.Error) as error:
            cause = str(error).rpartition("C error: ")[2].strip()
            if isinstance(error, pd.errors.ParserWarning):
                cause = "they have more cells than it has names"
            raise InputCorruptError(
                f"{path}: the rows do not match the header ({cause}; lines count from the first "
                "data row). Quote cells that hold the delimiter, or copy the file again."
            ) from error
        if layout.sheet is None:
            _check_last_row(path, layout, last_bytes(stream))


def _joined(chunks: Iterable[pd.DataFrame], categorical: list[int]) -> pd.DataFrame:
    """One table, coded chunk by chunk: pandas's own categories sort every chunk's names anew."""
    codes_of: dict[int, dict[str, int]] = {at: {} for at in categorical}
    parts = []
    for chunk in chunks:
        for at, known in codes_of.items():
            local, names = pd.factorize(chunk[at].fillna("").to_numpy())
            codes = [known.setdefault(name, len(known)) for name in names]
            chunk[at] = np.array(codes, dtype=np.int32)[local]
        parts.append(chunk)
    table = pd.concat(parts, ignore_index=True)
    for at, known in codes_of.items():
        table[at] = pd.Categorical.from_codes(table[at], pd.Index(list(known), dtype="str"))
    return table


def _check_last_row(path: PathLike, layout: Layout, tail: bytes) -> None:
    last = re.split(rb"[\r\n]", tail.replace(b"\0", b""))[-1]
    named = max((at for at, name in enumerate(layout.names) if name), default=0)
    if last.strip(b" \x1a") and last.count(layout.delimiter.encode()) < named:
        raise InputCorruptError(
            f"{path}: the last row stops short, so the file seems truncated. "
            "Copy it again, or repeat the step that wrote it."
        )


def _without_blank_rows(table: pd.DataFrame) -> pd.DataFrame:
    blank = table
    for at in range(table.shape[1]):
        cells = blank.iloc[:, at]
        blank = blank[cells.isna() | cells.isin(["", "\x1a"])]
    return table.drop(index=blank.index).reset_index(drop=True) if len(blank) else table


def _without_guards(table: pd.DataFrame) -> pd.DataFrame:
    """Remove the apostrophe that our writer puts before text that looks like a formula."""
    for at, dtype in enumerate(table.dtypes):
        cells = table.iloc[:, at]
        if isinstance(dtype, pd.CategoricalDtype):
            if not cells.hasnans and any(name[:1] == "'" for name in dtype.categories.tolist()):
                table.isetitem(at, recoded(cells, lambda ns: (_GUARDED.sub("", n) for n in ns)))
        elif dtype == "str" and cells.str.startswith("'").any():
            table.isetitem(at, cells.str.replace(_GUARDED, "", regex=True))
    return table
