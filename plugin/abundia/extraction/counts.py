"""Spectral counts: the ions that accepted PSMs stand for."""

import pandas as pd

from abundia.data.peptides import mass_to_charge, neutral_masses
from abundia.data.tables import coded

ION = ["run", "sequence", "charge"]


def count_spectra(psms: pd.DataFrame) -> pd.DataFrame:
    """An ion table with plain and probability-weighted counts, sorted by run, sequence and charge.

    `probability` and `retention_time` are those of the ion's best PSM; `mz` is theoretical.
    """
    ranked = psms.sort_values("probability", ascending=False, kind="stable")
    ions = ranked.groupby(ION).agg(
        proteins=("proteins", "first"),
        spectral_count=("probability", "size"),
        weighted_count=("probability", "sum"),
        probability=("probability", "first"),
        retention_time=("retention_time", "first"),
    )
    ions = ions.reset_index().astype({"spectral_count": float})
    codes, sequences = coded(ions["sequence"])
    return ions.assign(
        mz=mass_to_charge(neutral_masses(sequences)[codes], ions["charge"].to_numpy())
    )
