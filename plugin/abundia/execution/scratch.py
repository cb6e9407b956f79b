"""What one task made of a file, kept for the next task of the same job on the same file.

Loading it takes a twentieth of the time that reading the file does. It is only ever a saving: where
there is no room, or on a cluster, the file is read again.
"""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain
from pathlib import Path

import numpy as np

from abundia.execution.shelf import SPARE_BYTES

Made = list[list[np.ndarray]]
# Some forty runs. The folder of temporary files may itself be in memory.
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


def keep(source: Path, made: Made) -> None:
    if (place := _place(source)) is None:
        return
    with suppress(OSError):
        used = sum(file.stat().st_size for file in place.parent.iterdir())
        if used > MOST_BYTES or shutil.disk_usage(place.parent).free < SPARE_BYTES + used:
            return
        with place.with_suffix(".partial").open("wb") as file:
            for array in (np.array([len(arrays) for arrays in made]), *chain(*made)):
                np.save(file, array, allow_pickle=False)
        place.with_suffix(".partial").replace(place)


def take(source: Path) -> Made | None:
    """What was kept for this file, once; None if nothing was."""
    if (place := _place(source)) is None:
        return None
    try:
        with place.open("rb") as file:
            made = [[np.load(file) for _ in range(count)] for count in np.load(file)]
        place.unlink()
    except (OSError, EOFError, ValueError):
        return None
    return made


def _place(source: Path) -> Path | None:
    folder = _FOLDER.get()
    return None if folder is None else folder / hashlib.sha256(bytes(source)).hexdigest()[:32]
