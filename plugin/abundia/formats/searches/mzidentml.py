"""Reading mzIdentML 1.1 and 1.2.

Streamed with lxml: pyteomics looks up each reference in the file anew, which is slow. Tests compare
with it.
"""

import re
from dataclasses import dataclass, field, replace
from math import nan
from typing import Any

from abundia.data.accessions import has_decoy_mark
from abundia.data.enzymes import find_enzyme
from abundia.data.list_cells import protein_list
from abundia.data.modifications import C_TERM, N_TERM, mass_of
from abundia.data.peptides import write_proforma
from abundia.data.runs.names import run_name
from abundia.data.search import SearchedModification, SearchResult, SearchSettings
from abundia.formats.files.streams import PathLike
from abundia.formats.files.xml import Element, handle_elements
from abundia.formats.searches.chimeras import is_probable
from abundia.formats.searches.hits import PsmCollector, titled
from abundia.formats.searches.named_values import NamedValues, number
from abundia.formats.sequences.notation import rounded_shift
from abundia.vocabularies.spectrum_ids import scan_number

_TIMES = ("MS:1000016", "MS:1000894", "MS:1001114")
_SCAN_NUMBERS, _TITLE, _DESCRIPTION = "MS:1001115", "MS:1000796", "MS:1001088"
_TERMINI = {"MS:1001189": N_TERM, "MS:1002057": N_TERM, "MS:1001190": C_TERM, "MS:1002058": C_TERM}
_MOBILITY = "MS:1002815"
_WAITING_HITS = 1 << 13


