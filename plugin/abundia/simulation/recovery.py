"""How much of a simulated experiment's truth an analysis recovered."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis
from abundia.simulation.experiment import CONDITIONS, Experiment
from abundia.simulation.runs import true_ions


@dataclass(frozen=True)
class Recovery:
    """`level_r` is Pearson's r of log abundances across proteins; errors are medians in log2."""

    present: int
    found: int
    false: int
    level_r: float
    change_error: float


def measure_recovery(experiment: Experiment, analysis: Analysis) -> Recovery:
    amounts, design = experiment.amounts, experiment.design
    present = amounts.index[(amounts > 0).any(axis=1)]
    proteins = analysis.proteins.set_index("accession")
    logs = np.log2(proteins[[f"abundance_{sample}" for sample in design["sample"]]])
    logs = logs[logs.index.isin(present)]
    control, treated = (
        logs.loc[:, (design["condition"] == name).to_numpy()].mean(axis=1) for name in CONDITIONS
    )
    truth = np.log2(amounts.loc[logs.index]).mean(axis=1)
    return Recovery(
        present=len(present),
        found=len(logs),
        false=len(proteins) - len(logs),
        level_r=float(logs.mean(axis=1).corr(truth)),
        change_error=float((treated - control - experiment.changes).abs().median()),
    )


@dataclass(frozen=True)
class Transfers:
    """Of the ions identified in other runs only, those `present` in a run and those `absent`.

    Of the transfers `made`, the `false` are of absent ions; `error` is the rest's median, in log2.
    """

    present: int
    absent: int
    made: int
    false: int
    error: float


def measure_transfers(experiment: Experiment, ions: pd.DataFrame) -> Transfers:
    runs = experiment.amounts.columns
    truth = pd.concat(true_ions(experiment, run).assign(run=run) for run in runs)
    identified = ions.loc[ions["status"] != "transferred", "sequence"]
    table = truth[truth["sequence"].isin(identified)].merge(ions, "left", ["run", "sequence"])
    made, present = table["status"] == "transferred", table["area"] > 0
    missing, right = made | table["status"].isna(), table[made & present]
    return Transfers(
        present=int((missing & present).sum()),
        absent=int((missing & ~present).sum()),
        made=int(made.sum()),
        false=int((made & ~present).sum()),
        error=float(np.log2(right["intensity"] / right["area"]).abs().median()),
    )
