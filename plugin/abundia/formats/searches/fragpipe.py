"""Reading FragPipe's psm.tsv."""

import re

from abundia.data.journal import Journal
from abundia.data.modifications import C_TERM, N_TERM
from abundia.data.peptides import Notated
from abundia.data.runs import run_name
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.spectrum_ids import spectrum_columns
from abundia.formats.files.fields import each, joined, names, numbers, read_fields, texts
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike
from abundia.formats.searches.tool_tables import accessions, search_result
from abundia.formats.sequences.notation import parse_notation, rounded_shift
from abundia.formats.sequences.stated_masses import complete_sequences

_FIELDS = {
    "id": texts("spectrum"),
    "peptide": names("peptide", filled=True),
    "modifications": names("assignedmodifications"),
    "charge": numbers("charge"),
    "retention_time": numbers("retention"),
    "mz": numbers("observedmz"),
    "mass": numbers("calculatedpeptidemass"),
    "protein": names("protein"),
    "mapped": names("mappedproteins"),
    "flag": names("isdecoy"),
    "stated": numbers("probability", "peptideprophetprobability"),
    "expect": numbers("expectation"),
}
_ASSIGNED = re.compile(r"(?:(\d+)[A-Z]|([NC]-term)) ?\(([+-]?[\d.]+)\)", re.IGNORECASE)


def read_fragpipe(path: PathLike, layout: Layout, journal: Journal) -> SearchResult:
    """Every row. Runs come from the spectra's names, as every file is called psm.tsv."""
    table = read_fields(path, layout, _FIELDS, journal)
    peptides = joined(table["peptide"], " ", table["modifications"])
    spectra = spectrum_columns(table["id"], run_name(str(path)))
    # Only the leading protein can have a description, which may hold commas.
    proteins = joined(each(table["protein"], lambda text: accessions([text])), ",", table["mapped"])
    psms = table.assign(
        **spectra[["run", "scan", "spectrum"]],
        sequence=complete_sequences(peptides, table["mass"], path, journal, _assigned),
        proteins=each(proteins, lambda cell: accessions(cell.split(","))),
        decoy=each(table["flag"], str.lower) == "true",
    )
    scores = {"Probability": table["stated"], "expect": table["expect"]}
    return search_result(path, psms, scores, SearchSettings("MSFragger"))


def _assigned(text: str) -> Notated:
    """From `AMK N-term(42.0106), 2M(15.9949)`; the Modified Peptide column has whole daltons."""
    peptide, _, listing = text.partition(" ")
    residues = parse_notation(peptide).residues
    termini = {N_TERM.lower(): 0, C_TERM.lower(): len(residues) + 1}
    shifts: dict[int, float] = {}
    for item in filter(None, map(str.strip, listing.split(","))):
        match = _ASSIGNED.fullmatch(item)
        if not match or int(match[1] or 0) > len(residues):
            raise ValueError(f"'{item}' is not a position in it and a mass, such as 5M(15.9949)")
        at = int(match[1]) if match[1] else termini[match[2].lower()]
        shifts[at] = shifts.get(at, 0.0) + rounded_shift(match[3])
    return Notated(residues, shifts)
