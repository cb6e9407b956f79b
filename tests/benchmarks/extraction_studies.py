"""Simulated studies: what matching between runs gains and risks, and how costs grow with runs.

python tests/benchmarks/extraction_studies.py matching [--proteins 600] [--seed 1]
python tests/benchmarks/extraction_studies.py scale [--proteins 100] [--seed 1]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from measuring import abundia, print_table

from abundia import ExtractionOptions, run
from abundia.pipeline.demo import write_experiment
from abundia.simulation.experiment import simulate_experiment
from abundia.simulation.recovery import measure_transfers


def matching(folder, seed, proteins):
    experiment = simulate_experiment(seed, proteins or 600, replicates=2, absent=0.3)
    files, rows = write_experiment(experiment, folder), []
    for fdr in (0, 0.01, 0.05):
        analysis = run(*files, extraction=ExtractionOptions(transfer_fdr=fdr, cache=folder / "c"))
        ions = measure_transfers(experiment, analysis.ions)
        false = f"{ions.false / ions.made:.1%}" if ions.made else ""
        recovered = f"{(ions.made - ions.false) / ions.present:.1%}"
        rows.append((fdr, ions.made, false, recovered, *protein_figures(experiment, analysis)))
    print(f"Unidentified in a run: {ions.present} ions that are there, {ions.absent} that are not.")
    header = "`-transfer_fdr`", "Transfers", "False", "Recovered"
    print_table((*header, "Present, no value", "Absent, with a value", "Ratio error, log2"), rows)


def protein_figures(experiment, analysis):
    """Counts of pairs of protein and run, and the error of the ratios between replicates."""
    truth = experiment.amounts[(experiment.amounts > 0).any(axis=1)]
    found = analysis.proteins.set_index("accession")[[f"abundance_{r}" for r in truth]]
    truth = truth[truth.index.isin(found.index)]
    found, present = found.loc[truth.index].to_numpy(), truth.to_numpy() > 0
    error = np.log2(found / np.where(present, truth, np.nan))
    error = error[:, ::2] - error[:, 1::2]
    return (
        f"{(present & np.isnan(found)).sum()} of {present.sum()}",
        f"{(~present & ~np.isnan(found)).sum()} of {(~present).sum()}",
        f"{np.nanmean(np.abs(error - np.nanmedian(error, axis=0))):.3f}",
    )


def scale(folder, seed, proteins):
    ids, spectra = write_experiment(simulate_experiment(seed, proteins or 100, 50), folder)
    rows, out = [], folder / "ions.tsv"
    for step, note in ((10, ""), (1, ""), (1, ", again from the cache")):
        files = "-ids", *ids[::step], "-in", *spectra[::step]
        cost = abundia("extract", *files, "-cache", folder / f"cache{step}", "-out", out)
        count, ions = len(ids[::step]), out.read_bytes().count(b"\n") - 1
        costs = f"{cost.cpu_seconds:.0f} s", f"{cost.peak_megabytes:.0f} MB"
        rows.append((f"{count}{note}", f"{ions:,}", *costs))
    print_table(("Runs", "Ions", "CPU", "Memory"), rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=("matching", "scale"))
    parser.add_argument("--proteins", type=int)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        study = matching if arguments.study == "matching" else scale
        study(Path(scratch), arguments.seed, arguments.proteins)
