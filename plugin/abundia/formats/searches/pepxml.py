"""Reading pepXML, raw or after PeptideProphet and iProphet.

Streamed with lxml: pyteomics drops queries that share a name, and pyopenms fails on some files.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from math import nan

from abundia.data.enzymes import Enzyme, find_enzyme
from abundia.data.modifications import C_TERM, N_TERM, snap_mass
from abundia.data.peptides import PROTON, RESIDUE_MASS, write_proforma
from abundia.data.runs import run_name
from abundia.data.search import SearchedModification, SearchResult, SearchSettings
from abundia.formats.files.streams import PathLike
from abundia.formats.files.xml import Element, local_name, malformed, stream_elements
from abundia.formats.searches.chimeras import is_likely
from abundia.formats.searches.hits import Hits, number

# pepXML gives the mass of a residue or terminal group together with its modification.
_UNMODIFIED = RESIDUE_MASS | {N_TERM: 1.007825, C_TERM: 17.002740}
_PROPHETS = ("{*}peptideprophet_result", "{*}interprophet_result")
_RANK = re.compile(r"_rank\d+$")
_FREE = (None, "", "N")  # a lower-case n means the protein's N-terminus, a capital one "no"


@dataclass
class _Search:
    """A search_summary: its settings, and the shift that it declares for each total mass."""

    settings: SearchSettings = field(default_factory=SearchSettings)
    declared: dict[tuple[str, float], float] = field(default_factory=dict)
    everywhere: dict[str, float] = field(default_factory=dict)

    def shift(self, site: str, total: float) -> float:
        computed = total - _UNMODIFIED.get(site, 0.0)
        declared = self.declared.get((site, round(total, 2)), nan)
        # The declared shift is right for average masses too, but omits a fixed one beneath it.
        return declared if abs(declared - computed) < 0.3 else computed


def read_pepxml(path: PathLike) -> SearchResult:
    """Each query's best-ranked hit, the first on a tie, and its chimeric hits."""
    hits, search, enzyme = Hits(), _Search(), None
    query: tuple[str | None, ...] = ()
    names = ("sample_enzyme", "search_summary", "spectrum_query", "msms_run_summary")
    # PeptideProphet's models are streamed only so that their memory is freed.
    for name, element in stream_elements(path, *names, "analysis_summary"):
        try:
            if name == "sample_enzyme":
                enzyme = _enzyme(element)
            elif name == "search_summary":
                search = _search(element, enzyme)
            elif name == "spectrum_query":
                run, previous = _location(element.getparent()) or run_name(str(path)), query
                query = (run, *map(element.get, ("index", "spectrum", "assumed_charge")))
                # OpenMS repeats a query, index and all, for each of its lower hits.
                repeated = query == previous and query[1] is not None
                _add_hits(hits, element, run, search, repeated)
            elif name == "msms_run_summary" and (location := _location(element)):
                hits.locations.add(location)
        except (KeyError, ValueError, IndexError) as error:
            raise malformed(path, element, error) from error
    return hits.result(str(path), search.settings)


def _location(summary: Element) -> str:
    """The spectra file of a run; empty if it is not named."""
    return _spectra_file(summary.get("base_name", ""), summary.get("raw_data", ""))


@lru_cache(maxsize=16)
def _spectra_file(base: str, extension: str) -> str:
    # MSFragger writes the hits of each rank to a file of their own.
    base, extension = _RANK.sub("", base), extension.lstrip(".")
    if not run_name(base):
        return ""
    named = f"{base}.{extension}"
    repeated = base.lower().endswith("." + extension.lower())
    return base if repeated or run_name(named) != run_name(base) else named


def _enzyme(element: Element) -> Enzyme | None:
    name, rule = element.get("name", ""), element.find("{*}specificity")
    if (known := find_enzyme(name)) or rule is None:
        return known
    cut, no_cut = ("".join(filter(str.isalpha, rule.get(key, ""))) for key in ("cut", "no_cut"))
    if rule.get("sense") == "N":
        return Enzyme(name, before=cut)
    return Enzyme(name, after=cut, not_before=no_cut)


