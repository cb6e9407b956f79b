"""The long format that MSstats reads: as ions, as a design, and written from an analysis."""

from pathlib import Path

import pandas as pd

from abundia.data.analysis import Analysis, reported_groups
from abundia.data.journal import Journal
from abundia.data.labels import labelled_error
from abundia.data.membership import find_membership
from abundia.data.runs import run_name
from abundia.errors import IncompatibleInputError
from abundia.formats.layouts import Layout
from abundia.formats.stated_masses import complete_sequences
from abundia.formats.streams import PathLike
from abundia.formats.tables import write_table
from abundia.formats.tool_tables import each, joined, names, numbers, one_row_per_ion, read_fields

MSSTATS_COLUMNS = ("proteinname", "run", "intensity")
ANNOTATION_COLUMNS = ("condition", "bioreplicate")
_RUNS = {
    "run": names("run", "rawfile", filled=True),
    "file": names("reference", "rawfile"),
    "fraction": names("fraction"),
    "isotope": names("isotopelabeltype"),
}
_IONS = _RUNS | {
    "protein": names("proteinname"),
    "sequence": names("peptidemodifiedsequence", "peptidesequence", filled=True),
    "charge": numbers("precursorcharge", "charge"),
    "fragment": names("fragmention"),
    "product": names("productcharge"),
    "intensity": numbers("intensity"),
}
_SAMPLES = {name: names(name, filled=True) for name in ANNOTATION_COLUMNS}


def read_msstats(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """An ion table that is yet to be conformed. A precursor's fragments or isotopes are summed."""
    if not layout.first_of(*_IONS["sequence"].headers):
        raise IncompatibleInputError(
            f"{path}: this MSstats table has no PeptideSequence column. Give the table of "
            "features, and not that of proteins."
        )
    table = read_fields(path, layout, _IONS, journal)
    _check_label_free(table, path, layout)
    table = table.assign(
        run=_runs(table), sequence=complete_sequences(table["sequence"], None, path, journal)
    ).dropna(subset="intensity")
    # A shared peptide may be repeated for each of its proteins.
    owners = table[["sequence", "protein"]].drop_duplicates().astype("str")
    proteins = (owners["protein"] + ";").groupby(owners["sequence"]).sum().to_dict()
    columns = ["run", "sequence", "charge", "intensity"]
    parts = table.drop_duplicates([*columns, "fragment", "product"])[columns]
    ions = one_row_per_ion(parts, ["intensity"])
    if len(ions) < len(parts):
        journal.info(f"{path}: summed {len(parts):,} features to {len(ions):,} ions.")
    return ions.assign(proteins=each(ions["sequence"], proteins.__getitem__))


def read_annotation(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """A design that is yet to be conformed, from the long format or from an annotation file."""
    table = read_fields(path, layout, _RUNS | _SAMPLES, journal)
    _check_label_free(table, path, layout)
    table = table.assign(run=_runs(table))[["run", "fraction", *_SAMPLES]].drop_duplicates()
    table = table.astype("str")
    condition, replicate = table["condition"], table.pop("bioreplicate")
    # In paired designs, one subject gives a sample to each condition.
    paired = (condition.groupby(replicate).nunique() > 1).any()
    return table.assign(sample=condition + "_" + replicate if paired else replicate)


def _runs(table: pd.DataFrame) -> pd.Series:
    """OpenMS numbers its runs, alike for the fractions of a sample, and names the file beside."""
    if len(table) and not table["file"].isin(["", "NA"]).any():
        return each(table["file"], run_name)
    run = each(table["run"], run_name)
    if (table["fraction"].groupby(run).nunique() > 1).any():
        return joined(run, "_", table["fraction"])
    return run


def _check_label_free(table: pd.DataFrame, path: PathLike, layout: Layout) -> None:
    if layout.has("channel"):
        raise labelled_error(str(path), "it has the column 'Channel'")
    if each(table["isotope"], str.lower).isin(["h", "heavy"]).any():
        raise labelled_error(str(path), "IsotopeLabelType is heavy in some rows")


def write_msstats(analysis: Analysis, path: Path) -> None:
    """The measured intensities, not normalised, of the ions that belong to one group only."""
    ions, design, groups = analysis.ions, analysis.design, reported_groups(analysis)
    if ions is None or design is None or "intensity" not in ions:
        raise IncompatibleInputError(
            "MSstats needs intensities, and there are only spectral counts. "
            "Give spectra, or leave out -out_msstats."
        )
    ions = ions.dropna(subset="intensity")
    owners = find_membership(ions, groups)
    rows = ions.iloc[owners.row[owners.unique]]
    design = design.set_index("run").assign(
        number=pd.factorize(design["fraction"], sort=True)[0] + 1
    )
    runs = design.loc[rows["run"].astype("str")]
    table = {
        "ProteinName": groups["accession"].to_numpy()[owners.group[owners.unique]],
        "PeptideSequence": rows["sequence"].to_numpy(),
        "PrecursorCharge": rows["charge"].to_numpy(),
        "FragmentIon": "NA",
        "ProductCharge": "NA",
        "IsotopeLabelType": "L",
        "Condition": runs["condition"].to_numpy(),
        "BioReplicate": runs["sample"].to_numpy(),
        "Run": runs.index,
        "Fraction": runs["number"].to_numpy(),
        "Intensity": rows["intensity"].to_numpy(),
    }
    write_table(pd.DataFrame(table), path, delimiter=",")
