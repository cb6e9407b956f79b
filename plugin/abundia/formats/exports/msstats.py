"""Writing the long format that MSstats reads."""

from pathlib import Path

import pandas as pd

from abundia.data.analysis import Analysis, reported_groups
from abundia.data.membership import find_membership
from abundia.errors import IncompatibleInputError
from abundia.formats.files.tables import write_csv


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
        "BioReplicate": runs["subject"].where(runs["subject"] != "", runs["sample"]).to_numpy(),
        "Run": runs.index,
        "Fraction": runs["number"].to_numpy(),
        "Intensity": rows["intensity"].to_numpy(),
    }
    write_csv(pd.DataFrame(table), path)
