"""What one task made of a file, kept for the next task of the same job on the same file.

Loading it takes a tenth of the time that reading the file does. It is only ever a saving: where
there is no room, or on a cluster, the file is read again.
"""

import hashlib
import io
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np
import pandas as pd

from abundia.execution.shelf import SPARE_BYTES

Made = TypeVar("Made")
# Some thirty runs. The folder of temporary files may itself be in memory.
MOST_BYTES = 1 << 32
_FOLDER: ContextVar[Path | None] = ContextVar("scratch", default=None)


@contextmanager
def using_scratch(folder: Path | None) -> Iterator[None]:
    """`folder` is the job's own: no other user can write to it, and it ends with the job."""
    token = _FOLDER.set(folder)
    try:
        yield
    finally:
        _FOLDER.reset(token)


def keep(source: Path, made: Any) -> None:
    """`made` is a dataclass of arrays, tables, numbers and texts."""
    if (place := _place(source)) is None:
        return
    with suppress(OSError):
        used = sum(file.stat().st_size for file in place.parent.iterdir())
        if used > MOST_BYTES or shutil.disk_usage(place.parent).free < SPARE_BYTES + used:
            return
        with place.with_suffix(".partial").open("wb") as file:
            for value in vars(made).values():
                if isinstance(value, pd.DataFrame):
                    kind, value = "table", np.frombuffer(value.to_parquet(), np.uint8)
                else:
                    kind = "none" if value is None else "array"
                for part in (kind, 0 if value is None else value):
                    np.save(file, part, allow_pickle=False)
        place.with_suffix(".partial").replace(place)


def take(source: Path, kind: type[Made]) -> Made | None:
    """What was kept for this file, once; None if nothing was."""
    if (place := _place(source)) is None:
        return None
    try:
        with place.open("rb") as file:
            made = kind(**{name: _next_value(file) for name in kind.__annotations__})
        place.unlink()
    except (OSError, EOFError, ValueError):
        return None
    return made


def _next_value(file: BinaryIO) -> Any:
    kind, value = np.load(file).item(), np.load(file)
    if kind == "table":
        return pd.read_parquet(io.BytesIO(value), use_threads=False)
    return None if kind == "none" else value if value.ndim else value.item()


def _place(source: Path) -> Path | None:
    folder = _FOLDER.get()
    return None if folder is None else folder / hashlib.sha256(bytes(source)).hexdigest()[:32]
