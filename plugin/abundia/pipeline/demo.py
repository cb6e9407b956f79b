"""The demo: a simulated experiment, written as real files and run like any other."""

from functools import partial
from pathlib import Path

from abundia.data.analysis import Analysis
from abundia.errors import OutputError
from abundia.formats.fasta import write_fasta
from abundia.formats.mztab.writer import write_mztab
from abundia.formats.outputs import write_outputs
from abundia.formats.simulated import write_mzml, write_pepxml
from abundia.formats.tables import write_table
from abundia.options.comparison import ComparisonOptions
from abundia.options.execution import ExecutionOptions
from abundia.pipeline.outputs import fill_report
from abundia.pipeline.run import run
from abundia.simulation.experiment import Experiment, simulate_experiment
from abundia.simulation.recovery import Recovery, measure_recovery
from abundia.simulation.runs import simulate_run


def write_experiment(experiment: Experiment, folder: Path) -> tuple[list[Path], list[Path]]:
    """Write the FASTA, design, truth and runs; gives the search results and the spectra."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"{folder}: the folder cannot be made ({error.strerror}). Choose another -out_dir."
        ) from error
    write_outputs(
        {
            folder / "database.fasta": partial(write_fasta, experiment.database),
            folder / "design.tsv": partial(write_table, experiment.design),
            folder / "truth.tsv": partial(write_table, experiment.amounts.reset_index()),
        }
    )
    ids, spectra = [], []
    for name in experiment.design["run"]:
        scans, psms = simulate_run(experiment, name)
        ids.append(folder / f"{name}.pep.xml")
        spectra.append(folder / f"{name}.mzML")
        write_outputs(
            {ids[-1]: partial(write_pepxml, psms, name), spectra[-1]: partial(write_mzml, scans)}
        )
    return ids, spectra


def demo(folder: Path, seed: int, execution: ExecutionOptions) -> tuple[Analysis, Recovery]:
    """Simulate, run with the default options, and compare the result with the truth."""
    experiment = simulate_experiment(seed)
    ids, spectra = write_experiment(experiment, folder)
    fasta, design = folder / "database.fasta", folder / "design.tsv"
    analysis = run(
        ids,
        spectra,
        fasta=fasta,
        design=design,
        comparison=ComparisonOptions(),
        execution=execution,
    )
    write_outputs(
        {
            folder / "result.mzTab": partial(write_mztab, analysis),
            folder / "proteins.tsv": partial(write_table, analysis.proteins),
            folder / "ions.tsv": partial(write_table, analysis.ions),
            folder / "comparison.tsv": partial(write_table, analysis.comparison),
            folder / "report.html": partial(fill_report, analysis),
        }
    )
    return analysis, measure_recovery(experiment, analysis)