def _search(summary: Element, enzyme: Enzyme | None) -> _Search:
    search, searched = _Search(), set()
    for entry in summary.iter("{*}aminoacid_modification", "{*}terminal_modification"):
        terminus = N_TERM if entry.get("terminus", "").upper() == "N" else C_TERM
        site = entry.get("aminoacid") or terminus
        shift = snap_mass(float(entry.attrib["massdiff"].replace("+-", "-")))
        fixed = entry.get("variable", "N").upper() == "N"
        search.declared[site, round(float(entry.get("mass", nan)), 2)] = shift
        restricted = entry.get("peptide_terminus") or entry.get("protein_terminus") not in _FREE
        if fixed and not restricted:
            search.everywhere[site] = shift
        if abs(shift) > 0.002:
            searched.add(SearchedModification(shift, site, fixed and not restricted))
    database = summary.find("{*}search_database")
    search.settings = SearchSettings(
        engine=summary.get("search_engine", ""),
        engine_version=summary.get("search_engine_version", ""),
        database="" if database is None else database.get("local_path", ""),
        enzyme=enzyme,
        modifications=tuple(sorted(searched)),
    )
    return search


def _add_hits(hits: Hits, query: Element, run: str, search: _Search, repeated: bool) -> None:
    ranked = sorted(query.iter("{*}search_hit"), key=lambda hit: int(hit.get("hit_rank", 1)))
    for at, hit in enumerate(ranked):
        lower = repeated or at > 0
        if not lower or is_likely(_probabilities(hit)):
            _add_hit(hits, query, hit, run, search, lower)


def _probabilities(hit: Element) -> dict[str, str | None]:
    found = hit.iter(*_PROPHETS)
    return {local_name(e).removesuffix("_result"): e.attrib["probability"] for e in found}


def _add_hit(
    hits: Hits, query: Element, hit: Element, run: str, search: _Search, lower: bool
) -> None:
    proteins = [hit, *hit.iter("{*}alternative_protein")]
    scores = {child.attrib["name"]: child.get("value") for child in hit.iter("{*}search_score")}
    charge, scan = abs(int(query.get("assumed_charge") or 0)), int(query.get("start_scan") or 0)
    mass = float(query.get("precursor_neutral_mass") or nan)
    native_id = query.get("spectrumNativeID") or query.get("native_id")
    hits.add(
        run=run,
        spectrum=native_id or (f"scan={scan}" if scan > 0 else query.get("spectrum", "")),
        scan=max(scan, 0),
        sequence=_sequence(hit, search),
        charge=charge,
        proteins=[hits.describe(p.get("protein", ""), p.get("protein_descr")) for p in proteins],
        scores=scores | _probabilities(hit),
        retention_time=float(query.get("retention_time_sec") or nan),
        mz=mass / charge + PROTON if charge else nan,
        ion_mobility=number(query.get("ion_mobility")),
        lower=lower,
    )


def _sequence(hit: Element, search: _Search) -> str:
    residues = hit.attrib["peptide"].upper()
    info = hit.find("{*}modification_info")
    sites = (N_TERM, *residues, C_TERM)
    if info is None and search.everywhere.keys().isdisjoint(sites):
        return residues
    # Some writers leave fixed modifications out of the hit.
    shifts = {at: search.everywhere[s] for at, s in enumerate(sites) if s in search.everywhere}
    if info is not None:
        totals = {0: info.get("mod_nterm_mass"), len(residues) + 1: info.get("mod_cterm_mass")}
        for entry in info.iter("{*}mod_aminoacid_mass"):
            totals[int(entry.attrib["position"])] = entry.attrib["mass"]
        for at, total in totals.items():
            if total and float(total):
                shifts[at] = search.shift(sites[at], float(total))
    return write_proforma(residues, shifts)
