"""Reading search results, a file per task, and keeping of each only what all runs need at once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from abundia.data.categorical import share_categories
from abundia.data.journal import Journal, Note, listed
from abundia.data.records import Records
from abundia.data.runs.identity import warn_of_merged_runs
from abundia.data.search import SearchedModification, SearchResult
from abundia.errors import InputEmptyError, InputNotFoundError, MissingOptionError
from abundia.execution.backends import InProcess
from abundia.execution.job import current_job
from abundia.execution.memory import release_memory
from abundia.execution.workers import in_order
from abundia.formats.recognition import read_search_result
from abundia.formats.sequences.fixed_modifications import add_fixed
from abundia.pipeline.inputs import Source, Sources, as_list, name_of, readable

Fixed = Sequence[SearchedModification]
# Files that hold their peptides' names in common. The names take more memory than the PSMs do.
_SHARING = 25


def read_search_files(
    sources: Sources, fixed: Fixed, records: Records, threads: int, scheduler: str, journal: Journal
) -> list[SearchResult]:
    """The results in the order of their names, with lean PSM tables and fixed modifications."""
    if not (items := as_list(sources)):
        raise MissingOptionError("No search results were given. Name at least one file.")
    results, threads = [], min(threads, len(items))
    with current_job() as job:
        backend = job.backend(threads, scheduler)

        def read(item: Source) -> tuple[SearchResult, list[Note]]:
            if isinstance(item, pd.DataFrame):
                return _read(fixed, item)
            path = Path(item).absolute() if backend.remote else Path(item)
            try:
                return backend.run(partial(_read_named, fixed, item, path), Path(item))
            except InputNotFoundError:
                # A cluster need not see the search results.
                return InProcess().run(partial(_read, fixed, item), Path(item))

        finished = in_order(read, items, backend.width(threads))
        for result, notes in journal.track(finished, "Reading search results", len(items)):
            for note in notes:
                (journal.warn if note.warning else journal.info)(note.text)
            results.append(replace(result, psms=records.strip(result.psms)))
            if len(results) % _SHARING == 0:
                share_categories([result.psms for result in results[-_SHARING:]])
                release_memory()
    _summarise(results, journal)
    results.sort(key=lambda result: result.source)
    assumed = iter(add_fixed([r for r in results if r.fixed_unknown], fixed, journal))
    return [next(assumed) if result.fixed_unknown else result for result in results]


def _read_named(fixed: Fixed, given: Source, path: Path) -> tuple[SearchResult, list[Note]]:
    """A cluster's worker has another working directory, and so gets an absolute `path`."""
    if Path(given).absolute() == path.absolute():
        return _read(fixed, given)
    result, notes = _read(fixed, path)
    return replace(result, source=name_of(given)), notes


def _read(fixed: Fixed, item: Source) -> tuple[SearchResult, list[Note]]:
    journal = Journal(silent=True)
    result = read_search_result(readable(item), journal)
    if not result.fixed_unknown:
        (result,) = add_fixed([result], fixed, journal)
    warn_of_merged_runs(result, journal)
    return result, journal.notes


def _summarise(results: list[SearchResult], journal: Journal) -> None:
    empty = [result.source for result in results if result.psms.empty]
    if len(empty) == len(results):
        raise InputEmptyError(
            f"{listed(empty)}: there are no identifications. Check the search that wrote the file."
        )
    if empty:
        journal.warn(f"{listed(empty)}: there are no identifications; carrying on without.")
    count = sum(len(result.psms) for result in results)
    journal.info(f"Read {count:,} PSMs from {listed((r.source for r in results), 3)}.")
