"""How much of a simulated experiment's truth an analysis recovered."""

from dataclasses import dataclass

import numpy as np

from abundia.data.analysis import Analysis
from abundia.simulation.experiment import CONDITIONS, Experiment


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
