"""Matching between runs, over a whole study: align, seek in each run, and accept at an FDR."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.execution.spill import SpilledTables
from abundia.execution.workers import Workers
from abundia.extraction.calibration import Calibration
from abundia.matching import evidence
from abundia.matching.alignment import MIN_ANCHORS
from abundia.matching.candidates import TRANSFER_COLUMNS
from abundia.matching.fdr import transfer_qvalues
from abundia.matching.library import Library, build_library, select_donors
from abundia.pipeline.run_tasks import match_run
from abundia.storage import Tables

_DRIFT_POINTS = 25


@dataclass(frozen=True)
class StudyIons:
    """By run, the `ions` have a row per `precursor` number with the results of `measure_run`.

    `precursors` has each one's `mz`, `charge`, isotopes, best `probability`, and whether it is a
    `decoy` peptide. A run's number is its place among the `files`.
    """

    ions: SpilledTables
    precursors: pd.DataFrame
    files: Mapping[str, Path]
    calibrations: Mapping[str, Calibration]


@dataclass(frozen=True)
class Matching:
    """By run, `found` has a row per accepted `precursor`, with its `transfer_q_value`.

    `scatter` is that of each run's aligned times, and `drift` its `shift` from the consensus at
    some `time`s, in seconds.
    """

    found: SpilledTables
    scatter: dict[str, float]
    drift: pd.DataFrame


def match_between_runs(
    study: StudyIons, design: pd.DataFrame, workers: Workers, fdr: float, journal: Journal
) -> Matching | None:
    """None if no two runs can be aligned."""
    number = {run: at for at, run in enumerate(study.files)}
    if not (libraries := _libraries(study, number, design, journal)):
        return None

    def context(run: str) -> tuple[Library, int, pd.DataFrame, pd.DataFrame]:
        return libraries[run], number[run], study.ions[run], study.precursors

    def search(run: str) -> Tables:
        return evidence.search_tables(*context(run)) | study.calibrations[run].tables()

    results = workers.each(match_run, {run: study.files[run] for run in sorted(libraries)}, search)
    candidates, training = SpilledTables(), []
    for run, result in journal.track(results, "Matching", len(libraries)):
        if len(result["candidates"]):
            candidates[run] = own = evidence.with_study_evidence(
                result["candidates"], *context(run)
            )
            training.append(evidence.training_candidates(own, len(libraries)))
    found = _accepted(candidates, pd.concat(training), fdr, journal) if training else candidates
    warps = {run: library.warps[number[run]] for run, library in libraries.items()}
    drift = [warp.drift(_DRIFT_POINTS).assign(run=run) for run, warp in warps.items()]
    return Matching(
        found,
        {run: warp.scatter for run, warp in warps.items()},
        pd.concat(drift, ignore_index=True)[["run", "time", "shift"]],
    )


def _libraries(
    study: StudyIons, number: Mapping[str, int], design: pd.DataFrame, journal: Journal
) -> dict[str, Library]:
    """The library of each run that can be aligned with others of its fraction."""
    names, alone = list(number), []
    libraries: dict[str, Library] = {}
    for _, runs in design[design["run"].isin(list(study.calibrations))].groupby("fraction")["run"]:
        if len(runs) < 2:
            continue
        donors = pd.concat(
            (
                select_donors(study.ions[run]).assign(run=np.int32(number[run]))
                for run in sorted(runs)
            ),
            ignore_index=True,
        )
        if donors["run"].nunique() >= 2:
            library = build_library(donors)
            libraries |= {names[at]: library for at in library.warps}
        alone += [run for run in runs if run not in libraries]
    if alone:
        journal.warn(
            f"Nothing is matched to or from {listed(sorted(alone))}: aligning a run takes "
            f"{MIN_ANCHORS} well-fitted ions in common with the others of its fraction."
        )
    return libraries


def _accepted(
    candidates: SpilledTables, training: pd.DataFrame, fdr: float, journal: Journal
) -> SpilledTables:
    model, scored, summaries = evidence.learn_transfer_interference(training), SpilledTables(), []
    for run in list(candidates):
        scored[run] = own = evidence.scored_candidates(candidates.pop(run), model)
        summaries.append(evidence.fdr_columns(own))
    found, total, best = SpilledTables(), 0, 1.0
    for run, q_value in zip(list(scored), transfer_qvalues(summaries), strict=True):
        own = scored.pop(run).assign(transfer_q_value=q_value)
        own = own[own["mass_decoy_weight"] == 0]
        of_targets = own["transfer_q_value"][~own["decoy"]].to_numpy()
        total, best = total + len(of_targets), of_targets.min(initial=best)
        passed = own["transfer_q_value"] <= fdr
        found[run] = own.loc[passed, ["precursor", "transfer_q_value", *TRANSFER_COLUMNS]]
    if total and best > fdr:
        journal.warn(
            f"No ion is transferred between runs: of {total:,} candidates, too few stand out "
            f"from their decoys to reach q <= {fdr:g}, and the best has q = {best:.2g}. "
            "Raise -transfer_fdr, or set it to 0 to skip matching."
        )
    return found
