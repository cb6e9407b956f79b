"""Time and memory as simulated inputs grow."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cells import cost_cells
from benchmarks.commands import table_from
from benchmarks.measuring import abundia
from benchmarks.results import Rows
from benchmarks.simulators.kept import MANY_TABLES, repeated_study, simulated_study
from benchmarks.simulators.tables import write_ions, write_psms
from benchmarks.suites.whole_job import ALL_OUTPUTS, job
from benchmarks.workspace import write


def inference() -> Rows:
    rows: Rows = []
    for proteins in (5000, 50_000):
        with tempfile.TemporaryDirectory() as scratch:
            psms = write_psms(Path(scratch, "psms.tsv"), proteins)
            _, cost = table_from("infer", "-in", psms, output="-out_proteins")
        rows.append({"PSMs": f"{20 * proteins:,}", "Proteins": f"{proteins:,}", **cost_cells(cost)})
    return rows


def comparison() -> Rows:
    rows: Rows = []
    for samples in (50, 200):
        number = pd.Series(range(samples))
        design = {"run": number.map("run{:04d}".format), "condition": number % 2}
        design |= {"subject": number // 2, "age": 30 + number // 2 % 50}
        with tempfile.TemporaryDirectory() as scratch:
            truth = write_ions(ions := Path(scratch, "ions.tsv"), samples)
            given = "-in", ions, "-design", write(pd.DataFrame(design), Path(scratch, "design.tsv"))
            table, cost = table_from(
                "compare", *given, "-covariates", "age", output="-out_proteins"
            )
        errors = np.log2(table.sort_values("accession").filter(like="abundance_")) - truth / np.log(
            2
        )
        error = np.nanmedian(errors.sub(errors.mean(axis=1), axis=0).abs())
        rows.append({"Samples": samples, **cost_cells(cost), "Median log2 error": f"{error:.3f}"})
    return rows


def whole_job() -> Rows:
    """The cost of one more run is the slope between two sizes."""
    rows: Rows = []
    for label, study, outputs, few, many in (
        ("counts only", simulated_study(MANY_TABLES), ("out", "out_proteins"), 20, 100),
        ("with spectra", repeated_study(10), ALL_OUTPUTS, 12, 60),
    ):
        figures = {}
        for runs in (few, many):
            with tempfile.TemporaryDirectory() as scratch:
                cost = abundia(*job(study, Path(scratch), outputs, runs))
                written = sum(path.stat().st_size for path in Path(scratch).iterdir()) / 1e6
            figures[f"{runs} runs"] = np.array([cost.cpu_seconds, cost.peak_megabytes, written])
        small, large = figures.values()
        figures["Each further run"] = slope = (large - small) / (many - few)
        for runs in (1000, 10_000):
            figures[f"{runs:,} runs by extrapolation"] = large + slope * (runs - many)
        for name, values in figures.items():
            cells = zip(("CPU s", "Peak MB", "Outputs, MB"), values, strict=True)
            rows.append(
                {"Study": f"{name}, {label}"} | {k: f"{v:,.{int(v < 100)}f}" for k, v in cells}
            )
    return rows


TABLES = inference, comparison, whole_job
