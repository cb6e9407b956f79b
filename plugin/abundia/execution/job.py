"""What lasts as long as one job: its workers, its temporary files, and its finished runs."""

import shutil
import tempfile
from collections.abc import Callable, Hashable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from abundia.errors import OutputError
from abundia.execution.backends import Backend, InProcess, Processes
from abundia.execution.cluster import Cluster
from abundia.formats.files.temporary import TemporaryPath, clear_abandoned

Result = TypeVar("Result")


@dataclass
class Job:
    """`outputs` are the files that a command will write, by option. `finished` names the runs
    with a result in `cache`, which is the user's folder, or else one that a failure leaves."""

    stack: ExitStack
    outputs: Mapping[str, Path] = field(default_factory=dict)
    backends: dict[str, Any] = field(default_factory=dict)
    finished: set[str] = field(default_factory=set)
    cache: Path | None = None
    threads: int = 1
    scheduler: str = ""
    _folders: dict[str, TemporaryPath | None] = field(default_factory=dict)
    _started: dict[Hashable, Future[Any]] = field(default_factory=dict)

    def backend(self, threads: int, scheduler: str = "") -> Backend:
        """Every stage gets the same one, since a worker takes a second to start."""
        if threads <= 1 and not scheduler:
            return InProcess()
        if scheduler not in self.backends:
            made = Cluster(scheduler, self.stack) if scheduler else Processes(self.stack)
            self.backends[scheduler] = made
        return self.backends[scheduler]

    def start_early(self, calls: Mapping[Hashable, Callable[[], object]]) -> None:
        """Begin calls, in their order, on the threads that the main one leaves idle."""
        if self.threads > 1:
            pool = ThreadPoolExecutor(self.threads - 1)
            self.stack.callback(pool.shutdown, wait=False, cancel_futures=True)
            self._started |= {key: pool.submit(call) for key, call in calls.items()}

    def result(self, key: Hashable, call: Callable[[], Result]) -> Result:
        """That of the call that was begun early under this key, or else of `call`."""
        started = self._started.pop(key, None)
        return call() if started is None or started.cancel() else started.result()

    def folder(self, purpose: str) -> Path | None:
        """A temporary folder; None if there can be none, as the job can do without."""
        if purpose not in self._folders:
            try:
                self._folders[purpose] = temporary_folder(purpose)
            except OSError:
                self._folders[purpose] = None
        made = self._folders[purpose]
        return made.path if made else None

    def check_room(self, least_bytes: Mapping[str, int]) -> None:
        """Refuse outputs that cannot fit, given a lower bound on the size of each as plain text."""
        for option, size in least_bytes.items():
            path = self.outputs.get(option)
            if path is None or path.suffix.lower() in (".gz", ".parquet", ".xlsx"):
                continue
            regular = path.is_file() or not path.exists()
            if regular and (free := shutil.disk_usage(path.resolve().parent).free) < size:
                raise OutputError(
                    f"{path}: it will take over {size / 1e6:,.1f} MB, and its disk has room for "
                    f"{free / 1e6:,.1f} MB. Make room, or write it elsewhere."
                )

    def advice(self) -> str:
        """How to go on after a failure. A temporary cache is from now on the user's."""
        if not self.finished or self.cache is None:
            return ""
        kept = f"The work on {len(self.finished):,} of the runs is kept in {self.cache}"
        if (folder := self._folders.get("finished")) is None or folder.path != self.cache:
            return f"{kept}: repeat the command to go on from there."
        folder.keep()
        del self._folders["finished"]
        return f"{kept}: add '-cache {self.cache}' to go on from there, or delete that folder."

    def remove_folders(self) -> None:
        for folder in filter(None, self._folders.values()):
            folder.remove()


def temporary_folder(purpose: str) -> TemporaryPath:
    """A new folder that only this user can open. Raises OSError."""
    made = TemporaryPath(Path(tempfile.gettempdir()), f"abundia-{purpose}")
    try:
        made.path.mkdir(mode=0o700)
    except OSError:
        made.keep()
        raise
    return made


_CURRENT: ContextVar[Job | None] = ContextVar("job", default=None)


@contextmanager
def current_job() -> Iterator[Job]:
    """The job that is under way, or a new one. An error that ends it gets advice as a note."""
    if (job := _CURRENT.get()) is not None:
        yield job
        return
    with suppress(OSError):
        clear_abandoned(Path(tempfile.gettempdir()))
    job = Job(ExitStack())
    token = _CURRENT.set(job)
    try:
        with job.stack:
            yield job
    except BaseException as error:
        if advice := job.advice():
            error.add_note(advice)
        raise
    finally:
        _CURRENT.reset(token)
        job.remove_folders()
