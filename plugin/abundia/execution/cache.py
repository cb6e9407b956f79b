"""A folder of finished results, each named by a digest of everything that it depends on."""

import hashlib
import zipfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.errors import OutputError
from abundia.formats.files.outputs import check_outputs, write_outputs
from abundia.formats.files.streams import open_input
from abundia.version import __version__

# Raise this whenever the stored tables, or the way that they are computed, change.
FORMAT_VERSION = 1
Tables = Mapping[str, pd.DataFrame]


class Cache:
    """Stores tables of numbers as .npz files, which hold no pickle."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(
                f"{folder}: the cache folder cannot be made ({error.strerror}). "
                "Choose another -cache."
            ) from error
        check_outputs([folder / "results.npz"], [])
        self._folder = folder
        self._digests: dict[Path, str] = {}

    def entry(self, spectra: Path, inputs: Tables, settings: str) -> Path:
        """Where the result for this content of a file, these tables and these settings belongs."""
        if spectra not in self._digests:
            with open_input(spectra) as stream:
                self._digests[spectra] = hashlib.file_digest(stream, "sha256").hexdigest()
        parts = FORMAT_VERSION, __version__, self._digests[spectra], settings
        digest = hashlib.sha256(repr(parts).encode())
        for name, table in sorted(inputs.items()):
            digest.update(repr((name, list(table), len(table))).encode())
            digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
        return self._folder / f"{digest.hexdigest()[:40]}.npz"


def load_entry(entry: Path) -> Tables | None:
    """None for an entry that is absent, damaged or of another format; it is then made anew."""
    try:
        with entry.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
            if stored["format_version"] != FORMAT_VERSION:
                return None
            return {name: pd.DataFrame(stored[name]) for name in stored["tables"].tolist()}
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
        return None


def store_entry(entry: Path, tables: Tables) -> None:
    write_outputs({entry: partial(_write, tables)})


def _write(tables: Tables, path: Path) -> None:
    arrays = {name: table.to_records(index=False) for name, table in tables.items()}
    if any(array.dtype.hasobject for array in arrays.values()):
        raise TypeError("only numbers can be cached")
    np.savez(path, format_version=FORMAT_VERSION, tables=list(tables), **arrays)