@dataclass
class _MzIdentMlState:
    """What has been read so far, by id. The schema puts all of it before the results."""

    path: PathLike
    hits: PsmCollector = field(default_factory=PsmCollector)
    settings: SearchSettings = field(default_factory=SearchSettings)
    software: dict[str, tuple[str, str]] = field(default_factory=dict)
    accessions: dict[str, str] = field(default_factory=dict)
    sequences: dict[str, str] = field(default_factory=dict)
    evidence: dict[str, tuple[str, str, bool]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    waiting: list[tuple[dict[str, Any], dict[str, str | None]]] = field(default_factory=list)


def read_mzidentml(path: PathLike) -> SearchResult:
    """Each spectrum's best-ranked item, the first on a tie, and its chimeric ones.

    `passThreshold` has no say.
    """
    state = _MzIdentMlState(path)
    handlers = {
        "AnalysisSoftware": _read_software,
        "DBSequence": _read_protein,
        "Peptide": _read_peptide,
        "PeptideEvidence": _read_evidence,
        "SpectrumIdentificationProtocol": _read_protocol,
        "SearchDatabase": _read_database,
        "SpectraData": _read_file,
        "SpectrumIdentificationResult": _read_hits,
    }
    handle_elements(path, state, handlers, skipped=["ProteinAmbiguityGroup"])
    _hand_over(state)
    return state.hits.result(str(path), state.settings)


def _params(element: Element) -> list[Element]:
    return list(element.iterchildren("{*}cvParam", "{*}userParam"))


def _first_name(element: Element | None) -> str:
    return next((p.get("name", "") for p in _params(element)), "") if element is not None else ""


def _is_true(text: str | None) -> bool:
    return (text or "").strip().lower() in ("true", "1")


def _read_software(state: _MzIdentMlState, element: Element) -> None:
    name = _first_name(element.find("{*}SoftwareName")) or element.get("name", "")
    state.software[element.attrib["id"]] = name, element.get("version", "")


def _read_protein(state: _MzIdentMlState, element: Element) -> None:
    # MS-GF+ leaves the accession empty if the FASTA header starts with a space.
    described = (p.get("value", "") for p in _params(element) if p.get("accession") == _DESCRIPTION)
    description = next(described, "")
    header = element.attrib["accession"].strip() or description
    state.accessions[element.attrib["id"]] = state.hits.describe(header, description)


def _read_peptide(state: _MzIdentMlState, element: Element) -> None:
    residues = list((element.findtext("{*}PeptideSequence") or "").strip().upper())
    for entry in element.iterchildren("{*}SubstitutionModification"):
        residues[int(entry.attrib["location"]) - 1] = entry.attrib["replacementResidue"]
    shifts: dict[int, float] = {}
    for entry in element.iterchildren("{*}Modification"):
        # The mass is kept even where the position is not known.
        sites = entry.get("residues", "").split()
        likely = next((at for at, residue in enumerate(residues, 1) if residue in sites), 0)
        at = int(entry.get("location", likely))
        if not 0 <= at <= len(residues) + 1:
            raise ValueError(f"it has a modification at position {at}, outside its sequence")
        shifts[at] = shifts.get(at, 0.0) + _shift(entry)
    state.sequences[element.attrib["id"]] = write_proforma("".join(residues), shifts)


def _shift(modification: Element) -> float:
    if stated := modification.get("monoisotopicMassDelta"):
        return rounded_shift(stated)
    for param in _params(modification):
        if param.get("accession", "").upper().startswith(("UNIMOD:", "MOD:")):
            return mass_of(param.get("accession"))
    if stated := modification.get("avgMassDelta"):
        return float(stated)
    return mass_of(_first_name(modification))


def _read_evidence(state: _MzIdentMlState, element: Element) -> None:
    state.evidence[element.attrib["id"]] = (
        state.accessions[element.attrib["dBSequence_ref"]],
        state.sequences[element.attrib["peptide_ref"]],
        _is_true(element.get("isDecoy")),
    )


def _read_protocol(state: _MzIdentMlState, element: Element) -> None:
    searched = set(state.settings.modifications)
    for entry in element.iter("{*}SearchModification"):
        rules = (_TERMINI.get(param.get("accession")) for param in entry.iter("{*}cvParam"))
        terminus = next(filter(None, rules), None)
        mass, fixed = rounded_shift(entry.attrib["massDelta"]), _is_true(entry.get("fixedMod"))
        sites = [terminus] if terminus else filter(str.isalpha, entry.get("residues", ""))
        searched |= {SearchedModification(mass, site, fixed) for site in sites}
    engine, version = state.software.get(element.get("analysisSoftware_ref"), ("", ""))
    state.settings = replace(
        state.settings,
        engine=engine,
        engine_version=version,
        enzyme=find_enzyme(_first_name(element.find(".//{*}EnzymeName"))),
        modifications=tuple(sorted(searched)),
    )


def _read_database(state: _MzIdentMlState, element: Element) -> None:
    database = state.settings.database or element.get("location", "")
    state.settings = replace(state.settings, database=database)


def _read_file(state: _MzIdentMlState, element: Element) -> None:
    location = element.get("location") or element.get("name", "")
    if location != "UNKNOWN" and run_name(location):
        state.files[element.attrib["id"]] = location
        state.hits.locations.add(location)


def _read_hits(state: _MzIdentMlState, result: Element) -> None:
    items = result.iterchildren("{*}SpectrumIdentificationItem")
    for at, item in enumerate(sorted(items, key=lambda item: int(item.get("rank", 1)))):
        scores = {p.get("name") or p.get("accession", ""): p.get("value") for p in _params(item)}
        if at and not is_probable(scores):
            break
        _add_hit(state, result, item, scores, at > 0)


def _add_hit(
    state: _MzIdentMlState,
    result: Element,
    item: Element,
    scores: dict[str, str | None],
    lower: bool,
) -> None:
    references = item.iterchildren("{*}PeptideEvidenceRef")
    evidence = [state.evidence[entry.attrib["peptideEvidence_ref"]] for entry in references]
    if all(flag for _, _, flag in evidence) and any(has_decoy_mark(a) for a, _, _ in evidence):
        # OpenMS flags every protein of a peptide that a target shares with a decoy.
        evidence = [(name, sequence, has_decoy_mark(name)) for name, sequence, _ in evidence]
    decoy = bool(evidence) and all(flag for _, _, flag in evidence)
    reference, own = item.get("peptide_ref"), _params(item)
    terms = {param.get("accession"): param for param in own + _params(result)}
    location = state.files.get(result.get("spectraData_ref"), "")
    title = terms[_TITLE].get("value", "") if _TITLE in terms else ""
    row = {
        "run": titled(location or run_name(str(state.path)), [title])[0],
        "spectrum": result.get("spectrumID", ""),
        "scan": float(_scan(result.get("spectrumID", ""), terms)),
        "sequence": state.sequences[reference] if reference else evidence[0][1],
        "charge": float(abs(int(item.get("chargeState") or 0))),
        # A decoy protein adds nothing to a target's match, and may have no mark to tell it by.
        "proteins": protein_list(accession for accession, _, flag in evidence if flag == decoy),
        "retention_time": _seconds(terms),
        "mz": float(item.get("experimentalMassToCharge") or nan),
        "ion_mobility": number(terms[_MOBILITY].get("value")) if _MOBILITY in terms else nan,
        "decoy": decoy,
        "lower": lower,
    }
    state.waiting.append((row, scores))
    if len(state.waiting) == _WAITING_HITS:
        _hand_over(state)


def _hand_over(state: _MzIdentMlState) -> None:
    """Give the waiting hits and their scores to the collector, which takes columns."""
    if state.waiting:
        rows, scores = zip(*state.waiting, strict=True)
        columns = {name: [row[name] for row in rows] for name in rows[0]}
        state.hits.add(columns, NamedValues.from_hits(scores).scores())
        state.waiting.clear()


def _scan(spectrum_id: str, terms: dict[str, Element]) -> int:
    """From the id or the terms; an id of the form `index=7` is a position, and no scan number."""
    values = {key: terms[key].get("value", "") for key in (_SCAN_NUMBERS, _TITLE) if key in terms}
    if match := re.match(r"\d+", values.get(_SCAN_NUMBERS, "")):
        return int(match[0])
    return scan_number(spectrum_id) or scan_number(values.get(_TITLE, ""))


def _seconds(terms: dict[str, Element]) -> float:
    for param in (terms[key] for key in _TIMES if key in terms):
        # Merged spectra have a list or range of times.
        if time := re.match(r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?", param.get("value", "").strip()):
            unit = param.get("unitAccession"), param.get("unitName")
            return float(time[0]) * (60 if "UO:0000031" in unit or "minute" in unit else 1)
    return nan
