"""Deciding which PSMs are good enough to be counted and traced."""

import numpy as np
import pandas as pd

from abundia.confidence.qvalues import target_decoy_qvalues
from abundia.data.journal import Journal, listed
from abundia.options.confidence import ConfidenceOptions


def accept_psms(psms: pd.DataFrame, options: ConfidenceOptions, journal: Journal) -> pd.DataFrame:
    """The table with `q_value` (NaN without decoys) and `accepted`, which no decoy is."""
    decoy, probability = psms["decoy"].to_numpy(), psms["probability"].to_numpy()
    q_value = np.full(len(psms), np.nan)
    if decoy.any():
        stripped = _runs_without_decoys(psms)
        if stripped:
            journal.warn(
                f"Unlike the other runs, {listed(stripped)} has no decoys: its PSMs are accepted "
                "by probability, and protein q-values will be too low."
            )
        rows = ~psms["run"].isin(stripped).to_numpy()
        q_value[rows] = target_decoy_qvalues(probability[rows], decoy[rows], probability[rows])
        rule = f"q <= {options.psm_fdr:g}"
    else:
        rule = f"probability >= {options.min_psm_probability:g} (no decoys, so no FDR)"
    passed = np.where(
        np.isnan(q_value), probability >= options.min_psm_probability, q_value <= options.psm_fdr
    )
    accepted = passed & ~decoy
    journal.info(f"Accepted {accepted.sum():,} of {len(psms):,} PSMs at {rule}.")
    return psms.assign(q_value=q_value, accepted=accepted)


def _runs_without_decoys(psms: pd.DataFrame) -> list[str]:
    """Runs with no decoy where, at the others' rate, chance cannot explain that."""
    runs = psms.groupby("run")["decoy"].agg(["sum", "size"])
    others = runs[runs["sum"] > 0].sum()
    expected = runs["size"] * others["sum"] / others["size"]
    return runs.index[(runs["sum"] == 0) & (expected > 10)].tolist()
