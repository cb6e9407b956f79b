"""Reading OpenMS's idXML.

It is streamed, so that memory follows the top hits alone; tests compare with pyopenms.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pyarrow as pa

from abundia.data.arrays import Flags, Integers
from abundia.data.enzymes import find_enzyme
from abundia.data.list_cells import protein_list
from abundia.data.runs.names import run_name
from abundia.data.search import SearchResult, SearchSettings, parse_modification
from abundia.errors import IncompatibleInputError
from abundia.formats.files import text_columns
from abundia.formats.files.streams import PathLike
from abundia.formats.files.xml import BAD_VALUE, Element, local_name, malformed
from abundia.formats.files.xml_elements import Elements
from abundia.formats.files.xml_records import stream_records, with_fallback
from abundia.formats.searches.chimeras import are_probable
from abundia.formats.searches.hits import PsmCollector
from abundia.formats.searches.named_values import NamedValues, optional_numbers
from abundia.formats.sequences.openms_notation import openms_to_proforma
from abundia.formats.sequences.site_probabilities import OPENMS_SITE_SCORES, annotated_by_openms

_MOBILITIES = ("inverse reduced ion mobility", "MS:1002815", "IM", "ion_mobility")


@dataclass
class _IdXmlState:
    """What has been read so far. `files` are the spectra of the current IdentificationRun."""

    path: PathLike
    hits: PsmCollector = field(default_factory=PsmCollector)
    settings: SearchSettings = field(default_factory=SearchSettings)
    accessions: dict[str, str] = field(default_factory=dict)
    decoys: set[str] = field(default_factory=set)
    files: list[str] = field(default_factory=list)
    main_score: tuple[str, bool] | None = None
    searches: int = 0


def read_idxml(path: PathLike) -> SearchResult:
    """Each identification's best-scoring hit, the first on a tie, and its chimeric hits."""
    return with_fallback(path, parse_idxml)


def parse_idxml(path: PathLike, direct: bool) -> SearchResult:
    state = _IdXmlState(path)
    handlers = {
        "SearchParameters": _read_parameters,
        "ProteinHit": _read_protein,
        "ProteinIdentification": _read_files,
        "IdentificationRun": _close_search,
    }
    records = ["PeptideIdentification"]
    for name, element, found in stream_records(path, records, handlers, direct=direct):
        try:
            if found:
                _read_hits(state, found)
            else:
                handlers[name](state, element)
        except BAD_VALUE as error:
            raise malformed(path, element, error) from error
    result = state.hits.result(str(path), state.settings, state.main_score)
    return replace(result, decoy_accessions=frozenset(state.decoys))


def user_params(element: Element) -> dict[str, str]:
    """The UserParam children of an element of any OpenMS format, by name."""
    return {p.get("name", ""): p.get("value", "") for p in element.iterchildren("{*}UserParam")}


def spectra_files(element: Element) -> list[str]:
    """The files in an element's `spectra_data`."""
    listing = user_params(element).get("spectra_data", "").strip().removeprefix("[")
    names = (name.strip().replace("\\|", ",") for name in listing.removesuffix("]").split(","))
    return [name for name in names if name and name != "UNKNOWN"]


def best_hit(identification: Element) -> Element:
    """The best-scoring PeptideHit, the first on a tie; None if there is none."""
    best = max if _higher_is_better(identification.get("higher_score_better", "")) else min
    hits = identification.iterchildren("{*}PeptideHit")
    return best(hits, key=lambda hit: float(hit.attrib["score"]), default=None)


def _higher_is_better(stated: str) -> bool:
    return stated.lower() in ("true", "1", "")


def _read_parameters(state: _IdXmlState, element: Element) -> None:
    searched = set(state.settings.modifications)
    for entry in element.iterchildren("{*}FixedModification", "{*}VariableModification"):
        # A hit that carries an unknown name keeps it in its sequence.
        with suppress(ValueError):
            fixed = local_name(entry) == "FixedModification"
            searched.add(parse_modification(entry.get("name", ""), fixed))
    state.settings = replace(
        state.settings,
        database=element.get("db", ""),
        enzyme=find_enzyme(element.get("enzyme", "")),
        modifications=tuple(sorted(searched)),
    )


def _read_protein(state: _IdXmlState, element: Element) -> None:
    params = user_params(element)
    accession = state.hits.describe(element.attrib["accession"], params.get("Description"))
    state.accessions[element.attrib["id"]] = accession
    if params.get("target_decoy") == "decoy":
        state.decoys.add(accession)


