"""Reading the PSM tables of Percolator and mokapot."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from abundia.data.journal import Journal
from abundia.data.runs import run_name
from abundia.data.search import SearchResult, SearchSettings
from abundia.data.spectrum_ids import spectrum_columns
from abundia.formats.files.fields import each, names, numbers, read_fields, texts
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike
from abundia.formats.searches.tool_tables import accessions, search_result
from abundia.formats.sequences.stated_masses import complete_sequences

_FIELDS = {
    "id": texts("psmid", "specid"),
    "file": names("filename"),
    "scan": numbers("scannr", "scan"),
    "charge": numbers("charge"),
    "label": names("label"),
    "mass": numbers("calcmass"),
    "sequence": names("peptide", filled=True),
    "proteins": names("proteinids", "proteins"),
    "svm": numbers("mokapotscore", "score"),
    "pep": numbers("mokapotpep", "mokapotposteriorerrorprob", "posteriorerrorprob"),
}
_ROLE = re.compile(r"(?:^|[._-])(?:targets?|decoys?|psms|percolator|mokapot)(?=$|[._-])", re.I)


def read_percolator(path: PathLike, layout: Layout, journal: Journal) -> SearchResult:
    """The best match of each spectrum and charge. Targets and decoys come in separate files."""
    last = [name for name in layout.names if name][-1]
    layout = replace(layout, ragged=last in _FIELDS["proteins"].headers)
    table = read_fields(path, layout, _FIELDS, journal)
    psms = _top_hits(
        table.assign(
            **_spectra(table, path),
            sequence=complete_sequences(table["sequence"], table["mass"], path, journal),
            proteins=each(table["proteins"], lambda cell: accessions(re.split("[;\t]", cell))),
            decoy=each(table["label"], str.lower).isin(["-1", "0", "false"])
            | table["id"].str.fullmatch(r"decoy(?:_\d+){4}"),
        )
    )
    if lacking := int((psms["charge"] == 0).sum()):
        journal.warn(f"{path}: {lacking:,} PSMs state no charge, so they can only be counted.")
    tool = "mokapot" if layout.has("mokapotscore") else "Percolator"
    scores = {"PEP": psms["pep"].clip(upper=1), f"{tool} score": psms["svm"]}
    result = search_result(path, psms, scores, SearchSettings(tool), f"{tool} score")
    return replace(result, fixed_unknown=bool(table["mass"].isna().all()))


def _spectra(table: pd.DataFrame, path: PathLike) -> pd.DataFrame:
    """`run`, `scan`, `charge` and `spectrum`: from their own columns, else from the identifier."""
    spectra = spectrum_columns(table["id"], _default_run(path))
    scan = table["scan"].fillna(spectra["scan"])
    numbered = "scan=" + scan.astype("int64").astype("str")
    stated = each(table["file"], run_name).astype("str")
    return spectra.assign(
        run=stated.where(stated != "", spectra["run"].astype("str")).astype("category"),
        scan=scan,
        charge=table["charge"].fillna(spectra["charge"]),
        spectrum=numbered.where(scan > 0, spectra["spectrum"]),
    )


def _default_run(path: PathLike) -> str:
    """`a` for `a.target.psms.txt` and `a.decoy.psms.txt`; the folder for `mokapot.psms.txt`."""
    stem = run_name(str(path))
    return _ROLE.sub("", stem).strip("._-") or Path(path).resolve().parent.name or stem


def _top_hits(psms: pd.DataFrame) -> pd.DataFrame:
    ranked = psms.sort_values(["svm", "decoy", "sequence", "proteins"], ascending=False)
    worse = ranked.duplicated(["run", "spectrum", "charge"]) & (ranked["spectrum"] != "")
    return ranked[~worse]
