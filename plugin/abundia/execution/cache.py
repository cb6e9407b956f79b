"""A folder of finished results, each named by a digest of everything that it depends on."""

import hashlib
import io
import zipfile
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path

import pandas as pd

from abundia.errors import OutputError
from abundia.formats.files.outputs import check_outputs, write_outputs
from abundia.formats.files.streams import open_input
from abundia.version import __version__

# Raise this whenever the stored tables, or the way that they are computed, change.
FORMAT_VERSION = 3
_MARK = f"abundia cache {FORMAT_VERSION}".encode()
Tables = Mapping[str, pd.DataFrame]


class Cache:
    """Stores each result as a zip file of Parquet tables, which hold no pickle.

    A `provisional` cache was not asked for, and is of use only if the job fails. So it does not
    read the spectra to hash them, but knows them by place and times; and it may lose entries.
    """

    def __init__(self, folder: Path, provisional: bool = False) -> None:
        self.folder, self._provisional = folder, provisional
        self._digest = cache(_content_digest)
        if provisional:
            return
        try:
            folder.mkdir(parents=True, exist_ok=True)
            check_outputs([folder / "results.zip"], [])
        except (OSError, OutputError) as error:
            raise self._unusable(error) from error

    def look_up(self, spectra: Path, inputs: Tables, settings: str) -> tuple[Path, Tables | None]:
        """The entry for a file, these tables and these settings, and its result if it has one."""
        digest = hashlib.sha256(repr((FORMAT_VERSION, __version__, settings)).encode())
        for name, table in sorted(inputs.items()):
            digest.update(repr((name, list(table), len(table))).encode())
            digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())

        def named(identity: str) -> Path:
            both = hashlib.sha256(digest.digest() + identity.encode())
            return self.folder / f"{both.hexdigest()[:40]}.zip"

        entry = named(_place_and_times(spectra))
        if (found := _load(entry)) is None and not self._provisional:
            found = _load(entry := named(self._digest(spectra)))
        return entry, found

    def store(self, entry: Path, tables: Tables) -> bool:
        try:
            write_outputs({entry: partial(_write, tables)})
        except OutputError as error:
            if self._provisional:
                return False
            raise self._unusable(error) from error
        return True

    def _unusable(self, error: Exception) -> OutputError:
        cause = getattr(error.__cause__ or error, "strerror", None) or error
        return OutputError(
            f"{self.folder}: the cache folder cannot be written ({cause}). "
            "Make room on its disk, or choose another -cache."
        )


def _content_digest(path: Path) -> str:
    with open_input(path) as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _place_and_times(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return ""  # the task will say what is wrong
    return ascii((path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def _load(entry: Path) -> Tables | None:
    """None for an entry that is absent, damaged or of another format; it is then made anew."""
    try:
        with zipfile.ZipFile(entry) as stored:
            if stored.comment != _MARK:
                return None
            return {
                name.removesuffix(".parquet"): pd.read_parquet(io.BytesIO(stored.read(name)))
                for name in stored.namelist()
            }
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
        return None


def _write(tables: Tables, path: Path) -> None:
    with zipfile.ZipFile(path, "w") as stored:
        stored.comment = _MARK
        for name, table in tables.items():
            stored.writestr(f"{name}.parquet", table.to_parquet(index=False, use_dictionary=False))
