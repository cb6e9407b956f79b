"""Reading Sage's results.sage.tsv."""

import numpy as np

from abundia.data.journal import Journal
from abundia.data.peptides import mass_to_charge
from abundia.data.runs import run_name
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.spectrum_ids import scan_numbers
from abundia.formats.files.fields import MINUTE, each, names, numbers, read_fields, texts
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike
from abundia.formats.searches.tool_tables import search_result
from abundia.formats.sequences.stated_masses import complete_sequences

_FIELDS = {
    "sequence": names("peptide", filled=True),
    "proteins": names("proteins"),
    "file": names("filename", filled=True),
    "spectrum": texts("scannr"),
    "rank": numbers("rank"),
    "label": numbers("label"),
    "charge": numbers("charge"),
    "mass": numbers("expmass"),
    "minutes": numbers("rt"),
    "hyperscore": numbers("hyperscore"),
    "discriminant": numbers("sagediscriminantscore"),
    "log_pep": numbers("posteriorerror"),
}


def read_sage(path: PathLike, layout: Layout, journal: Journal) -> SearchResult:
    """The hits of rank 1."""
    table = read_fields(path, layout, _FIELDS, journal)
    table = table[~(table["rank"] > 1)]
    spectrum = table["spectrum"].str.replace(r"^(\d+)$", r"scan=\1", regex=True)
    psms = table.assign(
        run=each(table["file"], run_name),
        sequence=complete_sequences(table["sequence"], None, path, journal),
        spectrum=spectrum,
        scan=scan_numbers(spectrum),
        retention_time=table["minutes"] * MINUTE,
        mz=mass_to_charge(table["mass"].to_numpy(), table["charge"].to_numpy()),
        decoy=table["label"] < 0,
    )
    # The PEP is a base-10 logarithm. Where Sage could fit no model, it leaves one placeholder.
    if (table["log_pep"] < 0).any():
        pep = 10 ** np.minimum(table["log_pep"], 0)
        scores = {"PEP": pep, "sage_discriminant_score": table["discriminant"]}
    else:
        scores = {"hyperscore": table["hyperscore"]}
    return search_result(path, psms, scores, SearchSettings("Sage"), "sage_discriminant_score")
