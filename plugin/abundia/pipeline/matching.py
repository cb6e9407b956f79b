"""Matching between runs, over a whole study: align, seek in each run, and accept at an FDR."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.extraction.alignment import MIN_ANCHORS, Warp, align_runs
from abundia.extraction.features import FITTED, TRANSFERRED
from abundia.extraction.transfers import transfer_qvalues
from abundia.formats.cache import Tables
from abundia.pipeline.run_tasks import match_run
from abundia.pipeline.workers import Workers

TARGET_COLUMNS = ["mz", "charge", "plus_one", "plus_two"]
_LEAST_DONOR_QUALITY = 0.7


@dataclass(frozen=True)
class _Plan:
    """The ions of a run's fraction by `species`, with their consensus `time`; and its warp."""

    library: pd.DataFrame
    warp: Warp


def match_between_runs(
    ions: pd.DataFrame,
    files: Mapping[str, Path],
    design: pd.DataFrame,
    inputs: Callable[[str], Tables],
    workers: Workers,
    fdr: float,
    journal: Journal,
) -> list[pd.DataFrame]:
    """The transferred ions of each run. `inputs` gives what the run was first measured with."""
    ions = ions.assign(species=ions.groupby(["sequence", "charge"]).ngroup())
    rows_of, plans = ions.groupby("run").indices, _plans(ions, design, journal)
    if not plans:
        return []

    def with_wanted(run: str) -> Tables:
        own, library, warp = ions.iloc[rows_of[run]], plans[run].library, plans[run].warp
        lacking = library[~library.index.isin(own["species"])]
        wanted = lacking[[*TARGET_COLUMNS, "voltage"]].reset_index(names="ion")
        taken = own.loc[own["status"] == FITTED, ["mz", "charge", "voltage", "retention_time"]]
        return {
            **inputs(run),
            "wanted": wanted.assign(time=warp.to_run(lacking["time"].to_numpy())),
            "taken": taken.rename(columns={"retention_time": "apex"}),
            "alignment": pd.DataFrame({"scatter": [warp.scatter]}),
        }

    results = workers.each(match_run, {run: files[run] for run in sorted(plans)}, with_wanted)
    found = {run: r["candidates"] for run, r in journal.track(results, "Matching", len(plans))}
    transfers = [
        _accepted(rows.assign(transfer_q_value=q_value, run=run), plans[run].library, fdr)
        for (run, rows), q_value in zip(
            found.items(), transfer_qvalues(list(found.values())), strict=True
        )
    ]
    scatter = np.median([plan.warp.scatter for plan in plans.values()])
    journal.info(
        f"Transferred {sum(map(len, transfers)):,} ions between {len(plans):,} runs at "
        f"q <= {fdr:g}; aligned times scatter by {scatter:.1f} s."
    )
    return [table for table in transfers if len(table)]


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


def _accepted(candidates: pd.DataFrame, library: pd.DataFrame, fdr: float) -> pd.DataFrame:
    rows = candidates[(candidates["transfer_q_value"] <= fdr) & (candidates["decoy"] == 0)]
    rows = rows.join(library[["sequence", "charge", "proteins", "mz"]], on="ion")
    rows = rows.rename(columns={"apex": "retention_time"}).assign(status=np.int8(TRANSFERRED))
    return rows.drop(columns=["ion", "decoy", "score"])
