"""From search results to one PSM table with proteins, decoy labels and probabilities."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from abundia.confidence.acceptance import accept_psms
from abundia.confidence.competition import mark_competing
from abundia.confidence.decoys import Decoys, label_decoys
from abundia.confidence.mapping import map_peptides
from abundia.confidence.probabilities import assign_probabilities
from abundia.confidence.scores import split_by_engine
from abundia.data.annotations import Annotation, merged
from abundia.data.arrays import Integers, rows_by_code
from abundia.data.categorical import coded, join_tables, recoded
from abundia.data.database import Database
from abundia.data.enzymes import Enzyme
from abundia.data.journal import Journal, listed
from abundia.data.labels import check_label_free, labelled_error
from abundia.data.peptides import strip_modifications
from abundia.data.records import Records
from abundia.data.runs.identity import resolve_run_names
from abundia.data.runs.names import is_rank_file, run_name
from abundia.data.runs.shared_spectra import repeated_matches
from abundia.data.search import SearchResult, SearchSettings
from abundia.errors import IncompatibleInputError, MissingOptionError
from abundia.execution.memory import release_memory
from abundia.execution.spill import Spill
from abundia.formats.sequences.fixed_modifications import parse_fixed
from abundia.options.confidence import ConfidenceOptions
from abundia.pipeline.inputs import Sources
from abundia.pipeline.search_files import read_search_files


@dataclass(frozen=True)
class Identifications:
    """All PSMs of a job in a fixed order. `files` and `locations` are by run, empty runs too.

    The table is lean: `records.filled` gives any of its rows their spectra. Until acceptance, the
    PSMs have `search`, their file's number, and `competing`. `repeated` says that several searches
    hold targets of one run.
    """

    psms: pd.DataFrame
    records: Records
    decoys: Decoys
    searches: tuple[SearchSettings, ...]
    files: dict[str, str]
    locations: dict[str, str]
    repeated: bool = False
    annotations: dict[str, Annotation] = field(default_factory=dict)

    @property
    def enzyme(self) -> Enzyme | None:
        """The enzyme that most searches name, if any does."""
        named = Counter(search.enzyme for search in self.searches if search.enzyme)
        return min(named, key=lambda enzyme: (-named[enzyme], enzyme.name), default=None)


def read_identifications(
    sources: Sources,
    database: Database | None,
    options: ConfidenceOptions,
    journal: Journal,
    strict: bool = True,
    threads: int = 1,
    scheduler: str = "",
) -> Identifications:
    """Every top hit. Unless `strict`, a PSM may be left without proteins or a probability."""
    fixed = parse_fixed(options.fixed_modifications)
    records = Records(Spill().put)
    results = read_search_files(sources, fixed, records, threads, scheduler, journal)
    results = _with_proteins(results, database, options, strict, journal)
    known = database.accessions if database else []
    results, decoys = label_decoys(results, options.decoy_mark, known, journal)
    results = [
        part for r in resolve_run_names(results, records, journal) for part in split_by_engine(r)
    ]
    results = mark_competing(results, journal)
    release_memory()
    results = assign_probabilities(results, options.accept_filtered, strict, journal)
    files: dict[str, str] = {}
    locations: dict[str, str] = {}
    for result in results:
        runs = coded(result.psms["run"])[1] or list(result.locations) or [run_name(result.source)]
        files |= dict.fromkeys(runs, result.source)
        locations |= result.locations
    searches = tuple(result.settings for result in results)
    locations = {run: locations.get(run, "") for run in files}
    repeated = bool(_repeated_runs(results, journal))
    annotations = merged(result.annotations for result in results)
    tables = [r.psms.assign(search=np.int32(at)) for at, r in enumerate(results) if len(r.psms)]
    del results
    release_memory()
    psms = join_tables(tables, use_up=True)
    del tables
    release_memory()
    psms = _move_rows(psms, _fixed_order(psms, records))
    release_memory()
    return Identifications(psms, records, decoys, searches, files, locations, repeated, annotations)


def check_quantifiable(found: Identifications, force: bool, journal: Journal) -> None:
    """Refuse labelled data, judging by the accepted PSMs."""
    source = listed(sorted(set(found.files.values()) - {""}), 3)
    for search in found.searches:
        if search.label:
            raise labelled_error(source, search.label)
    check_label_free(found.psms["sequence"][found.psms["accepted"]], source, force, journal)


def with_acceptance(
    found: Identifications, options: ConfidenceOptions, journal: Journal
) -> Identifications:
    """Each match once, with `q_value` and `accepted`."""
    psms, repeated = found.psms, np.zeros(len(found.psms), bool)
    for rows in _by_run(psms) if found.repeated else ():
        run = found.records.filled(psms.iloc[rows])
        repeated[rows] = repeated_matches(run, run["search"].to_numpy())
    psms = psms.drop(columns="search")
    if repeated.any():
        journal.info(f"{repeated.sum():,} PSMs repeat another file's and are counted once.")
        psms = _move_rows(psms, np.flatnonzero(~repeated))
    psms = accept_psms(psms, options, journal)
    release_memory()
    return replace(found, psms=psms)


def in_fixed_order(psms: pd.DataFrame, records: Records) -> pd.DataFrame:
    """The rows by run, ion and falling probability; ties depend on no order or protein name."""
    return _move_rows(psms.copy(deep=False), _fixed_order(psms, records))


def _fixed_order(psms: pd.DataFrame, records: Records) -> Integers:
    ordered = []
    for rows in _by_run(psms):
        run = psms.iloc[rows]
        keys = [run["sequence"].cat.codes, run["charge"], -run["probability"]]
        order = np.lexsort(keys[::-1])
        # Few PSMs agree in all of these, and only those need their spectra.
        if len(tied := np.flatnonzero(pd.concat(keys, axis=1).duplicated(keep=False).iloc[order])):
            run = records.filled(run.iloc[order[tied]])
            keys = [key.iloc[order[tied]] for key in keys]
            spectrum = pd.util.hash_array(run["spectrum"].to_numpy(object), categorize=False)
            keys += [run["retention_time"], run["mz"], run["scan"], spectrum]
            keys += [run["proteins"].cat.codes, run["score"], run["decoy"]]
            order[tied] = order[tied][np.lexsort(keys[::-1])]
        ordered.append(rows[order])
    return np.concatenate(ordered)


def _by_run(psms: pd.DataFrame) -> list[Integers]:
    """The positions of each run's rows, in the order of the runs' names."""
    return [rows for rows in rows_by_code(psms["run"].cat.codes.to_numpy()) if len(rows)]


def _move_rows(psms: pd.DataFrame, rows: Integers) -> pd.DataFrame:
    """Some rows of a temporary table, which loses each column in turn and so is not held twice."""
    columns = {name: psms.pop(name).array.take(rows) for name in list(psms)}
    return pd.DataFrame({name: pd.Series(values) for name, values in columns.items()}, copy=False)


def _with_proteins(
    results: list[SearchResult],
    database: Database | None,
    options: ConfidenceOptions,
    strict: bool,
    journal: Journal,
) -> list[SearchResult]:
    """Take proteins from the FASTA for the PSMs that lack them, or for all if asked to."""
    wanted = [(result.psms["proteins"] == "") | options.remap for result in results]
    if database is None and options.remap:
        raise MissingOptionError("-remap needs the sequences. Add -fasta.")
    if database is not None and any(rows.any() for rows in wanted):
        bare = [recoded(result.psms["sequence"], strip_modifications) for result in results]
        peptides = sorted(
            {p for b, rows in zip(bare, wanted, strict=True) for p in b[rows].unique()}
        )
        cells = map_peptides(peptides, database, options.il_equivalent)
        journal.info(f"Mapped {sum(map(bool, cells)):,} of {len(cells):,} peptides to the FASTA.")
        found = dict(zip(peptides, cells, strict=True))
        results = [_mapped(*parts, found) for parts in zip(results, bare, wanted, strict=True)]
    for result in results:
        lacking = int((result.psms["proteins"] == "").sum())
        if strict and lacking and lacking == len(result.psms):
            raise IncompatibleInputError(
                f"{result.source}: none of its peptides has a protein. "
                "Give the database that was searched with -fasta."
            )
        if lacking:
            hint = "; -fasta maps them" if database is None else f" in {database.name}"
            journal.warn(f"{result.source}: {lacking:,} PSMs have no protein{hint}.")
    return results


def _mapped(
    result: SearchResult, peptides: pd.Series, rows: pd.Series, found: dict[str, str]
) -> SearchResult:
    old = result.psms["proteins"].astype("str")
    new = recoded(peptides, lambda names: (found.get(name, "") for name in names)).astype("str")
    # Decoys that the engine made up are in no FASTA, and must not be lost.
    proteins = new.where(rows & (new != ""), old).astype("category")
    flags = result.psms["decoy"] & ((proteins == old) | (old == "") & (new == ""))
    return replace(result, psms=result.psms.assign(proteins=proteins, decoy=flags))


def _repeated_runs(results: list[SearchResult], journal: Journal) -> tuple[str, ...]:
    sources = defaultdict(list)
    for result in results:
        for run in coded(result.psms["run"][~result.psms["decoy"]])[1]:
            sources[run].append(result.source)
    repeated = tuple(sorted(run for run, files in sources.items() if len(files) > 1))
    # MSFragger writes the hits of each rank to a file of their own.
    if runs := [run for run in repeated if not all(map(is_rank_file, sources[run]))]:
        journal.warn(
            f"The run {listed(runs, 3)} is in several files ({listed(sources[runs[0]], 3)}"
            "), taken as searches of the same spectra. If they are not, name the runs apart."
        )
    return repeated
