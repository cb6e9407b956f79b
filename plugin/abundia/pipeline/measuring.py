"""Measuring the identified ions of every run, of which only summaries stay in memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.checks.runs import MassCheck, check_run
from abundia.data.categorical import coded
from abundia.data.fits import ExampleFit
from abundia.data.journal import Journal
from abundia.data.records import RECORD, Records
from abundia.execution.spill import SpilledTables
from abundia.execution.workers import Workers
from abundia.extraction.calibration import Calibration
from abundia.extraction.counts import count_spectra
from abundia.extraction.identified import training_rows
from abundia.extraction.precursors import PrecursorSummary
from abundia.pipeline.run_tasks import measure_run
from abundia.storage import Tables

_PSM_COLUMNS = ["spectrum", "scan", "charge", "retention_time", "mz", "probability", "ion_mobility"]


@dataclass
class MeasuredRuns:
    """The results of `measure_run`, by run. `examples` are of the run with the most fits.

    `ions` have the codes of their `sequence` and `protein`. `placed` has the new record and the
    charge of each PSM, and `training` a sample of each run's features for the interference model.
    """

    ions: SpilledTables = field(default_factory=SpilledTables)
    precursors: PrecursorSummary = field(default_factory=PrecursorSummary)
    placed: list[pd.DataFrame] = field(default_factory=list)
    training: list[pd.DataFrame] = field(default_factory=list)
    facts: dict[str, pd.Series] = field(default_factory=dict)
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    examples: tuple[ExampleFit, ...] = ()


def measure_runs(
    psms: pd.DataFrame,
    records: Records,
    peptides: pd.DataFrame,
    runs: Mapping[str, tuple[Path, str]],
    workers: Workers,
    force: bool,
    journal: Journal,
) -> MeasuredRuns:
    """`peptides` has the mass and isotopes of each sequence of the `psms`, by its code."""
    rows_of = psms.groupby("run", observed=True).indices
    files = {run: runs[run][0] for run in coded(psms["run"])[1]}

    def inputs(run: str) -> Tables:
        whole = records.filled(psms.iloc[rows_of[run]]).reset_index(drop=True)
        # Numbering the run's own peptides keeps the cache's keys free of the other runs.
        own, peptide = np.unique(whole["sequence"].cat.codes, return_inverse=True)
        return {
            "psms": whole.filter(_PSM_COLUMNS).assign(psm=whole.index, peptide=peptide),
            "peptides": peptides.loc[own].reset_index(drop=True),
        }

    measured, masses, most_fitted = MeasuredRuns(), MassCheck(), 0
    finished = workers.each(measure_run, files, inputs)
    for run, result in journal.track(finished, "Fitting ions", len(files)):
        check_run(result, *runs[run], force, journal)
        whole = records.filled(psms.iloc[rows_of[run]])
        mass = peptides["mass"].loc[whole["sequence"].cat.codes].to_numpy()
        masses.add(whole, mass)
        placed = _placed(whole, result["placed"])
        measured.placed.append(records.strip(placed)[[RECORD, "charge"]])
        measured.ions[run] = ions = _counted(placed, result["ions"])
        measured.precursors.add(ions)
        measured.training.append(training_rows(ions, result.get("decoys"), len(files)))
        measured.facts[run] = result["facts"].iloc[0]
        if "calibration" in result:
            measured.calibrations[run] = Calibration.from_tables(result)
        if (fitted := ions["intensity"].count()) > most_fitted:
            names = psms["sequence"].cat.categories
            most_fitted, measured.examples = fitted, _examples(run, ions, result["examples"], names)
    masses.report(journal)
    if workers.reused:
        journal.info(f"Took {len(workers.reused):,} of {len(files):,} runs from the cache.")
    return measured


def _placed(psms: pd.DataFrame, placed: pd.DataFrame) -> pd.DataFrame:
    """A run's PSMs with the native ids of their scans, and what else the scans could add."""
    placed = placed.set_axis(psms.index[placed["psm"]]).loc[psms.index]
    psms = psms.assign(
        spectrum=psms["spectrum"].mask(placed["native_id"] != "", placed["native_id"]),
        retention_time=placed["time"],
        mz=placed["mz"],
        charge=placed["charge"].astype(psms["charge"].dtype),
    )
    order = np.lexsort((-psms["probability"], psms["charge"], psms["sequence"].cat.codes))
    return psms.iloc[order]


def _counted(psms: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """A run's fits, joined to the counts of their PSMs."""
    counts = count_spectra(psms)
    counts = counts.drop(columns=["run", "proteins"]).assign(
        sequence=counts["sequence"].cat.codes, protein=counts["proteins"].cat.codes
    )
    fits = fits.assign(sequence=np.unique(counts["sequence"])[fits["peptide"]])
    return fits.drop(columns="peptide").merge(
        counts.rename(columns={"retention_time": "identified_at"}),
        on=["sequence", "charge"],
        validate="one_to_one",
    )


def _examples(
    run: str, ions: pd.DataFrame, examples: pd.DataFrame, sequences: pd.Index
) -> tuple[ExampleFit, ...]:
    ions = ions.set_index("ion")
    return tuple(
        ExampleFit(
            run,
            str(sequences[ions["sequence"][ion]]),
            int(ions["charge"][ion]),
            rows["time"].to_numpy(),
            rows.filter(like="observed").to_numpy(float),
            rows.filter(like="fitted").to_numpy(float),
        )
        for ion, rows in examples.groupby("ion", sort=False)
    )
