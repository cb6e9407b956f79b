"""Writing output files so that they appear whole or not at all, and never replace an input."""

import gzip
import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import TextIO

from abundia.errors import OptionError, OutputError
from abundia.formats.files.temporary import TemporaryPath, clear_abandoned

PathLike = str | os.PathLike[str]
_IN_USE = "it cannot be replaced, as it is open in another program, such as Excel, or read-only. "
_IN_USE += "Close it there"


class FormatLimitError(Exception):
    """A table is too large for the format that its name asks for."""


def misleading_table_name(path: PathLike) -> str:
    """A warning if a table's name promises another format than it will have; else empty."""
    name = Path(path).name.lower()
    if not name.removesuffix(".gz").endswith((".csv", ".xls", ".ods")) and not name.endswith(
        (".xlsx.gz", ".parquet.gz")
    ):
        return ""
    return f"{path} is tab-separated, whatever its name. For a spreadsheet, name it .xlsx."


def check_outputs(outputs: Iterable[PathLike], inputs: Iterable[PathLike]) -> None:
    """Refuse, before any work, outputs that collide or that cannot be written."""
    read = {_identity(Path(path)) for path in inputs}
    written = set()
    for path in map(Path, outputs):
        identity = _identity(path)
        if identity in read:
            raise OptionError(f"{path}: this output is also an input. Choose another name.")
        if identity in written:
            raise OptionError(f"{path}: this is named for two outputs. Give each its own name.")
        written.add(identity)
        if path.is_dir():
            raise OutputError(f"{path}: this is a folder. Give a file name.")
        if not _is_device(path):
            clear_abandoned(path.resolve().parent)
            with _as_output_error(path), _partial(path.resolve()) as trial:
                trial.write_bytes(b"?")  # an empty file fits on a full disk


def check_replaceable(outputs: Iterable[Path]) -> None:
    """Windows will not rename a file that another program has open, not even to its own name."""
    for path in filter(Path.is_file, outputs):
        try:
            path.resolve().replace(path.resolve())
        except PermissionError as error:
            raise OutputError(f"{path}: {_IN_USE}, or choose another name.") from error
        except OSError:
            continue  # some network file systems refuse only this idle renaming


def write_outputs(writers: Mapping[Path, Callable[[Path], None]]) -> None:
    """As `write_whole`, after clearing the partial files of killed jobs from those folders."""
    for folder in {path.resolve().parent for path in writers if not _is_device(path)}:
        clear_abandoned(folder)
    write_whole(writers)


def write_whole(writers: Mapping[Path, Callable[[Path], None]]) -> None:
    """Have each writer fill a partial file, then move all of them into place."""
    with ExitStack() as stack:
        partials = {}
        for path, write in writers.items():
            with _as_output_error(path):
                if not _is_device(path):
                    partials[path] = stack.enter_context(_partial(path.resolve()))
                write(partials.get(path, path))
        kept = []
        for path, partial in partials.items():
            with _as_output_error(path):
                try:
                    partial.replace(path.resolve())
                except PermissionError:
                    kept.append((path, partial.replace(_unused_name(path))))
        if kept:
            paths, others = (", ".join(map(str, column)) for column in zip(*kept, strict=True))
            raise OutputError(f"{paths}: {_IN_USE}. The new result is in {others}.")


def _unused_name(path: Path) -> Path:
    names = (path.with_name(f"new{number}-{path.name}") for number in count(1))
    return next(name for name in names if not name.exists())


@contextmanager
def open_output(path: Path) -> Iterator[TextIO]:
    """A UTF-8 text file with Unix line ends; gzipped, reproducibly, if its name ends in .gz.

    Text goes straight to its `buffer`, so bytes may be written to that in between.
    """
    with path.open("wb") as file:
        packed = path.suffix.lower() == ".gz"
        stream = gzip.GzipFile("", "wb", 6, file, mtime=0) if packed else file
        with io.TextIOWrapper(stream, "utf-8", "replace", newline="", write_through=True) as text:
            yield text


@contextmanager
def _partial(path: Path) -> Iterator[Path]:
    partial = TemporaryPath(path.parent, ".partial", path.suffix)
    try:
        yield partial.path
    finally:
        partial.remove()


def _is_device(path: Path) -> bool:
    """Standard output and pipes are written to directly: renaming would replace them."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        status = None
    if status and status.st_ino:
        return status.st_dev, status.st_ino
    return os.path.normcase(path.resolve())


@contextmanager
def _as_output_error(path: Path) -> Iterator[None]:
    try:
        yield
    except FormatLimitError as error:
        raise OutputError(f"{path}: {error}") from error
    except OSError as error:
        raise OutputError(
            f"{path}: it cannot be written ({error.strerror or error}). Check that its folder "
            "exists and is writable, and that the disk has room."
        ) from error
