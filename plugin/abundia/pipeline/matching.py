"""Matching between runs, over a whole study: align, seek in each run, and accept at an FDR."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.execution.cache import Tables
from abundia.execution.workers import Workers
from abundia.extraction.alignment import MIN_ANCHORS, Warp, align_runs
from abundia.extraction.features import FITTED, TRANSFERRED
from abundia.extraction.transfers import transfer_qvalues
from abundia.pipeline.run_tasks import match_run

TARGET_COLUMNS = ["mz", "charge", "plus_one", "plus_two"]
_LEAST_DONOR_QUALITY = 0.7


@dataclass(frozen=True)
class _Plan:
    """The ions of a run's fraction by `species`, with their consensus `time`; and its warp."""

    library: pd.DataFrame
    warp: Warp

    def search(self, own: pd.DataFrame) -> Tables:
        """What `match_run` needs to seek the ions that are not among the run's `own`."""
        lacking = self.library[~self.library.index.isin(own["species"])]
        wanted = lacking[[*TARGET_COLUMNS, "voltage"]].reset_index(names="ion")
        taken = own.loc[own["status"] == FITTED, ["mz", "charge", "voltage", "retention_time"]]
        return {
            "wanted": wanted.assign(time=self.warp.to_run(lacking["time"].to_numpy())),
            "taken": taken.rename(columns={"retention_time": "apex"}),
            "alignment": pd.DataFrame({"scatter": [self.warp.scatter]}),
        }


def match_between_runs(
    ions: pd.DataFrame,
    files: Mapping[str, Path],
    design: pd.DataFrame,
    inputs: Callable[[str], Tables],
    workers: Workers,
    fdr: float,
    journal: Journal,
) -> pd.DataFrame | None:
    """The transferred ions, if runs can be aligned. `inputs` gives those of `measure_run`."""
    ions = ions.assign(species=ions.groupby(["sequence", "charge"]).ngroup())
    rows_of, plans = ions.groupby("run").indices, _plans(ions, design, journal)
    if not plans:
        return None

    def with_wanted(run: str) -> Tables:
        return {**inputs(run), **plans[run].search(ions.iloc[rows_of[run]])}

    results = workers.each(match_run, {run: files[run] for run in sorted(plans)}, with_wanted)
    candidates = pd.concat(
        (
            _described(result["candidates"], plans[run].library, ions.iloc[rows_of[run]])
            for run, result in journal.track(results, "Matching", len(plans))
        ),
        ignore_index=True,
    )
    candidates["transfer_q_value"] = transfer_qvalues(candidates)
    accepted = candidates[(candidates["transfer_q_value"] <= fdr) & ~candidates["decoy"]]
    scatter = np.median([plan.warp.scatter for plan in plans.values()])
    journal.info(
        f"Transferred {len(accepted):,} ions between {len(plans):,} runs at "
        f"q <= {fdr:g}; aligned times scatter by {scatter:.1f} s."
    )
    return accepted.drop(columns=["ion", "decoy", "score", "identified"])


def _plans(ions: pd.DataFrame, design: pd.DataFrame, journal: Journal) -> dict[str, _Plan]:
    """A plan for each run that can be aligned with others of its fraction."""
    donors = ions[(ions["status"] == FITTED) & (ions["fit_quality"] >= _LEAST_DONOR_QUALITY)]
    names, alone = ions["run"].cat.categories, []
    plans: dict[str, _Plan] = {}
    for _, runs in design.groupby("fraction")["run"]:
        rows = donors[donors["run"].isin(runs)]
        if rows["run"].nunique() < 2:
            continue
        consensus, warps = align_runs(
            rows["run"].cat.codes.to_numpy(),
            rows["species"].to_numpy(),
            rows["retention_time"].to_numpy(),
        )
        strongest = rows.sort_values("intensity", ascending=False, kind="stable")
        library = strongest.drop_duplicates("species").set_index("species").loc[consensus.index]
        library = library.assign(time=consensus)
        plans |= {names[number]: _Plan(library, warp) for number, warp in warps.items()}
        alone += [run for run in runs if run in names and run not in plans]
    if alone:
        journal.warn(
            f"Nothing is matched to or from {listed(sorted(alone))}: aligning a run takes "
            f"{MIN_ANCHORS} well-fitted ions in common with the others of its fraction."
        )
    return plans


def _described(candidates: pd.DataFrame, library: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """A run's candidates with the columns of the ion table; `own` are its identified ions."""
    rows = candidates.join(library[["sequence", "charge", "proteins", "mz"]], on="ion")
    return rows.rename(columns={"apex": "retention_time"}).assign(
        run=own["run"].iloc[np.zeros(len(rows), int)].array,
        decoy=rows["decoy"].astype(bool),
        identified=rows["proteins"].isin(own["proteins"].unique()),
        status=np.int8(TRANSFERRED),
    )
