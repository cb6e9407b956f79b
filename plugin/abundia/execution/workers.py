"""Running one task per spectra file: here, in worker processes, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from abundia.errors import IncompatibleInputError, InputCorruptError, OptionError
from abundia.execution.cache import Cache, Tables, load_entry, store_entry
from abundia.options.declaration import Options
from abundia.version import __version__

Task = Callable[[Path, Tables, Any], Tables]
Backend = Callable[[Task, Path, Tables, Options], Tables]
_CONNECT_SECONDS = 20
_LEAST_QUEUED = 32
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Workers:
    """`options` holds only what a task's result depends on. `reused` lists the cache's hits."""

    options: Options
    cache: Cache | None
    backend: Backend
    threads: ThreadPoolExecutor | None
    reused: list[str] = field(default_factory=list)

    def each(
        self, task: Task, files: Mapping[str, Path], inputs: Callable[[str], Tables]
    ) -> Iterator[tuple[str, Tables]]:
        """Each run with its result, in order. A run's inputs are made only when its turn comes."""

        def result(run: str) -> tuple[str, Tables]:
            tables, path = inputs(run), files[run]
            if self.cache is None:
                return run, self.backend(task, path, tables, self.options)
            entry = self.cache.entry(path, tables, f"{task.__name__} {self.options!r}")
            if (found := load_entry(entry)) is not None:
                self.reused.append(run)
            else:
                store_entry(entry, found := self.backend(task, path, tables, self.options))
            return run, found

        return self.threads.map(result, files) if self.threads else map(result, files)


@contextmanager
def start_workers(
    essential: Options, threads: int, folder: str = "", scheduler: str = ""
) -> Iterator[Workers]:
    """Workers that are stopped, with whatever they still have to do, when the block ends."""
    cache = Cache(Path(folder)) if folder else None
    if threads == 1 and not scheduler:
        yield Workers(essential, cache, partial(_run_task, __version__), None)
        return
    with ExitStack() as stack:
        if scheduler:
            backend, threads = _cluster(scheduler, stack)
        else:
            backend = _processes(threads, stack)
        # Threads only wait for the workers, and keep the cache.
        pool = ThreadPoolExecutor(threads)
        stack.callback(pool.shutdown, wait=False, cancel_futures=True)
        yield Workers(essential, cache, backend, pool)


def _run_task(version: str, task: Task, path: Path, inputs: Tables, options: Options) -> Tables:
    if version != __version__:
        raise IncompatibleInputError(
            f"{path}: its worker has Abundia {__version__}, and this job {version}. "
            "Install the same version on the whole cluster."
        )
    try:
        return task(path, inputs, options)
    except MemoryError as error:
        raise _died(path) from error


def _processes(count: int, stack: ExitStack) -> Backend:
    """Loky's processes need neither fork nor a `__main__` guard.

    Each has an executor to itself, so that it is known which file a dead one was working on.
    """
    from joblib.externals.loky import ProcessPoolExecutor

    idle: SimpleQueue[Any] = SimpleQueue()
    for _ in range(count):
        executor = ProcessPoolExecutor(
            1, initializer=_end_with_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        stack.callback(executor.shutdown, kill_workers=True)
        idle.put(executor)

    def backend(task: Task, path: Path, inputs: Tables, options: Options) -> Tables:
        executor = idle.get()
        try:
            return executor.submit(_run_task, __version__, task, path, inputs, options).result()
        except BrokenExecutor as error:
            raise _died(path) from error
        finally:
            idle.put(executor)

    return backend


def _end_with_parent(parent: int) -> None:
    """A job that is killed cannot stop its workers, so they watch for that themselves."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _cluster(address: str, stack: ExitStack) -> tuple[Backend, int]:
    """A backend, and how many tasks to keep submitted. Dask repeats those of a lost worker."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise OptionError(
            "-scheduler needs Dask. Install it with 'pip install distributed'."
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OptionError(
            f"-scheduler is '{address}', where no Dask scheduler answers ({error}). "
            "Give the address that 'dask scheduler' prints."
        ) from error
    stack.callback(client.close)

    def backend(task: Task, path: Path, inputs: Tables, options: Options) -> Tables:
        call = partial(_run_task, __version__, task, path.absolute(), inputs, options)
        try:
            return client.submit(call, pure=False).result()
        except KilledWorker as error:
            raise _died(path) from error

    return backend, max(2 * sum(client.nthreads().values()), _LEAST_QUEUED)


def _died(path: Path) -> InputCorruptError:
    return InputCorruptError(
        f"{path}: the process that worked on it crashed, was killed or ran out of memory. Try "
        "fewer -threads, with -cache to keep finished runs; if it recurs, convert the file again."
    )
