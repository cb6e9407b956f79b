"""Where the summary, warnings and errors go: to standard error, and with `-log` to a file."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from abundia.errors import OutputError

_LOGGER = logging.getLogger("abundia")
_PREFIXES = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        trace = self.formatException(record.exc_info) + "\n" if record.exc_info else ""
        return trace + _PREFIXES.get(record.levelno, "") + record.getMessage()


class _Log(logging.FileHandler):
    """A log that cannot be continued costs one warning, and not the job."""

    def handleError(self, record: logging.LogRecord) -> None:
        if not isinstance(error := sys.exception(), OSError):
            super().handleError(record)
            return
        _LOGGER.removeHandler(self)
        _LOGGER.warning(
            "%s: the log cannot be written (%s), so it ends here. Make room, or choose another "
            "-log.",
            self.baseFilename,
            error.strerror,
        )

    def close(self) -> None:
        with suppress(OSError):
            super().close()


@contextmanager
def to_stderr() -> Iterator[None]:
    level = _LOGGER.level
    _LOGGER.setLevel(logging.INFO)
    try:
        with _attached(logging.StreamHandler(sys.stderr), _Formatter()):
            yield
    finally:
        _LOGGER.setLevel(level)


@contextmanager
def to_file(path: Path) -> Iterator[None]:
    """Append to a log, as TOPP tools do, so that the nodes of a workflow can share one."""
    try:
        handler = _Log(path, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise OutputError(
            f"{path}: the log cannot be written ({error.strerror}). Choose another -log."
        ) from error
    with _attached(handler, logging.Formatter("%(asctime)s %(levelname)s %(message)s")):
        yield


@contextmanager
def _attached(handler: logging.Handler, formatter: logging.Formatter) -> Iterator[None]:
    handler.setFormatter(formatter)
    _LOGGER.addHandler(handler)
    try:
        yield
    finally:
        _LOGGER.removeHandler(handler)
        handler.close()
