"""Reading pepXML, raw or after PeptideProphet and iProphet.

The libraries are not used: pyteomics drops queries that share a name, and pyopenms fails on some
files.
"""

import re
from functools import lru_cache
from math import nan

from abundia.data.enzymes import Enzyme, find_enzyme
from abundia.data.modifications import C_TERM, N_TERM, snap_mass
from abundia.data.runs.names import run_name
from abundia.data.search import SearchedModification, SearchResult, SearchSettings
from abundia.formats.files.streams import PathLike
from abundia.formats.files.xml import BAD_VALUE, Element, malformed
from abundia.formats.files.xml_records import stream_records, with_fallback
from abundia.formats.searches.hits import PsmCollector
from abundia.formats.searches.pepxml_queries import QueryReader, Search

_RANK = re.compile(r"_rank\d+$")
_FREE = (None, "", "N")  # a lower-case n means the protein's N-terminus, a capital one "no"


def read_pepxml(path: PathLike) -> SearchResult:
    """Each query's best-ranked hit, the first on a tie, and its chimeric hits."""
    return with_fallback(path, parse_pepxml)


def parse_pepxml(path: PathLike, direct: bool) -> SearchResult:
    hits, search, enzyme = PsmCollector(), Search(), None
    reader = QueryReader(hits)
    # PeptideProphet's models are streamed only so that their memory is freed.
    others = ("sample_enzyme", "search_summary", "msms_run_summary", "analysis_summary")
    for name, element, queries in stream_records(path, ["spectrum_query"], others, direct=direct):
        try:
            if queries:
                reader.read(queries, _location(element) or run_name(str(path)), search)
            elif name == "sample_enzyme":
                enzyme = _enzyme(element)
            elif name == "search_summary":
                search = _search(element, enzyme)
            elif name == "msms_run_summary" and (location := _location(element)):
                hits.locations.add(location)
        except BAD_VALUE as error:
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


def _search(summary: Element, enzyme: Enzyme | None) -> Search:
    search, searched = Search(), set()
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
