"""The files of the demo: a simulated experiment as real inputs, and the results."""

from functools import partial
from pathlib import Path

from abundia.data.analysis import Analysis
from abundia.errors import OutputError
from abundia.formats.exports.mztab.writer import write_mztab
from abundia.formats.exports.simulated import write_mzml, write_pepxml
from abundia.formats.files.outputs import write_outputs
from abundia.formats.files.tables import write_table
from abundia.formats.sequences.fasta import write_fasta
from abundia.pipeline.outputs import fill_report
from abundia.simulation.experiment import Experiment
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


def write_results(analysis: Analysis, folder: Path) -> None:
    write_outputs(
        {
            folder / "result.mzTab": partial(write_mztab, analysis),
            folder / "proteins.tsv": partial(write_table, analysis.proteins),
            folder / "ions.tsv": partial(write_table, analysis.ions),
            folder / "comparison.tsv": partial(write_table, analysis.comparison),
            folder / "report.html": partial(fill_report, analysis),
        }
    )
