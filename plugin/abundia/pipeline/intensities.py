"""The MS1 intensities of a study's ions: every run measured, then matched with the others.

Each run's ions are a table of their own, which a large study keeps on disk.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.checks.runs import run_table, summarise_runs
from abundia.data.categorical import coded, from_codes
from abundia.data.fits import ExampleFit, Extraction
from abundia.data.journal import Journal, counted
from abundia.data.peptides import neutral_masses, strip_modifications
from abundia.data.records import Records
from abundia.execution.spill import SpilledTables
from abundia.execution.workers import start_workers
from abundia.extraction import consolidation
from abundia.extraction.fit_quality import STATUSES
from abundia.extraction.identified import learn_interference
from abundia.extraction.isotopes import compositions
from abundia.extraction.precursors import with_precursor_numbers
from abundia.extraction.traces import traced_isotopes
from abundia.extraction.widths import pool_widths
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.pipeline.matching import Matching, StudyIons, match_between_runs
from abundia.pipeline.measuring import MeasuredRuns, measure_runs

_COUNTS = ["spectral_count", "weighted_count", "probability"]
# More digits than these would be noise, and would differ between processors.
_DECIMALS = {
    "retention_time": 3, "rt_sigma": 3, "fit_quality": 4, "transfer_q_value": 6, "ion_mobility": 4,
}  # fmt: skip
_FEATURE_COLUMNS = ["run", "sequence", "status", "intensity", "decoy"]


def add_intensities(
    psms: pd.DataFrame,
    records: Records,
    with_ion_fdr: Callable[[pd.DataFrame], pd.DataFrame],
    runs: Mapping[str, tuple[Path, str]],
    design: pd.DataFrame,
    options: ExtractionOptions,
    execution: ExecutionOptions,
    journal: Journal,
) -> Extraction:
    """`psms` are the ones to trace, decoys too; `runs` gives each run's spectra and results.

    `with_ion_fdr` gives ions their `ion_q_value` and `accepted`, once the spectra have given the
    missing charges. The result's `psms` have only the new record and the charge of each.
    """
    peptides = _peptides(psms["sequence"], options.method)
    files = {run: runs[run][0] for run in coded(psms["run"])[1]}
    essential = ExtractionOptions(
        method=options.method,
        mz_tolerance=float(options.mz_tolerance),
        rt_window=float(options.rt_window),
    )
    threads, matching = min(execution.threads, len(files)), None
    with start_workers(essential, threads, options.cache, options.scheduler) as workers:
        measured = measure_runs(psms, records, peptides, runs, workers, execution.force, journal)
        precursors = with_ion_fdr(measured.precursors.table())
        precursors = precursors[precursors["accepted"]].join(peptides, on="sequence")
        precursors = precursors.reset_index(drop=True)
        facts, table = pd.DataFrame(measured.facts).T, run_table(measured.calibrations)
        summarise_runs(facts, table, journal)
        ions = _consolidated(measured, precursors, options.method == "robust", journal)
        study = StudyIons(ions, precursors, files, measured.calibrations)
        if options.transfer_fdr > 0 and len(files) > 1:
            matching = match_between_runs(study, design, workers, options.transfer_fdr, journal)
    ions, features, counts = _ion_table(study, matching, psms)
    table = _with_counts(table.reindex(list(files)), counts, matching)
    _report_study(counts, table, matching, options, journal)
    return Extraction(
        ions=ions,
        psms=pd.concat(measured.placed),
        features=features,
        fits=_reported(measured.examples, ions),
        runs=table,
        drift=None if matching is None else matching.drift,
        formats={run: (row["file_format"], row["id_format"]) for run, row in facts.iterrows()},
    )


def _peptides(sequence: pd.Series, method: str) -> pd.DataFrame:
    """By the code of each sequence in use: its mass and the isotopes that are traced."""
    names = coded(sequence)[1]
    table = traced_isotopes(compositions(names), strongest=method == "robust")
    return table.assign(mass=neutral_masses(names)).set_axis(np.unique(sequence.cat.codes))


def _consolidated(
    measured: MeasuredRuns, precursors: pd.DataFrame, refuse: bool, journal: Journal
) -> SpilledTables:
    """Each run's accepted ions, judged for interference and with their widths pooled."""
    model = learn_interference(pd.concat(measured.training))
    judged, widths, fitted, total = SpilledTables(), {}, 0, 0
    for run in list(measured.ions):
        ions = with_precursor_numbers(measured.ions.pop(run), precursors)
        judged[run] = ions = consolidation.with_interference(ions, model, refuse)
        widths[run], targets = (
            consolidation.measured_widths(ions),
            ions["intensity"][~ions["decoy"]],
        )
        fitted, total = fitted + targets.count(), total + len(targets)
    journal.info(f"Measured {fitted:,} of {total:,} ions.")
    pooled = SpilledTables()
    for run, changes in zip(widths, pool_widths(list(widths.values())), strict=True):
        pooled[run] = consolidation.with_pooled_widths(judged.pop(run), changes)
    return pooled


