"""Where a task runs: in this process, in worker processes, or on a Dask cluster."""

import importlib
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, suppress
from queue import LifoQueue
from typing import Any, Protocol

from abundia.errors import AbundiaError, IncompatibleInputError, InputCorruptError
from abundia.execution.memory import tune_allocation
from abundia.version import __version__

Call = Callable[[], Any]
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Backend(Protocol):
    """`remote` says that tasks run on other machines, with their own disks and directories."""

    remote: bool

    def run(self, call: Call, subject: object) -> Any:
        """`call()`, waited for. Errors name the `subject`, such as the file that it works on."""

    def width(self, threads: int) -> int:
        """How many tasks to keep under way."""


class InProcess:
    remote = False

    def run(self, call: Call, subject: object) -> Any:
        return checked_call(__version__, call, str(subject))

    def width(self, threads: int) -> int:
        return 1


class Processes:
    """Loky's processes need neither fork nor a `__main__` guard.

    Each has an executor to itself, so that it is known which file a dead one was working on.
    """

    remote = False

    def __init__(self, stack: ExitStack) -> None:
        self._executors: list[Any] = []
        self._idle: LifoQueue[Any] = LifoQueue()
        self._busy: set[Any] = set()
        self._lock, self._ended = threading.Lock(), False
        stack.callback(self._end)

    def width(self, threads: int) -> int:
        from joblib.externals.loky import ProcessPoolExecutor

        while len(self._executors) < threads:
            executor = ProcessPoolExecutor(
                1, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            self._executors.append(executor)
            self._idle.put(executor)
        return threads

    def preload(self, threads: int, module: str) -> None:
        """Have the workers import a module, without waiting for them."""
        self.width(threads)
        for executor in self._executors[:threads]:
            executor.submit(_import, module)

    def run(self, call: Call, subject: object) -> Any:
        executor = self._idle.get()
        try:
            with self._lock:
                if self._ended:
                    raise CancelledError
                self._busy.add(executor)
                future = executor.submit(checked_call, __version__, call, str(subject))
            return future.result()
        except BrokenExecutor as error:
            raise worker_died(subject) from error
        finally:
            self._busy.discard(executor)
            self._idle.put(executor)

    def _end(self) -> None:
        """Loky's own `kill_workers` calls `taskkill` on Windows, and warns if that fails."""
        with self._lock:
            self._ended = True
        for executor in self._executors:
            for process in list(executor._processes.values()) if executor in self._busy else ():
                with suppress(OSError):
                    process.terminate()
            executor.shutdown()


def checked_call(version: str, call: Call, subject: str) -> Any:
    """What a worker runs; `version` is that of the job."""
    if version != __version__:
        raise IncompatibleInputError(
            f"{subject}: its worker has Abundia {__version__}, and this job {version}. "
            "Install the same version on the whole cluster."
        )
    try:
        return call()
    except MemoryError as error:
        raise AbundiaError(
            f"{subject}: memory ran out while working on it. Use fewer -threads, or a machine "
            "with more memory."
        ) from error


def worker_died(subject: object) -> InputCorruptError:
    remedy = "; if it recurs, convert the file again" if isinstance(subject, os.PathLike) else ""
    return InputCorruptError(
        f"{subject}: the process that worked on it crashed, was killed or ran out of memory. Try "
        f"fewer -threads{remedy}."
    )


def _import(module: str) -> None:
    """Gives nothing back, since a module cannot be pickled."""
    importlib.import_module(module)


def _start_worker(parent: int) -> None:
    tune_allocation()
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    """A job that is killed cannot stop its workers, so they watch for that themselves."""
    if sys.platform == "win32":
        import _winapi

        handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
        _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)
