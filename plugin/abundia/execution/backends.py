"""Where a task runs: in this process, in worker processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack
from pathlib import Path
from queue import LifoQueue
from typing import Any, Protocol

from abundia.errors import AbundiaError, IncompatibleInputError, InputCorruptError, OptionError
from abundia.execution.memory import collect_rarely
from abundia.version import __version__

Call = Callable[[Path], Any]
_CONNECT_SECONDS = 20
_LEAST_QUEUED = 32
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Backend(Protocol):
    def run(self, call: Call, path: Path) -> Any:
        """`call(path)`, waited for."""

    def width(self, threads: int) -> int:
        """How many tasks to keep under way."""


class Here:
    def run(self, call: Call, path: Path) -> Any:
        return _checked(__version__, call, path)

    def width(self, threads: int) -> int:
        return 1


class Processes:
    """Loky's processes need neither fork nor a `__main__` guard.

    Each has an executor to itself, so that it is known which file a dead one was working on.
    """

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._count = stack, 0
        self._idle: LifoQueue[Any] = LifoQueue()

    def width(self, threads: int) -> int:
        from joblib.externals.loky import ProcessPoolExecutor

        while self._count < threads:
            executor = ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            self._stack.callback(executor.shutdown, kill_workers=True)
            self._idle.put(executor)
            self._count += 1
        return threads

    def run(self, call: Call, path: Path) -> Any:
        executor = self._idle.get()
        try:
            return executor.submit(_checked, __version__, call, path).result()
        except BrokenExecutor as error:
            raise _died(path) from error
        finally:
            self._idle.put(executor)


class Cluster:
    """Dask repeats the tasks of a lost worker."""

    def __init__(self, address: str, stack: ExitStack) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise OptionError(
                "-scheduler needs Dask. Install it with 'pip install distributed'."
            ) from error
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OptionError(
                f"-scheduler is '{address}', where no Dask scheduler answers ({error}). "
                "Give the address that 'dask scheduler' prints."
            ) from error
        self._address = address
        stack.callback(self._client.close)

    def width(self, threads: int) -> int:
        return max(2 * sum(self._asked(self._client.nthreads).values()), _LEAST_QUEUED)

    def run(self, call: Call, path: Path) -> Any:
        from distributed import KilledWorker

        def task() -> Any:
            return _checked(version, call, place)

        version, place = __version__, path.absolute()
        try:
            return self._asked(lambda: self._client.submit(task, pure=False).result())
        except KilledWorker as error:
            raise _died(path) from error

    def _asked(self, ask: Callable[[], Any]) -> Any:
        try:
            return ask()
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise AbundiaError(
                f"{self._address}: the connection to the Dask scheduler was lost. Start the "
                "scheduler again, or leave out -scheduler."
            ) from error


def _checked(version: str, call: Call, path: Path) -> Any:
    if version != __version__:
        raise IncompatibleInputError(
            f"{path}: its worker has Abundia {__version__}, and this job {version}. "
            "Install the same version on the whole cluster."
        )
    try:
        return call(path)
    except MemoryError as error:
        raise AbundiaError(
            f"{path}: memory ran out while working on it. Use fewer -threads, or a machine with "
            "more memory."
        ) from error


def _start_worker(parent: int) -> None:
    collect_rarely()
    _end_with_parent(parent)


def _end_with_parent(parent: int) -> None:
    """A job that is killed cannot stop its workers, so they watch for that themselves."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _died(path: Path) -> InputCorruptError:
    return InputCorruptError(
        f"{path}: the process that worked on it crashed, was killed or ran out of memory. Try "
        "fewer -threads; if it recurs, convert the file again."
    )
