"""Mapping tasks over workers, with the results in the order of the tasks."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from abundia.execution.backends import Backend
from abundia.execution.cache import Cache
from abundia.execution.job import Job, current_job
from abundia.execution.store import Store
from abundia.options.declaration import Options
from abundia.storage import Tables

# Called with a file, and the keywords `inputs`, `options` and `scratch`.
Task = Callable[..., Tables]
Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass
class Workers:
    """`options` holds only what a task's result depends on. `reused` lists the cache's hits."""

    options: Options
    cache: Cache | None
    backend: Backend
    width: int
    job: Job
    reused: list[str] = field(default_factory=list)

    def each(
        self, task: Task, files: Mapping[str, Path], inputs: Callable[[str], Tables]
    ) -> Iterator[tuple[str, Tables]]:
        """Each run with its result, in order. A run's inputs are made only when its turn comes.

        In `scratch`, a task may keep something for the next task on its file. A cluster has none.
        """
        folder = None if self.backend.remote else self.job.folder("peaks")
        scratch = None if folder is None else Store(folder, mapped=True)

        def result(run: str) -> tuple[str, Tables]:
            tables, path = inputs(run), files[run]
            place = path.absolute() if self.backend.remote else path
            call = partial(task, place, inputs=tables, options=self.options, scratch=scratch)
            if self.cache is None:
                return run, self.backend.run(call, path)
            key, found = self.cache.look_up(path, tables, f"{task.__name__} {self.options!r}")
            if found is not None:
                self.reused.append(run)
            elif not self.cache.store(key, found := self.backend.run(call, path)):
                return run, found
            self.job.finished.add(run)
            return run, found

        return in_order(result, files, self.width)


@contextmanager
def start_workers(
    essential: Options, threads: int, folder: str = "", scheduler: str = ""
) -> Iterator[Workers]:
    """Workers that are stopped, with whatever they still have to do, when the job ends."""
    with current_job() as job:
        job.cache = Path(folder) if folder else job.folder("finished")
        cache = None if job.cache is None else Cache(job.cache, provisional=not folder)
        backend = job.backend(threads, scheduler)
        yield Workers(essential, cache, backend, backend.width(threads), job)


def map_tasks(
    function: Callable[[Item], Result], items: Iterable[Item], subject: str = "A part of the job"
) -> Iterator[Result]:
    """`map`, on the workers of the current job: processes for -threads, or Dask for -scheduler.

    The function, the items and the results must be picklable. Items are drawn only a few ahead of
    the results, so a generator keeps few of them in memory. A single item is done in this process.
    Errors of a worker name the `subject`.
    """
    with current_job() as job:
        threads, scheduler = job.threads, job.scheduler
    items = iter(items)
    if len(first := list(islice(items, 2 if threads > 1 or scheduler else 0))) < 2:
        return map(function, chain(first, items))
    backend = job.backend(threads, scheduler)
    return in_order(
        lambda item: backend.run(partial(function, item), subject),
        chain(first, items),
        backend.width(threads),
    )


def in_order(
    function: Callable[[Item], Result], items: Iterable[Item], width: int
) -> Iterator[Result]:
    """`map` on `width` threads, which runs only so far ahead that results cannot pile up."""
    if width <= 1:
        yield from map(function, items)
        return
    pool, pending = ThreadPoolExecutor(width), deque[Future[Result]]()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 2 * width:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
