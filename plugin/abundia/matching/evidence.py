"""What the study adds to the search in one run: which ions to seek, and what to expect of them."""

import numpy as np
import pandas as pd

from abundia.extraction.fit_quality import FITTED
from abundia.extraction.interference import (
    MAX_INTERFERENCE,
    MAX_TRAINING_ROWS,
    TERMS,
    InterferenceModel,
    deviation_term,
    fit_interference,
)
from abundia.extraction.shared_features import FEATURE_COLUMNS
from abundia.extraction.traces import SHARES, SHIFTS
from abundia.matching.library import Library

_EXCESS_SD = 0.25  # natural log: how far an intensity lies from its prediction


def search_tables(
    library: Library, run: int, own: pd.DataFrame, precursors: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """What is needed to seek the ions that a run lacks, or has in the wrong place."""
    confirmed = own[(own["status"] == FITTED) & ~library.has_outlying_time(run, own)]
    lacking = library.ions.index.difference(confirmed["precursor"]).to_numpy()
    wanted = library.predict(run, lacking).join(precursors[["mz", "charge", *SHARES, *SHIFTS]])
    warp = library.warps[run]
    return {
        "wanted": wanted.reset_index(names="precursor"),
        "taken": confirmed.loc[~confirmed["decoy"], FEATURE_COLUMNS].reset_index(drop=True),
        "alignment": pd.DataFrame({"scatter": [warp.scatter], "outlier_share": warp.outlier_share}),
    }


def with_study_evidence(
    candidates: pd.DataFrame,
    library: Library,
    run: int,
    own: pd.DataFrame,
    precursors: pd.DataFrame,
) -> pd.DataFrame:
    """A run's candidates, with what the study knows; `own` are its identified ions."""
    rows = candidates["precursor"].to_numpy()
    expected, identified = library.expected(run, rows, own)
    excess = (np.log(candidates["intensity"].to_numpy()) - expected) / _EXCESS_SD
    return candidates.assign(
        identified=identified,
        decoy=precursors["decoy"].to_numpy()[rows],
        donor_probability=precursors["probability"].to_numpy(np.float32)[rows],
        donor_interference=library.ions["interference"].loc[rows].to_numpy(),
        too_strong=deviation_term(np.maximum(excess, 0)).astype(np.float32),
        too_weak=deviation_term(np.minimum(excess, 0)).astype(np.float32),
    )


def training_candidates(candidates: pd.DataFrame, runs: int) -> pd.DataFrame:
    """The sample that one of so many `runs` gives to `learn_transfer_interference`."""
    own = candidates[~candidates["decoy"]]
    return own.iloc[:: len(own) * runs // MAX_TRAINING_ROWS + 1].copy()


def learn_transfer_interference(candidates: pd.DataFrame) -> InterferenceModel:
    """The model of identified ions, with the terms that only a prediction from other runs gives."""
    weight = candidates["mass_decoy_weight"].to_numpy()
    return fit_interference(
        candidates[[*TERMS, "too_strong", "too_weak"]],
        weight > 0,
        np.where(weight > 0, weight * candidates["own_is_weaker"], 1),
    )


def scored_candidates(candidates: pd.DataFrame, model: InterferenceModel) -> pd.DataFrame:
    """Those that are more likely right than not, with minus the chance of error as `score`.

    A transfer is another ion's feature if it is a chance match, or if its donors were. It is also
    wrong if the ion's best PSM is.
    """
    interference = 1 - (1 - model.probability(candidates)) * (1 - candidates["donor_interference"])
    wrong = 1 - (1 - interference) * candidates["donor_probability"]
    scored = candidates.drop(columns=list(model.weights)).assign(
        score=-wrong, variance=candidates["variance"] + interference
    )
    return scored[interference <= MAX_INTERFERENCE]


def fdr_columns(scored: pd.DataFrame) -> pd.DataFrame:
    """What `transfer_qvalues` needs of a run, in few bytes."""
    numbers = scored[["score", "mass_decoy_weight", "decoy_count"]].astype(np.float32)
    return numbers.assign(decoy=scored["decoy"].copy(), identified=scored["identified"].copy())
