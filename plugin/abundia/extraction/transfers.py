"""Matching between runs, in one run: seeking ions where they were not identified.

Each ion is sought at its predicted time and mobility, with the width that it has elsewhere: at
its own mass, and as a decoy at a mass that another peptide could have.
"""

import numpy as np
import pandas as pd

from abundia.extraction.chance import (
    DECOY_SHIFTS,
    at_wrong_mass,
    foreign_evidence,
    foreign_probability,
    with_doubt,
)
from abundia.extraction.claims import same_features
from abundia.extraction.features import Meter
from abundia.extraction.judgement import FITTED

# With more scatter than this many sigmas, a window is too coarse to do more than find the apex.
_COARSE = 3
# Decoys per run: an FDR of 1% then rests on some tens of them.
_ENOUGH_DECOYS = 4000
_DRIFTS_IN_REACH = 8  # an ion's mobility repeats to about an eighth of its window's half width
MATCHED = [
    "intensity",
    "variance",
    "retention_time",
    "rt_sigma",
    "fit_quality",
    "voltage",
    "mobility",
]


def seek_transfers(
    meter: Meter, wanted: pd.DataFrame, scatter: float, strays: float, taken: pd.DataFrame
) -> pd.DataFrame:
    """Whatever is found for each wanted `species` and for its decoy, which is `shifted`.

    `scatter` is that of the predicted times, in seconds, with a share of `strays`. `taken` has
    the features that identified ions already explain.
    """
    run = meter.calibration
    scatter = max(scatter, run.sigma / 4)
    wanted = wanted[wanted["voltage"].isin(list(meter.signals.centroids))]
    if wanted.empty:
        return pd.DataFrame()
    if np.isnan(run.mobility_reach):
        wanted = wanted.assign(mobility=np.nan)
    targets = pd.concat([wanted.assign(shifted=0.0), _decoys(wanted)], ignore_index=True)
    found = meter.measure(targets, scatter, strays)
    if scatter > _COARSE * run.sigma:
        found = meter.measure(targets.assign(time=found["apex"]), run.sigma, strays)
    found = targets.join(found)[found["status"] == FITTED]
    drift = (found["found_mobility"] / found["mobility"] - 1) / run.mobility_reach
    found = found.assign(
        retention_time=found["apex"],
        mobility=found["found_mobility"].where(found["mobility"].notna()),
    )
    delay = ((found["apex"] - found["time"]) / scatter).to_numpy()
    evidence = foreign_evidence(found, delay, strays, run)
    foreign = foreign_probability(evidence, transfer=True)
    found["variance"] = with_doubt(found["variance"], foreign)
    evidence = evidence.assign(
        foreign=foreign,
        decoy_count=targets["shifted"].max(),
        off_mobility=np.log1p((_DRIFTS_IN_REACH * drift.fillna(0)) ** 2 / 4),
        misfit=np.log(1.02 - found["fit_quality"]),
        few_peaks=-np.log(found["points"]),
        too_narrow=(-found["breadth"].fillna(0) / run.width_spread).clip(0, 3),
    )
    free = np.bincount(same_features(found, taken, run)[0], minlength=len(found)) == 0
    candidates = found[["species", "shifted", *MATCHED]].join(evidence.astype(np.float32))
    return candidates[free].reset_index(drop=True)


def _decoys(wanted: pd.DataFrame) -> pd.DataFrame:
    """Several for each ion where there are few, and one for every few where there are many."""
    shifts = DECOY_SHIFTS[: max(_ENOUGH_DECOYS // len(wanted), 1)]
    chosen = wanted.iloc[:: min(len(wanted) // _ENOUGH_DECOYS, 3) or 1]
    decoys = pd.concat(at_wrong_mass(chosen, shift) for shift in shifts)
    return decoys.assign(shifted=len(wanted) / len(decoys))
