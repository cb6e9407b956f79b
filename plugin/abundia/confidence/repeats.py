"""Matches that several searches of the same spectra report, however each names the spectrum."""

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Integers
from abundia.data.spectrum_ids import scan_numbers

# Seconds. Some engines round times to whole seconds.
_SAME_TIME = 0.6


def repeated_matches(psms: pd.DataFrame, search: Integers) -> Flags:
    """The PSMs for which another `search` has a better one of the same ion in the same spectrum."""
    table = psms[["spectrum", "scan", "retention_time", "probability"]].reset_index(drop=True)
    table["search"] = search
    table["ion"] = psms.groupby(["run", "sequence", "charge"]).ngroup().to_numpy()
    table["scan"] = table["scan"].where(table["scan"] > 0, scan_numbers(table["spectrum"]))
    table = table.sort_values(["ion", "retention_time"])
    near = (table["ion"].diff() == 0) & (table["retention_time"].diff() <= _SAME_TIME)
    table["moment"] = (~near).cumsum()
    table = table.sort_index().sort_values("probability", ascending=False, kind="stable")
    # A search may itself have two spectra of an ion within one moment.
    table["turn"] = table.groupby(["moment", "search"]).cumcount()
    table = table[~table.duplicated(["moment", "turn"])]
    again = table.duplicated(["ion", "scan"]) & table["scan"].notna()
    again |= table.duplicated(["ion", "spectrum"]) & (table["spectrum"] != "")
    return ~np.isin(np.arange(len(psms)), table.index[~again])
