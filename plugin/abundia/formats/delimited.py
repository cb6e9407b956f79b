"""Reading delimited text as programs, people and spreadsheets save it."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.tables import recoded
from abundia.errors import InputCorruptError
from abundia.formats.encodings import WINDOWS, detect_encoding, head_text
from abundia.formats.streams import PathLike, last_bytes, open_input, read_head

MISSING = ["", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL", "None", "#N/A", "#NUM!"]
_DELIMITERS = "\t,;"
_TITLE_LINES = 30
_CHUNK_ROWS = 1 << 19
_GUARDED = re.compile(r"^'(?='*[=+\-@])")


@dataclass(frozen=True)
class Layout:
    """Where a table's header is, and what it says: `spelled` as in the file, `names` normalised."""

    delimiter: str
    skipped_lines: int
    spelled: list[str]
    names: list[str]


def normal_name(header: str) -> str:
    """`spectral_count` for ` Spectral Count`."""
    return re.sub(r"\s+", "_", header.strip().strip("\ufeff").lower())


def find_layout(path: PathLike, expected: Collection[str]) -> Layout:
    """The line and delimiter that show most of the `expected` (normalised) column names."""
    lines = re.split(r"\r\n|\r|\n", head_text(path).replace("\0", ""), maxsplit=_TITLE_LINES)
    layouts = []
    for number, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
            layouts.append(Layout(delimiter, number, cells, [normal_name(c) for c in cells]))
    best = max(layouts, key=lambda layout: len(set(layout.names) & set(expected)))
    if set(best.names) & set(expected):
        return best
    first = next((layout for layout in layouts if any(layout.names)), layouts[0])
    same_line = (layout for layout in layouts if layout.skipped_lines == first.skipped_lines)
    return max(same_line, key=lambda layout: len(layout.names))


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
    encoding = detect_encoding(read_head(path))
    try:
        table = _read_numbers(path, layout, kinds, others, encoding)
    except UnicodeError:
        if encoding != "utf-8-sig":
            raise InputCorruptError(
                f"{path}: it starts as {encoding} and does not go on so. Save it again as UTF-8."
            ) from None
        journal.warn(f"{path} is not UTF-8 and was read as Windows-1252; check accented names.")
        table = _read_numbers(path, layout, kinds, others, WINDOWS)
    return _without_guards(_without_blank_rows(table))


def _read_numbers(
    path: PathLike, layout: Layout, kinds: Mapping[str, str], others: bool, encoding: str
) -> pd.DataFrame:
    try:
        return _read(path, layout, kinds, others, encoding)
    except UnicodeError:
        raise
    except ValueError:
        as_text = {name: "text" if kind == "number" else kind for name, kind in kinds.items()}
        table = _read(path, layout, as_text, others, encoding)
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
    grouping = commas.str.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}").all()
    if grouping or cells.str.contains(r"\d\.\d|,.*,").any():
        raise InputCorruptError(
            f"{source}: the comma in '{commas.iloc[0]}' may mark decimals or thousands. "
            "Save the numbers with a decimal point and no thousands separator."
        )
    return table.assign(**{name: table[name].str.replace(",", ".") for name in numbers})


def _read(
    path: PathLike, layout: Layout, kinds: Mapping[str, str], others: bool, encoding: str
) -> pd.DataFrame:
    dtypes = {"number": "float64", "category": "object", "text": "str"}
    # Every column is parsed, since pandas notices a row with too many cells only then.
    unused = "str" if others else "S1"
    types = {at: dtypes.get(kinds.get(name, ""), unused) for at, name in enumerate(layout.names)}
    with open_input(path) as stream, warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        errors = "replace" if encoding == WINDOWS else "strict"
        text = io.TextIOWrapper(stream, encoding=encoding, errors=errors, newline="")
        for _ in range(layout.skipped_lines + 1):
            text.readline()
        try:
            chunks = pd.read_csv(
                text,
                chunksize=_CHUNK_ROWS,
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
            table = _joined(chunks, [at for at, kind in types.items() if kind == "object"])
        except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
            cause = str(error).rpartition("C error: ")[2].strip()
            raise InputCorruptError(
                f"{path}: the rows do not match the header ({cause}; lines count from the first "
                "data row). Quote cells that hold the delimiter, or copy the file again."
            ) from error
        _check_last_row(path, layout, last_bytes(stream))
    names = {
        at: name if name in kinds else layout.spelled[at].strip()
        for at, name in enumerate(layout.names)
        if name in kinds or (others and name)
    }
    return table[list(names)].rename(columns=names)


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
