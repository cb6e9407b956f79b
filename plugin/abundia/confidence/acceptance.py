"""Deciding which PSMs are good enough to be counted and traced."""

import numpy as np
import pandas as pd

from abundia.confidence.qvalues import target_decoy_qvalues
from abundia.data.arrays import Flags, Floats
from abundia.data.journal import Journal, listed
from abundia.options.confidence import ConfidenceOptions

# One wrong target is expected per decoy; the margin allows for cautious probabilities.
_WRONG_PER_DECOY = 20
_NEGLIGIBLE_ERROR = 0.05


def accept_psms(psms: pd.DataFrame, options: ConfidenceOptions, journal: Journal) -> pd.DataFrame:
    """The table with `q_value` (NaN without usable decoys) and `accepted`, which no decoy is."""
    decoy, probability = psms["decoy"].to_numpy(), psms["probability"].to_numpy()
    q_value = np.full(len(psms), np.nan)
    if decoy.any() and _decoys_are_complete(decoy, probability, journal):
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


def _decoys_are_complete(decoy: Flags, probability: Floats, journal: Journal) -> bool:
    """Not if a list with many wrong targets has next to no decoys: they would hide its errors."""
    wrong = float((1 - probability[~decoy]).sum())
    if wrong < max(_WRONG_PER_DECOY * decoy.sum(), _NEGLIGIBLE_ERROR * len(decoy)):
        return True
    journal.warn(
        f"The probabilities expect {wrong:,.0f} wrong PSMs, but only {decoy.sum():,} are decoys. "
        "Most decoys seem to have been removed, so there are no q-values. Give the results with "
        "all their decoys to get an FDR."
    )
    return False


def _runs_without_decoys(psms: pd.DataFrame) -> list[str]:
    """Runs with no decoy where, at the others' rate, chance cannot explain that."""
    runs = psms.groupby("run")["decoy"].agg(["sum", "size"])
    others = runs[runs["sum"] > 0].sum()
    expected = runs["size"] * others["sum"] / others["size"]
    return runs.index[(runs["sum"] == 0) & (expected > 10)].tolist()
