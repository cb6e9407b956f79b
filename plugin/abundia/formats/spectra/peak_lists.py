"""Reading one spectrum from text: columns of m/z and intensity, with or without a header."""

import re

import numpy as np
import pandas as pd

from abundia.data.spectra import Peaks
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.files.delimited import with_decimal_points
from abundia.formats.files.encodings import read_text
from abundia.formats.files.streams import PathLike
from abundia.formats.spectra.catalogue import MALDI_SPECTRA

_DATA_LINE = re.compile(r'[ \t"]*\d+(?:[.,]\d*)?(?:[eE]\+?\d+)?"?[\s,;]+"?[-+.\d]')
_MZ = re.compile(r"m[/_.]?z\b|(?:centroid )?mass\b", re.IGNORECASE)
_INTENSITY = re.compile(r"int|height|abundance", re.IGNORECASE)


def read_peak_list(path: PathLike) -> Peaks:
    """The columns that the header names so, else the first two. Lines of # are comments."""
    lines = [line for line in read_text(path).split("\n") if line.strip(" \t,;")[:1] not in "#"]
    start = next((at for at, line in enumerate(lines) if _DATA_LINE.match(line)), None)
    if start is None:
        if len(lines) == 1 and _MZ.search(lines[0]):
            return np.empty(0), np.empty(0)
        raise IncompatibleInputError(
            f"{path}: this is no spectrum. Give {MALDI_SPECTRA.names}; unpack archives first."
        )
    first = lines[start].strip()
    delimiter = next((d for d in "\t;" if d in first), None if re.search(r"\d +\d", first) else ",")

    def cells(line: str) -> list[str]:
        return [cell.strip(' "') for cell in line.split(delimiter)]

    header = cells(lines[start - 1]) if start else []
    columns = [
        next((at for at, name in enumerate(header) if pattern.match(name)), default)
        for default, pattern in enumerate((_MZ, _INTENSITY))
    ]
    rows = (cells(line) + [""] * max(columns) for line in lines[start:])
    table = pd.DataFrame([[row[at] for at in columns] for row in rows], columns=["mz", "intensity"])
    table = with_decimal_points(table, list(table), str(path))
    values = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if (bad := ~np.isfinite(values).all(axis=1) | (values[:, 0] <= 0)).any():
        raise InputCorruptError(
            f"{path}: the line '{lines[start + bad.argmax()][:60]}' has no m/z and intensity. "
            "Correct or remove it."
        )
    values = values[np.lexsort(values.T[::-1])]
    return values[:, 0], values[:, 1]
