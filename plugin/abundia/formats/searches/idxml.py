"""Reading OpenMS's idXML.

Streamed with lxml, so that memory follows the top hits alone; tests compare with pyopenms.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import nan

from abundia.data.enzymes import find_enzyme
from abundia.data.runs import run_name
from abundia.data.search import SearchResult, SearchSettings, parse_modification
from abundia.errors import IncompatibleInputError
from abundia.formats.files.streams import PathLike
from abundia.formats.files.xml import Element, handle_elements, local_name
from abundia.formats.searches.hits import Hits, first_word
from abundia.formats.sequences.openms_notation import openms_to_proforma


@dataclass
class _Reading:
    """What has been read so far. `files` are the spectra of the current IdentificationRun."""

    path: PathLike
    hits: Hits = field(default_factory=Hits)
    settings: SearchSettings = field(default_factory=SearchSettings)
    accessions: dict[str, str] = field(default_factory=dict)
    decoys: set[str] = field(default_factory=set)
    files: list[str] = field(default_factory=list)
    locations: dict[str, str] = field(default_factory=dict)
    main_score: tuple[str, bool] | None = None
    searches: int = 0


def read_idxml(path: PathLike) -> SearchResult:
    """Each identification's best-scoring hit, the first on a tie."""
    reading = _Reading(path)
    handlers = {
        "SearchParameters": _read_parameters,
        "ProteinHit": _read_protein,
        "ProteinIdentification": _read_files,
        "PeptideIdentification": _read_top_hit,
        "IdentificationRun": _close_search,
    }
    handle_elements(path, reading, handlers)
    return SearchResult(
        str(path),
        reading.hits.psms(str(path)),
        reading.hits.scores(),
        reading.main_score,
        reading.settings,
        reading.locations or {run_name(str(path)): ""},
        frozenset(reading.decoys),
    )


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
    best = max if _higher_is_better(identification) else min
    hits = identification.iterchildren("{*}PeptideHit")
    return best(hits, key=lambda hit: float(hit.attrib["score"]), default=None)


def _higher_is_better(identification: Element) -> bool:
    return identification.get("higher_score_better", "true").lower() in ("true", "1")


def _read_parameters(reading: _Reading, element: Element) -> None:
    searched = set(reading.settings.modifications)
    for entry in element.iterchildren("{*}FixedModification", "{*}VariableModification"):
        # An unknown name is harmless unless a hit carries it, and then that hit is refused.
        with suppress(ValueError):
            fixed = local_name(entry) == "FixedModification"
            searched.add(parse_modification(entry.get("name", ""), fixed))
    reading.settings = replace(
        reading.settings,
        database=element.get("db", ""),
        enzyme=find_enzyme(element.get("enzyme", "")),
        modifications=tuple(sorted(searched)),
    )


def _read_protein(reading: _Reading, element: Element) -> None:
    accession = first_word(element.attrib["accession"])
    reading.accessions[element.attrib["id"]] = accession
    if user_params(element).get("target_decoy") == "decoy":
        reading.decoys.add(accession)


def _read_files(reading: _Reading, element: Element) -> None:
    reading.files = spectra_files(element)
    reading.locations |= {run_name(name): name for name in reading.files}


def _close_search(reading: _Reading, element: Element) -> None:
    reading.settings = replace(
        reading.settings,
        engine=element.get("search_engine", ""),
        engine_version=element.get("search_engine_version", ""),
    )
    reading.files = []
    reading.searches += 1


def _run(reading: _Reading, params: dict[str, str]) -> str:
    if len(reading.files) > 1:
        index = params.get("id_merge_index", params.get("map_index"))
        if index is None:
            raise IncompatibleInputError(
                f"{reading.path}: it merges several runs, but has no id_merge_index to say which "
                "PSM is from which. Give the files from before merging, or merge them without "
                "-merge_proteins_add_PSMs."
            )
        return run_name(reading.files[int(index)])
    if reading.files:
        return run_name(reading.files[0])
    if "file_origin" in params:
        return run_name(params["file_origin"])
    stem = run_name(str(reading.path))
    return f"{stem}_{reading.searches + 1}" if reading.searches else stem


def _read_top_hit(reading: _Reading, element: Element) -> None:
    if (hit := best_hit(element)) is None:
        return
    name = element.get("score_type") or "score"
    reading.main_score = reading.main_score or (name, _higher_is_better(element))
    params, hit_params = user_params(element), user_params(hit)
    reading.hits.add(
        run=_run(reading, params),
        spectrum=element.get("spectrum_reference") or params.get("spectrum_reference", ""),
        sequence=openms_to_proforma(hit.attrib["sequence"]),
        charge=abs(int(hit.get("charge", 0))),
        proteins=[reading.accessions[key] for key in hit.get("protein_refs", "").split()],
        scores={**hit_params, name: hit.attrib["score"]},
        main_score=name,
        retention_time=float(element.get("RT") or nan),
        mz=float(element.get("MZ") or nan),
        decoy=hit_params.get("target_decoy") == "decoy",
    )
