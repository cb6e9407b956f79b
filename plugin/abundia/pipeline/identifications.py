"""From search results to one PSM table with proteins, decoy labels and probabilities."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from abundia.confidence.acceptance import accept_psms
from abundia.confidence.competition import mark_competing
from abundia.confidence.decoys import Decoys, label_decoys
from abundia.confidence.mapping import map_peptides
from abundia.confidence.probabilities import assign_probabilities
from abundia.confidence.repeats import repeated_matches
from abundia.confidence.scores import split_by_engine
from abundia.data.annotations import Annotation, merged
from abundia.data.database import Database
from abundia.data.enzymes import Enzyme
from abundia.data.fixed_modifications import add_fixed, parse_fixed
from abundia.data.journal import Journal, listed
from abundia.data.labels import check_label_free, labelled_error
from abundia.data.peptides import strip_modifications
from abundia.data.runs import run_name
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.tables import coded, conform_psms, join_tables, recoded
from abundia.errors import IncompatibleInputError, InputEmptyError, MissingOptionError
from abundia.formats.recognition import read_search_result
from abundia.options.confidence import ConfidenceOptions
from abundia.pipeline.inputs import Sources, as_list, name_of
from abundia.pipeline.run_identity import settle_runs

_RANK_FILE = re.compile(r"_rank\d+\.pep", re.IGNORECASE)


@dataclass(frozen=True)
class Identifications:
    """All PSMs of a job in a fixed order. `files` and `locations` are by run, empty runs too.

    Until acceptance, the PSMs have `search`, their file's number, and `competing`. `repeated` says
    that several searches hold targets of one run.
    """

    psms: pd.DataFrame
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
) -> Identifications:
    """Every top hit. Unless `strict`, a PSM may be left without proteins or a probability."""
    fixed = parse_fixed(options.fixed_modifications)
    results = add_fixed(_read(sources, journal), fixed, journal)
    results = _with_proteins(results, database, options, strict, journal)
    known = database.accessions if database else []
    results, decoys = label_decoys(results, options.decoy_mark, known, journal)
    results = [part for r in settle_runs(results, journal) for part in split_by_engine(r)]
    results = mark_competing(results, journal)
    results = assign_probabilities(results, options.accept_filtered, strict, journal)
    psms = join_tables([r.psms.assign(search=at) for at, r in enumerate(results) if len(r.psms)])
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
    return Identifications(
        in_fixed_order(psms), decoys, searches, files, locations, repeated, annotations
    )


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
    psms = found.psms.drop(columns="search")
    if found.repeated and (again := repeated_matches(psms, found.psms["search"].to_numpy())).any():
        journal.info(f"{again.sum():,} PSMs repeat another file's and are counted once.")
        psms = psms[~again].reset_index(drop=True)
    return replace(found, psms=accept_psms(psms, options, journal))


def in_fixed_order(psms: pd.DataFrame) -> pd.DataFrame:
    """The rows in an order that depends on neither the input's nor the proteins' names."""
    keys = [psms[name].cat.codes for name in ("run", "sequence")]
    keys += [psms["charge"], -psms["probability"], psms["retention_time"], psms["mz"]]
    spectrum = pd.util.hash_array(psms["spectrum"].to_numpy(object), categorize=False)
    keys += [psms["scan"], spectrum, psms["proteins"].cat.codes, psms["score"], psms["decoy"]]
    return psms.iloc[np.lexsort(keys[::-1])].reset_index(drop=True)


def _read(sources: Sources, journal: Journal) -> list[SearchResult]:
    items = as_list(sources)
    if not items:
        raise MissingOptionError("No search results were given. Name at least one file.")
    results = [
        SearchResult(name_of(item), conform_psms(item, name_of(item)))
        if isinstance(item, pd.DataFrame)
        else read_search_result(item, journal)
        for item in journal.track(items, "Reading search results")
    ]
    empty = [result.source for result in results if result.psms.empty]
    if len(empty) == len(results):
        raise InputEmptyError(
            f"{listed(empty)}: there are no identifications. Check the search that wrote the file."
        )
    if empty:
        journal.warn(f"{listed(empty)}: there are no identifications; carrying on without.")
    count = sum(len(result.psms) for result in results)
    journal.info(f"Read {count:,} PSMs from {listed((r.source for r in results), 3)}.")
    return sorted(results, key=lambda result: result.source)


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
    if runs := [run for run in repeated if not all(map(_RANK_FILE.search, sources[run]))]:
        journal.warn(
            f"The run {listed(runs, 3)} is in several files ({listed(sources[runs[0]], 3)}"
            "), taken as searches of the same spectra. If they are not, name the runs apart."
        )
    return repeated
