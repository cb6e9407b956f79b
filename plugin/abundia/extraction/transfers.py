"""Matching between runs: seeking ions where they were not identified, against decoys.

Each ion is sought twice at its predicted time: at its own mass, and as a decoy at a mass that
another peptide could have. The better match of the two competes for a place in the list, so
decoys win as often as absent ions do.
"""

import numpy as np
import pandas as pd

from abundia.confidence.qvalues import target_decoy_qvalues
from abundia.data.arrays import Flags, Floats, expand_ranges
from abundia.extraction.features import FITTED, Meter

# Two carbons and a hydrogen for a nitrogen: a possible formula, well clear of the ion's isotopes.
DECOY_SHIFT = 11.004751
CANDIDATES = ["ion", "decoy", "score", "intensity", "apex", "rt_sigma", "fit_quality", "voltage"]
# With more scatter than this many sigmas, a window is too coarse to do more than find the apex.
_COARSE = 3


def seek_transfers(
    meter: Meter, wanted: pd.DataFrame, scatter: float, taken: pd.DataFrame
) -> pd.DataFrame:
    """The columns `CANDIDATES` of the better match, target or decoy, of each wanted `ion`.

    `scatter` is that of the predicted times, in seconds. `taken` has the `mz`, `charge`, `apex`
    and `voltage` of the features that identified ions already explain.
    """
    sigma = meter.calibration.sigma
    scatter = max(scatter, sigma / 4)
    wanted = wanted[wanted["voltage"].isin(list(meter.signals.centroids))].assign(decoy=False)
    if wanted.empty:
        return wanted.reindex(columns=CANDIDATES)
    decoys = wanted.assign(mz=wanted["mz"] + DECOY_SHIFT / wanted["charge"], decoy=True)
    targets = pd.concat([decoys, wanted], ignore_index=True)
    found = meter.measure(targets, scatter)
    if scatter > _COARSE * sigma:
        found = meter.measure(targets.assign(time=found["apex"]), sigma)
        found["time"] = targets["time"]
    found = found[found["status"] == FITTED]
    found = found.assign(score=_score(found, scatter, sigma))
    found = found.sort_values("score", ascending=False, kind="stable")
    found = found[~_is_taken(found, taken, meter.calibration.tolerance, sigma)]
    return found.drop_duplicates("ion")[CANDIDATES].reset_index(drop=True)


def transfer_qvalues(candidates: pd.DataFrame) -> Floats:
    """The larger of two q-values: over the study, and among the candidate's like in its run.

    The study's counts one decoy more than were seen, which a small group could not afford. The
    groups, by `run` and by whether the ion's protein is `identified` there, keep a blank run or
    an absent protein from being filled at the expense of the many sound transfers.
    """
    score, decoy = candidates["score"].to_numpy(float), candidates["decoy"].to_numpy(bool)
    q_value = target_decoy_qvalues(score, decoy, np.zeros(len(score)))
    for rows in candidates.groupby(["run", "identified"]).indices.values():
        within = target_decoy_qvalues(score[rows], decoy[rows], np.ones(len(rows)))
        q_value[rows] = np.maximum(q_value[rows], within)
    return q_value


def _score(found: pd.DataFrame, scatter: float, sigma: float) -> pd.Series:
    """Higher is better. Deviations count as in a t distribution, so that none decides alone."""
    delay = (found["apex"] - found["time"]) / scatter
    return (
        0.7 * np.log(found["points"])
        - np.log(1.02 - found["fit_quality"])
        - 4 * np.log1p(delay**2 / 4)
        - 3 * np.log1p(found["mass_error"] ** 2 / 4)
        - 3 * np.minimum(found["before"], 1)
        - np.abs(np.log(found["rt_sigma"] / sigma))
    )


def _is_taken(found: pd.DataFrame, taken: pd.DataFrame, tolerance: float, sigma: float) -> Flags:
    """Whether a match is an identified ion's feature, as that of an isomer may be."""
    taken, mz = taken.sort_values("mz"), found["mz"].to_numpy()
    low, high = (np.searchsorted(taken["mz"], mz * (1 + s * tolerance * 1e-6)) for s in (-1, 1))
    match, other = expand_ranges(low, high - low)
    same = np.ones(len(match), bool)
    for name, within in (("charge", 0), ("voltage", 0), ("apex", sigma)):
        same &= np.abs(found[name].to_numpy()[match] - taken[name].to_numpy()[other]) <= within
    return np.bincount(match[same], minlength=len(found)) > 0
