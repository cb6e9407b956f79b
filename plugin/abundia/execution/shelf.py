"""Tables that a job needs again only one at a time."""

import shutil
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from abundia.errors import InputUnreadableError
from abundia.storage import Held, Stored

# A small study never touches the disk.
MEMORY_BYTES = 1 << 26
# What is left to others on the disk of temporary files.
SPARE_BYTES = 1 << 30


class Shelf:
    """Holds a few tables in memory, and many as Parquet, while anything refers to them.

    Where the disk has no room, tables simply stay in memory.
    """

    def __init__(self) -> None:
        self._bytes = self._count = 0
        self._folder: Path | None = None
        self._held: weakref.WeakSet[_Shelved] = weakref.WeakSet()

    def put(self, table: pd.DataFrame) -> Stored:
        self._bytes += int(table.memory_usage(deep=True).sum())
        self._held.add(shelved := _Shelved(table, self))
        if self._bytes > MEMORY_BYTES:
            with suppress(OSError):
                self._write_held()
        return shelved

    def _write_held(self) -> None:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="abundia-runs-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        for shelved in list(self._held):
            if shutil.disk_usage(self._folder).free <= SPARE_BYTES:
                return
            self._count += 1
            path = self._folder / f"{self._count}.parquet"
            shelved.load().to_parquet(path, index=False, use_dictionary=False, compression="lz4")
            shelved.content = path
            self._held.remove(shelved)


class _Shelved:
    def __init__(self, table: pd.DataFrame, shelf: Shelf) -> None:
        self.content: pd.DataFrame | Path = table
        self._shelf = shelf  # its folder lasts as long as it does

    def load(self) -> pd.DataFrame:
        if not isinstance(self.content, Path):
            return self.content
        try:
            return pd.read_parquet(self.content, use_threads=False)
        except (OSError, ValueError) as error:
            raise InputUnreadableError(
                f"{self.content}: this temporary file was removed or damaged while it was needed. "
                "Set TMPDIR to a folder that nothing clears, and run the job again."
            ) from error

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy may outlive the file."""
        return Held, (self.load(),)
