"""`abundia run` on a simulated study whose files are as bulky as real ones, beside FlashLFQ."""

import tempfile
import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import median

import pandas as pd

from benchmarks.cells import cost_cells, share_of_time
from benchmarks.measuring import Cost, abundia
from benchmarks.peers import flashlfq
from benchmarks.results import Rows
from benchmarks.scoring import ions as scoring
from benchmarks.simulators.kept import SIX_RUNS, simulated_study
from benchmarks.workspace import BenchmarkError, read, write

ALL_OUTPUTS = {
    "out": "result.mzTab",
    "out_proteins": "proteins.tsv",
    "out_ions": "ions.tsv",
    "out_comparison": "comparison.tsv",
    "out_report": "report.html",
    "out_msstats": "msstats.csv",
}


def job(study: Path, out: Path, outputs: Iterable[str], runs: int | None = None) -> list[object]:
    """The words of `abundia run` for a study, or for its first `runs`."""
    design = read(study / "design.tsv")[:runs]
    ids = [path for run in design["run"] for path in study.glob(f"{run}.pep.xml")]
    ids = ids or [study / f"{run}.psms.tsv" for run in design["run"]]
    spectra = [path for run in design["run"] for path in study.glob(f"{run}.mzML")]
    words = ["run", "-ids", *ids, "-fasta", study / "proteins.fasta"]
    words += ["-design", write(design, out / "design.tsv"), *(["-in", *spectra] if spectra else [])]
    return words + [word for name in outputs for word in (f"-{name}", out / ALL_OUTPUTS[name])]


@cache
def by_abundia() -> tuple[pd.DataFrame, pd.DataFrame, Cost]:
    with tempfile.TemporaryDirectory() as scratch:
        cost = abundia(*job(simulated_study(SIX_RUNS), Path(scratch), ALL_OUTPUTS))
        return read(Path(scratch, "ions.tsv")), read(Path(scratch, "proteins.tsv")), cost


def by_flashlfq() -> tuple[pd.DataFrame, Cost]:
    """It gets the PSMs at 1%, with their decoys, which its matching uses."""
    study = simulated_study(SIX_RUNS)
    psms = pd.concat(map(read, sorted(study.glob("*.psms.tsv"))), ignore_index=True)
    psms = psms.sort_values("score", ascending=False, kind="stable")
    decoy = psms["proteins"].str.startswith("DECOY")
    lowest = psms["score"][decoy.cumsum() <= 0.01 * (~decoy).cumsum()].min()
    ions, cost = flashlfq.extract(psms[psms["score"] >= lowest], sorted(study.glob("*.mzML")), True)
    if scoring.study_ions(ions, study)["median_log2_error"] > 0.5:
        raise BenchmarkError(
            "FlashLFQ does not follow the simulator's truth, so it is no fair peer."
        )
    return ions, cost


def six_runs() -> Rows:
    ours, theirs = by_abundia()[2], by_flashlfq()[1]
    return [
        {
            "Program": "Abundia",
            **cost_cells(ours),
            "CPU, of FlashLFQ's": share_of_time(ours, theirs),
        },
        {"Program": "FlashLFQ", **cost_cells(theirs)},
    ]


def accuracy() -> Rows:
    ions, proteins, _ = by_abundia()
    study = simulated_study(SIX_RUNS)
    found = scoring.study_ions(ions, study) | scoring.study_proteins(proteins, study)
    cells = {
        "Intensities within 0.5 log2": "{right:,}",
        "Over twofold off": "{over_twofold_off:.1%}",
        "Median error, log2": "{median_log2_error:.3f}",
        "Truth within two standard errors": "{within_two_errors:.1%}",
        "Transfers at 1%": "{transfers:,}",
        "Of those, absent ions": "{transfers_false:.2%}",
        "Of those, absent or over twofold off": "{transfers_wrong:.1%}",
        "Distinct ions that are in no run": "{distinct_false:.2%}",
        "Knock-outs that keep a tenth of their value": "{knock_outs_leaked:.1%} of {knock_outs}",
    }
    return [{"Measure": name, "Abundia": cell.format(**found)} for name, cell in cells.items()]


def threads() -> Rows:
    """Medians of three, taken in turn. Needs an idle machine."""
    times, outputs = {1: [], 2: []}, set()
    with tempfile.TemporaryDirectory() as scratch:
        words = job(simulated_study(SIX_RUNS), Path(scratch), ALL_OUTPUTS)
        for count in 3 * [*times]:
            start = time.perf_counter()
            abundia(*words, "-threads", count)
            times[count].append(time.perf_counter() - start)
            outputs.add(tuple(path.read_bytes() for path in sorted(Path(scratch).glob("*.tsv"))))
    if len(outputs) > 1:
        raise BenchmarkError("The results depend on -threads.")
    seconds = {count: median(taken) for count, taken in times.items()}
    return [
        {"`-threads`": count, "Wall time, s": f"{taken:.1f}", "Speed": f"{seconds[1] / taken:.2f}"}
        for count, taken in seconds.items()
    ]


TABLES = six_runs, accuracy, threads