def _ion_table(
    study: StudyIons, matching: Matching | None, psms: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The conformed ion table, the `features`, and the targets' number by run and status."""
    sequences = psms["sequence"].cat.categories
    bare = strip_modifications(sequences[study.precursors["sequence"]].tolist())
    precursors = study.precursors.assign(peptide=pd.factorize(pd.Index(bare))[0])
    targets, features, counts = SpilledTables(), SpilledTables(), []
    unused = {"ion_q_value", "faims_voltage", "ion_mobility"}
    for number, run in enumerate(study.files):
        found = matching.found.pop(run, pd.DataFrame()) if matching else pd.DataFrame()
        ions = consolidation.with_matches(study.ions.pop(run), found, precursors)
        if run in study.calibrations:
            ions = consolidation.with_shared_features(ions, precursors, study.calibrations[run])
        table = _columns(ions, number, precursors)
        features[run] = table[_FEATURE_COLUMNS]
        targets[run] = table = table[~table["decoy"]].drop(columns="decoy")
        counts.append(np.bincount(table["status"], minlength=len(STATUSES)))
        unused = {name for name in unused if table[name].isna().all()}
    names = {
        "run": list(study.files),
        "sequence": sequences,
        "proteins": psms["proteins"].cat.categories,
        "status": STATUSES,
    }

    def named(table: pd.DataFrame) -> pd.DataFrame:
        for name in names.keys() & set(table):
            table[name] = from_codes(table[name].to_numpy(), names[name])
        return table

    ions = named(targets.joined(without=unused))
    return ions, named(features.joined()), pd.DataFrame(counts, list(study.files), STATUSES)


def _columns(ions: pd.DataFrame, run: int, precursors: pd.DataFrame) -> pd.DataFrame:
    """The columns of the ion table for one run, with codes in place of names."""
    of_precursor = precursors[["sequence", "mz", "ion_q_value"]].iloc[ions["precursor"]]
    of_precursor = of_precursor.set_axis(ions.index)
    columns = {
        "run": np.int32(run),
        "sequence": of_precursor["sequence"],
        "charge": ions["charge"].astype(np.int32),
        "proteins": ions["protein"],
        **ions[[*_COUNTS, "retention_time"]].astype(float),
        "mz": of_precursor["mz"],
        "status": ions["status"],
        **ions[["intensity", "rt_sigma", "fit_quality", "transfer_q_value"]].astype(float),
        "intensity_error": ions["intensity"].astype(float) * np.sqrt(ions["variance"]),
        "ion_q_value": of_precursor["ion_q_value"],
        "faims_voltage": ions["voltage"].astype(float).where(ions["voltage"] != 0),
        "ion_mobility": ions["mobility"].astype(float),
        "decoy": ions["decoy"],
    }
    return pd.DataFrame(columns).round(_DECIMALS)


def _with_counts(
    runs: pd.DataFrame, counts: pd.DataFrame, matching: Matching | None
) -> pd.DataFrame:
    return runs.assign(
        time_scatter=pd.Series(matching.scatter if matching else {}, dtype=float),
        identified=counts.drop(columns="transferred").sum(axis=1),
        **counts[["fitted", "transferred"]],
    ).reset_index(names="run")


def _report_study(
    counts: pd.DataFrame,
    runs: pd.DataFrame,
    matching: Matching | None,
    options: ExtractionOptions,
    journal: Journal,
) -> None:
    total = counts.sum()
    if matching is not None:
        journal.info(
            f"Transferred {total['transferred']:,} ions between {len(matching.scatter):,} runs "
            f"at q <= {options.transfer_fdr:g}; aligned times scatter by "
            f"{runs['time_scatter'].median():.1f} s."
        )
    if total["interfered"] or total["shared"]:
        journal.info(
            f"Left without an intensity: {counted(total['interfered'], 'ion')} that another "
            f"hides, and {total['shared']:,} whose feature went to another form of the peptide."
        )


def _reported(examples: tuple[ExampleFit, ...], ions: pd.DataFrame) -> tuple[ExampleFit, ...]:
    """The examples whose ions have an intensity in the ion table."""
    if not examples:
        return ()
    own = ions.loc[ions["run"] == examples[0].run, ["sequence", "charge", "intensity"]].dropna()
    own = own[own["sequence"].isin([fit.sequence for fit in examples])]
    kept = set(zip(own["sequence"], own["charge"], strict=True))
    return tuple(fit for fit in examples if (fit.sequence, fit.charge) in kept)
