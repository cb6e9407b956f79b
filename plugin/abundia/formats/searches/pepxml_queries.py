"""The hits in the spectrum_query elements of pepXML."""

from dataclasses import dataclass, field
from functools import cache
from math import nan

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abundia.data.arrays import Flags, Integers
from abundia.data.list_cells import protein_list
from abundia.data.modifications import C_TERM, N_TERM
from abundia.data.peptides import PROTON, RESIDUE_MASS, write_proforma
from abundia.data.search import SearchSettings
from abundia.formats.files import text_columns
from abundia.formats.files.text_columns import SEPARATOR
from abundia.formats.files.xml_elements import Elements
from abundia.formats.searches.chimeras import are_probable
from abundia.formats.searches.hits import PsmCollector, titled
from abundia.formats.searches.named_values import NamedValues, optional_numbers

_PROPHETS = ("peptideprophet", "interprophet")
# pepXML gives the mass of a residue or terminal group together with its modification.
_UNMODIFIED = RESIDUE_MASS | {N_TERM: 1.007825, C_TERM: 17.002740}


@dataclass
class Search:
    """A search_summary: its settings, and the shift that it declares for each total mass."""

    settings: SearchSettings = field(default_factory=SearchSettings)
    declared: dict[tuple[str, float], float] = field(default_factory=dict)
    everywhere: dict[str, float] = field(default_factory=dict)
    _known: dict[str, str] = field(default_factory=dict)

    def sequence(self, stated: str) -> str:
        """ProForma for residues, the termini's total masses, and those at each position."""
        if stated not in self._known:
            residues, first, last, *others = stated.split(SEPARATOR)
            sites = (N_TERM, *residues, C_TERM)
            # Some writers leave fixed modifications out of the hit.
            shifts = {at: self.everywhere[s] for at, s in enumerate(sites) if s in self.everywhere}
            totals = {0: first, len(residues) + 1: last}
            totals.update(zip(map(int, others[:-1:2]), others[1::2], strict=True))
            for at, total in totals.items():
                if total and float(total):
                    shifts[at] = self._shift(sites[at], float(total))
            self._known[stated] = write_proforma(residues, shifts)
        return self._known[stated]

    def _shift(self, site: str, total: float) -> float:
        computed = total - _UNMODIFIED.get(site, 0.0)
        declared = self.declared.get((site, round(total, 2)), nan)
        # The declared shift is right for average masses too, but omits a fixed one beneath it.
        return declared if abs(declared - computed) < 0.3 else computed


class QueryReader:
    """Adds each query's best-ranked hit, and those after it that are probable, to a collector."""

    def __init__(self, collector: PsmCollector) -> None:
        self._collector, self._cell = collector, cache(self._protein_cell)
        self._previous = "", text_columns.blank(1)

    def read(self, queries: Elements, run: str, search: Search) -> None:
        hits, order, lower = _chosen(queries.find("search_hit"), self._repeated(queries, run))
        query = hits.owner[order]
        charge = np.abs(np.nan_to_num(queries.numbers("assumed_charge"), posinf=np.inf))
        scan = np.nan_to_num(queries.numbers("start_scan"), posinf=np.inf).clip(0)
        mass = queries.numbers("precursor_neutral_mass")
        titles = queries.texts("spectrum")
        ids = text_columns.first_filled(*map(queries.texts, ("spectrumNativeID", "native_id")))
        if not text_columns.filled(ids).all():
            numbered = pa.array([f"scan={n:.0f}" if n else "" for n in scan.tolist()])
            ids = text_columns.first_filled(ids, numbered, titles)
        sites = hits.find("ptmprophet_result")
        annotated = sites.texts("ptm_peptide"), sites.owner, len(hits), ";"
        columns = {
            "run": titled(run, titles.take(query).to_pylist()),
            "spectrum": ids.take(query),
            "scan": scan[query],
            "charge": charge[query],
            "retention_time": queries.numbers("retention_time_sec")[query],
            "mz": (mass / np.where(charge > 0, charge, nan) + PROTON)[query],
            "ion_mobility": optional_numbers(queries.texts("ion_mobility"))[query],
            "sequence": _sequences(hits, search).take(order),
            "proteins": hits.mapped(_proteins(hits), self._cell).take(order),
            "sites": text_columns.joined_by_owner(*annotated).take(order),
            "lower": lower,
        }
        stated = hits.find("search_score")
        names = stated.texts("name", required=True)
        scores = NamedValues(len(hits), stated.owner, names, stated.texts("value"))
        self._collector.add(columns, (scores + _probabilities(hits)).of(order).scores())

    def _repeated(self, queries: Elements, run: str) -> Flags:
        """OpenMS repeats a query, index and all, for each of its lower hits."""
        index = queries.texts("index")
        keys = text_columns.joined(index, *map(queries.texts, ("spectrum", "assumed_charge")))
        before = self._previous[1] if run == self._previous[0] else text_columns.blank(1)
        self._previous = run, keys[-1:]
        same = pc.equal(keys, pa.concat_arrays([before, keys[:-1]]))
        return np.asarray(same) & text_columns.filled(index)

    def _protein_cell(self, stated: str) -> str:
        parts = stated.split(SEPARATOR)
        return protein_list(map(self._collector.describe, parts[::2], parts[1::2]))


def _chosen(hits: Elements, repeated: Flags) -> tuple[Elements, Integers, Flags]:
    """The hits that count, their order by query and rank, and in that order which are lower."""
    codes, ranks = hits.coded("hit_rank")
    rank = np.nan_to_num(hits.as_numbers(pa.array(ranks, pa.string()).take(codes)), nan=1)
    order = np.lexsort((rank, hits.owner))
    query = hits.owner[order]
    lower = (np.diff(query, prepend=-1) == 0) | repeated[query]
    kept = ~lower
    kept[lower] = are_probable(_probabilities(hits).of(order[lower]))
    rows = np.sort(order[kept])
    return hits[rows], np.searchsorted(rows, order[kept]), lower[kept]


def _probabilities(hits: Elements) -> NamedValues:
    found = []
    for name in _PROPHETS:
        results = hits.find(f"{name}_result")
        names, texts = pa.repeat(name, len(results)), results.texts("probability", required=True)
        found.append(NamedValues(len(hits), results.owner, names, texts))
    return sum(found[1:], found[0])


def _sequences(hits: Elements, search: Search) -> pa.Array:
    residues = pc.utf8_upper(hits.texts("peptide", required=True))
    info, modified = hits.find("modification_info"), hits.find("mod_aminoacid_mass")
    changed = np.full(len(hits), not search.everywhere.keys().isdisjoint((N_TERM, C_TERM)))
    changed[info.owner] = True
    for site in search.everywhere:
        changed |= np.asarray(pc.match_substring(residues, site))
    termini = (
        text_columns.by_owner(info.texts(f"mod_{end}term_mass"), info.owner, len(hits))
        for end in "nc"
    )
    sites = text_columns.joined(*(modified.texts(n, required=True) for n in ("position", "mass")))
    sites = text_columns.joined_by_owner(sites, modified.owner, len(hits))
    stated = pc.filter(text_columns.joined(residues, *termini, sites), changed)
    written = hits[changed].mapped(stated, search.sequence)
    return pc.replace_with_mask(residues, changed, written)


def _proteins(hits: Elements) -> pa.Array:
    """The header and the description of each of a hit's proteins."""
    others = hits.find("alternative_protein")
    first, more = (
        text_columns.joined(own.texts("protein"), own.texts("protein_descr"))
        for own in (hits, others)
    )
    return text_columns.joined(first, text_columns.joined_by_owner(more, others.owner, len(hits)))
