"""Reading ions from MSstats's long format."""

import pandas as pd

from abundia.data.journal import Journal
from abundia.data.labels import labelled_error
from abundia.errors import IncompatibleInputError
from abundia.formats.files.fields import each, joined, names, numbers, read_fields, run_names
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike
from abundia.formats.ions.summing import one_row_per_ion
from abundia.formats.sequences.stated_masses import complete_sequences

RUN_FIELDS = {
    "run": names("run", "rawfile", filled=True),
    "file": names("reference", "rawfile"),
    "fraction": names("fraction"),
    "isotope": names("isotopelabeltype"),
}
_IONS = RUN_FIELDS | {
    "protein": names("proteinname"),
    "sequence": names("peptidemodifiedsequence", "peptidesequence", filled=True),
    "charge": numbers("precursorcharge", "charge"),
    "fragment": names("fragmention"),
    "product": names("productcharge"),
    "intensity": numbers("intensity"),
}


def read_msstats(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """An ion table that is yet to be conformed. A precursor's fragments or isotopes are summed."""
    if not layout.first_of(*_IONS["sequence"].headers):
        raise IncompatibleInputError(
            f"{path}: this MSstats table has no PeptideSequence column. Give the table of "
            "features, and not that of proteins."
        )
    table = read_fields(path, layout, _IONS, journal)
    check_label_free(table, path, layout)
    table = table.assign(
        run=runs_of(table), sequence=complete_sequences(table["sequence"], None, path, journal)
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


def runs_of(table: pd.DataFrame) -> pd.Series:
    """OpenMS numbers its runs, alike for the fractions of a sample, and names the file beside."""
    if len(table) and not table["file"].isin(["", "NA"]).any():
        return run_names(table["file"])
    run = run_names(table["run"])
    if (table["fraction"].groupby(run).nunique() > 1).any():
        return joined(run, "_", table["fraction"])
    return run


def check_label_free(table: pd.DataFrame, path: PathLike, layout: Layout) -> None:
    if layout.has("channel"):
        raise labelled_error(str(path), "it has the column 'Channel'")
    if each(table["isotope"], str.lower).isin(["h", "heavy"]).any():
        raise labelled_error(str(path), "IsotopeLabelType is heavy in some rows")
