"""Matching between runs, over a whole study: align, seek in each run, and accept at an FDR.

Runs, ions (`species`) and proteins are numbers here.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.execution.cache import Tables
from abundia.execution.workers import Workers
from abundia.extraction.alignment import MIN_ANCHORS
from abundia.extraction.calibration import Calibration
from abundia.extraction.chance import MOST_FOREIGN_TRANSFER
from abundia.extraction.claims import FEATURE
from abundia.extraction.isotopes import ELEMENTS
from abundia.extraction.judgement import FITTED
from abundia.extraction.library import Library, build_library
from abundia.extraction.transfer_errors import transfer_qvalues, transfer_scores
from abundia.extraction.transfers import MATCHED
from abundia.pipeline.run_tasks import match_run

_LEAST_DONOR_QUALITY = 0.7  # a fit below this may have the time and width of a neighbour
_USUAL_EXCESS = 0.5  # natural log: how far an intensity strays from its prediction
_DRIFT_POINTS = 25


@dataclass(frozen=True)
class Study:
    """`ions` has a row per `run` and `species` with the results of `measure_run`.

    `species` has each one's `mz`, `charge`, `ELEMENTS`, best `probability`, and whether it is a
    `decoy` peptide. `runs` are the names of the run numbers, by which the mappings go.
    """

    ions: pd.DataFrame
    species: pd.DataFrame
    runs: list[str]
    files: Mapping[str, Path]
    calibrations: Mapping[str, Calibration]


@dataclass(frozen=True)
class Matches:
    """`found` has a row per accepted `run` and `species`, with `transfer_q_value`.

    `scatter` is that of each run's aligned times, and `drift` its `shift` from the consensus at
    some `time`s, in seconds.
    """

    found: pd.DataFrame
    scatter: dict[str, float]
    drift: pd.DataFrame


def match_between_runs(
    study: Study, design: pd.DataFrame, workers: Workers, fdr: float, journal: Journal
) -> Matches | None:
    """None if no two runs can be aligned."""
    libraries = _libraries(study, design, journal)
    if not libraries:
        return None
    number, rows_of = (
        {run: at for at, run in enumerate(study.runs)},
        study.ions.groupby("run").indices,
    )

    def own(run: str) -> pd.DataFrame:
        return study.ions.iloc[rows_of[number[run]]]

    def search(run: str) -> Tables:
        tables = _search(libraries[run], number[run], own(run), study.species)
        return tables | study.calibrations[run].tables()

    results = workers.each(match_run, {run: study.files[run] for run in sorted(libraries)}, search)
    parts = [
        _described(result["candidates"], libraries[run], number[run], own(run), study.species)
        for run, result in journal.track(results, "Matching", len(libraries))
        if len(result["candidates"])
    ]
    found = pd.DataFrame(columns=["run", "species", "transfer_q_value", *MATCHED])
    if any(map(len, parts)):
        found = _accepted(pd.concat(parts, ignore_index=True), fdr, journal)[list(found)]
    warps = {run: library.warps[number[run]] for run, library in libraries.items()}
    drift = [warp.drift(_DRIFT_POINTS).assign(run=run) for run, warp in warps.items()]
    return Matches(
        found,
        {run: warp.scatter for run, warp in warps.items()},
        pd.concat(drift, ignore_index=True)[["run", "time", "shift"]],
    )


def _libraries(study: Study, design: pd.DataFrame, journal: Journal) -> dict[str, Library]:
    """The library of each run that can be aligned with others of its fraction."""
    ions, names = study.ions, pd.Index(study.runs)
    donors = ions[(ions["status"] == FITTED) & (ions["fit_quality"] >= _LEAST_DONOR_QUALITY)]
    libraries: dict[str, Library] = {}
    alone = []
    for _, runs in design[design["run"].isin(list(study.calibrations))].groupby("fraction")["run"]:
        rows = donors[donors["run"].isin(names.get_indexer(runs))]
        if rows["run"].nunique() >= 2:
            library = build_library(rows)
            libraries |= {names[number]: library for number in library.warps}
        alone += [run for run in runs if run not in libraries and len(runs) > 1]
    if alone:
        journal.warn(
            f"Nothing is matched to or from {listed(sorted(alone))}: aligning a run takes "
            f"{MIN_ANCHORS} well-fitted ions in common with the others of its fraction."
        )
    return libraries


def _search(
    library: Library, run: int, own: pd.DataFrame, species: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """What `match_run` needs to seek the ions that a run lacks, or has in the wrong place."""
    settled = own[(own["status"] == FITTED) & ~library.disagrees(run, own)]
    lacking = library.ions.index.difference(settled["species"]).to_numpy()
    wanted = library.predict(run, lacking).join(species[["mz", "charge", *ELEMENTS]])
    warp = library.warps[run]
    return {
        "wanted": wanted.reset_index(names="species"),
        "taken": settled.loc[~settled["decoy"], FEATURE].reset_index(drop=True),
        "alignment": pd.DataFrame({"scatter": [warp.scatter], "strays": warp.strays}),
    }


def _described(
    candidates: pd.DataFrame, library: Library, run: int, own: pd.DataFrame, species: pd.DataFrame
) -> pd.DataFrame:
    """A run's clear candidates, with what the study knows; `own` are its identified ions."""
    # What hides an ion in one run mostly does so in the others too.
    donors = library.ions["foreign"].loc[candidates["species"]].to_numpy()
    candidates = candidates[(candidates["foreign"] + donors) / 2 <= MOST_FOREIGN_TRANSFER]
    rows = candidates["species"].to_numpy()
    expected, identified = library.expected(run, rows, own)
    excess = np.log(candidates["intensity"].to_numpy()) - expected
    surprise = np.log1p((excess / _USUAL_EXCESS) ** 2).astype(np.float32)
    return candidates.assign(
        run=np.int32(run),
        identified=identified,
        decoy=species["decoy"].to_numpy()[rows],
        too_strong=surprise * (excess > 0),
        too_weak=surprise * (excess < 0),
        donor_error=np.log(1.001 - species["probability"].to_numpy(np.float32)[rows]),
    )


def _accepted(candidates: pd.DataFrame, fdr: float, journal: Journal) -> pd.DataFrame:
    candidates["score"] = transfer_scores(candidates)
    candidates["transfer_q_value"] = transfer_qvalues(candidates)
    real = candidates[candidates["shifted"] == 0]
    accepted = real[real["transfer_q_value"] <= fdr]
    least = real["transfer_q_value"][~real["decoy"]]
    if accepted["decoy"].all() and len(least):
        journal.warn(
            f"No ion is transferred between runs: of {len(least):,} candidates, too few stand out "
            f"from their decoys to reach q <= {fdr:g}, and the best has q = {least.min():.2g}. "
            "Raise -transfer_fdr, or set it to 0 to skip matching."
        )
    return accepted