def _read_files(state: _IdXmlState, element: Element) -> None:
    state.files = spectra_files(element)
    state.hits.locations.update(state.files)


def _close_search(state: _IdXmlState, element: Element) -> None:
    state.settings = replace(
        state.settings,
        engine=element.get("search_engine", ""),
        engine_version=element.get("search_engine_version", ""),
    )
    state.files = []
    state.searches += 1


def _run(state: _IdXmlState, stated: str) -> str:
    index, origin = stated.split(text_columns.SEPARATOR)
    if len(state.files) > 1:
        if not index:
            raise IncompatibleInputError(
                f"{state.path}: it merges several runs, but has no id_merge_index to say which "
                "PSM is from which. Give the files from before merging, or merge them without "
                "-merge_proteins_add_PSMs."
            )
        return state.files[int(index)]
    if state.files or origin:
        return state.files[0] if state.files else origin
    stem = run_name(str(state.path))
    return f"{stem}_{state.searches + 1}" if state.searches else stem


def _params(owners: Elements) -> NamedValues:
    params = owners.children("UserParam")
    return NamedValues(len(owners), params.owner, params.texts("name"), params.texts("value"))


def _read_hits(state: _IdXmlState, identifications: Elements) -> None:
    if not (hits := identifications.children("PeptideHit")):
        return
    stated = identifications.texts("score_type"), pa.repeat("score", len(identifications))
    main = text_columns.first_filled(*stated).take(hits.owner)
    stated_order = identifications.texts("higher_score_better")
    higher = np.asarray(identifications.mapped(stated_order, _higher_is_better, pa.bool_()))
    state.main_score = state.main_score or (main[0].as_py(), bool(higher[hits.owner[0]]))
    own = NamedValues(len(hits), np.arange(len(hits)), main, hits.texts("score", required=True))
    scores = _params(hits) + own
    rows, lower = _chosen(hits, scores, higher)
    scores, main, kept = scores.of(rows), main.take(rows), np.sort(rows)
    hits, order = hits[kept], np.searchsorted(kept, rows)
    owner, params = hits.owner[order], _params(identifications)

    def cell(references: str) -> str:
        return protein_list(state.accessions[key] for key in references.split())

    index = text_columns.first_filled(*map(params.column, ("id_merge_index", "map_index")))
    origin = text_columns.joined(index, params.column("file_origin")).take(hits.owner)
    ids = identifications.texts("spectrum_reference"), params.column("spectrum_reference")
    mobilities = (c for n in _MOBILITIES for c in (params.column(n).take(owner), scores.column(n)))
    sequences = hits.mapped(hits.texts("sequence", required=True), openms_to_proforma).take(order)
    sites = [""] * len(hits)
    for hit, named in scores.by_hit(OPENMS_SITE_SCORES.match):
        try:
            sites[hit] = annotated_by_openms(sequences[hit].as_py(), named)
        except BAD_VALUE as error:
            raise hits.fault(order[hit], error) from error
    columns = {
        "run": hits.mapped(origin, partial(_run, state)).take(order),
        "spectrum": text_columns.first_filled(*ids).take(owner),
        "sequence": sequences,
        "charge": np.abs(hits.numbers("charge"))[order],
        "proteins": hits.mapped(hits.texts("protein_refs"), cell).take(order),
        "retention_time": identifications.numbers("RT")[owner],
        "mz": identifications.numbers("MZ")[owner],
        "ion_mobility": optional_numbers(text_columns.first_filled(*mobilities)),
        "decoy": np.asarray(scores.column("target_decoy")) == "decoy",
        "lower": lower,
        "sites": sites,
    }
    state.hits.add(columns, scores.scores(main))


def _chosen(hits: Elements, scores: NamedValues, higher: Flags) -> tuple[Integers, Flags]:
    """The rows of each best hit and of the probable ones that follow it, and which are lower."""
    score = hits.numbers("score")
    order = np.lexsort((np.where(higher[hits.owner], -score, score), hits.owner))
    lower = np.diff(hits.owner[order], prepend=-1) == 0
    improbable = lower.copy()
    improbable[lower] = ~are_probable(scores.of(order[lower]))
    passed = np.cumsum(improbable)
    kept = passed == np.maximum.accumulate(passed * ~lower)
    return order[kept], lower[kept]
