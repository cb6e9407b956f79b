"""Tables that a job needs again only one at a time."""

import shutil
import tempfile
import weakref
from contextlib import suppress
from dataclasses import dataclass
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
    """Holds the first tables in memory and later ones as Parquet, while anything refers to them.

    Where the disk has no room, tables simply stay in memory.
    """

    def __init__(self) -> None:
        self._bytes = self._count = 0
        self._folder: Path | None = None

    def put(self, table: pd.DataFrame) -> Stored:
        self._bytes += int(table.memory_usage(deep=True).sum())
        if self._bytes > MEMORY_BYTES:
            with suppress(OSError):
                folder = self._opened()
                if shutil.disk_usage(folder).free > SPARE_BYTES:
                    self._count += 1
                    path = folder / f"{self._count}.parquet"
                    table.to_parquet(path, index=False, use_dictionary=False, compression="lz4")
                    return _Shelved(path, self)
        return Held(table)

    def _opened(self) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="abundia-runs-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        return self._folder


@dataclass(frozen=True)
class _Shelved:
    path: Path
    shelf: Shelf

    def load(self) -> pd.DataFrame:
        try:
            return pd.read_parquet(self.path, use_threads=False)
        except (OSError, ValueError) as error:
            raise InputUnreadableError(
                f"{self.path}: this temporary file was removed or damaged while it was needed. "
                "Set TMPDIR to a folder that nothing clears, and run the job again."
            ) from error

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy may outlive the file."""
        return Held, (self.load(),)
