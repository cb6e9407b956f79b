"""The MS1 intensities of a study's ions: every run measured, then matched with the others."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.fits import ExampleFit
from abundia.data.journal import Journal
from abundia.data.peptides import PROTON
from abundia.data.tables import coded
from abundia.errors import IncompatibleInputError
from abundia.execution.cache import Tables
from abundia.execution.workers import start_workers
from abundia.extraction.calibration import FWHM_PER_SIGMA
from abundia.extraction.counts import ION
from abundia.extraction.features import FITTED, STATUSES
from abundia.extraction.isotopes import heavy_atom_rates
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.pipeline.matching import TARGET_COLUMNS, match_between_runs
from abundia.pipeline.run_tasks import measure_run

_PSM_COLUMNS = ["spectrum", "scan", "retention_time", "mz", "probability"]
# More digits than these would be noise, and would differ between processors.
_DECIMALS = {"retention_time": 3, "rt_sigma": 3, "fit_quality": 4, "transfer_q_value": 6}


def add_intensities(
    ions: pd.DataFrame,
    psms: pd.DataFrame,
    runs: Mapping[str, tuple[Path, str]],
    design: pd.DataFrame,
    options: ExtractionOptions,
    execution: ExecutionOptions,
    journal: Journal,
) -> tuple[pd.DataFrame, tuple[ExampleFit, ...]]:
    """`ions` are the counted `psms`; `runs` gives each run's spectra and search results."""
    ions, ion_of_psm = _with_rates(ions), psms.groupby(ION).ngroup().to_numpy()
    ion_rows, psm_rows = ions.groupby("run").indices, psms.groupby("run").indices
    files = {run: runs[run][0] for run in ions["run"].unique()}

    def inputs(run: str) -> Tables:
        own = psms.iloc[psm_rows[run]][_PSM_COLUMNS].reset_index(drop=True)
        return {
            "psms": own.assign(ion=ion_of_psm[psm_rows[run]] - ion_rows[run][0]),
            "ions": ions.iloc[ion_rows[run]][TARGET_COLUMNS].reset_index(drop=True),
        }

    essential = ExtractionOptions(
        method=options.method,
        mz_tolerance=float(options.mz_tolerance),
        rt_window=float(options.rt_window),
    )
    threads = min(execution.threads, len(files))
    with start_workers(essential, threads, options.cache, options.scheduler) as workers:
        results = {}
        finished = workers.each(measure_run, files, inputs)
        for run, result in journal.track(finished, "Fitting ions", len(files)):
            _check_run(result, *runs[run], execution.force, journal)
            results[run] = result
        ions = ions.assign(**pd.concat([r["ions"] for r in results.values()], ignore_index=True))
        _summarise(ions, results, len(workers.reused), journal)
        best = max(results, key=lambda run: results[run]["ions"]["intensity"].count())
        examples = _examples(results[best], ions.iloc[ion_rows[best]])
        results.clear()
        transfers = None
        if fdr := options.transfer_fdr:
            transfers = match_between_runs(ions, files, design, inputs, workers, fdr, journal)
    return _finished(ions, transfers), examples


def _with_rates(ions: pd.DataFrame) -> pd.DataFrame:
    codes, sequences = coded(ions["sequence"])
    masses = ((ions["mz"] - PROTON) * ions["charge"]).groupby(codes).first().to_numpy()
    # Rounding keeps a peptide's rates, and so the cache's keys, free of other runs' charges.
    plus_one, plus_two = heavy_atom_rates(sequences, masses.round(3))
    return ions.assign(plus_one=plus_one[codes], plus_two=plus_two[codes])


def _check_run(result: Tables, path: Path, source: str, force: bool, journal: Journal) -> None:
    facts = result["facts"].iloc[0]
    problems = []
    if facts["data_independent"]:
        problems.append(
            f"{path}: these are DIA spectra, and Abundia measures DDA runs only. Quantify them "
            "with a DIA tool and give its ion table to 'abundia quantify'"
        )
    elif facts["confirmed"] < 0.5:
        problems.append(
            f"{source} and {path} do not belong together: only {facts['confirmed']:.0%} of the "
            "PSMs have their precursor in these spectra. Give the spectra that were searched"
        )
    for problem in problems:
        if not force:
            raise IncompatibleInputError(f"{problem}, or add -force.")
        journal.warn(f"{problem}.")
    if facts["retimed"]:
        journal.warn(f"{source}: its retention times are not those of {path}, which are used.")
    if not facts["has_ms1"]:
        journal.warn(f"{path} has no MS1 scans to trace, so its ions have counts only.")
    elif (share := (result["ions"]["status"] == FITTED).mean()) < 0.5:
        journal.warn(
            f"{path}: only {share:.0%} of its ions could be fitted; their status says why. "
            "Check that the search results give charges, modifications and times or scans."
        )


def _summarise(
    ions: pd.DataFrame, results: Mapping[str, Tables], reused: int, journal: Journal
) -> None:
    if reused:
        journal.info(f"Took {reused:,} of {len(results):,} runs from the cache.")
    facts = pd.concat([result["facts"] for result in results.values()])

    def span(values: pd.Series) -> str:
        return " to ".join(dict.fromkeys(f"{v:.1f}" for v in (values.min(), values.max())))

    if "sigma" in facts:
        journal.info(
            f"Mass error {span(facts['mass_error'])} ppm, traced within "
            f"{span(facts['tolerance'])} ppm; peaks {span(facts['sigma'] * FWHM_PER_SIGMA)} s wide."
        )
    journal.info(f"Measured {ions['intensity'].count():,} of {len(ions):,} ions.")


def _examples(result: Tables, ions: pd.DataFrame) -> tuple[ExampleFit, ...]:
    if "examples" not in result:
        return ()
    return tuple(
        ExampleFit(
            str(ions["run"].iloc[ion]),
            str(ions["sequence"].iloc[ion]),
            int(ions["charge"].iloc[ion]),
            rows["time"].to_numpy(),
            rows.filter(like="observed").to_numpy(float),
            rows.filter(like="fitted").to_numpy(float),
        )
        for ion, rows in result["examples"].groupby("ion", sort=False)
    )


def _finished(ions: pd.DataFrame, transfers: pd.DataFrame | None) -> pd.DataFrame:
    """One sorted table, with words for statuses, and voltages only where there is FAIMS."""
    ions = ions.drop(columns=["plus_one", "plus_two"]).assign(transfer_q_value=np.nan)
    if transfers is not None and len(transfers):
        ions = pd.concat([ions, transfers], ignore_index=True).sort_values(ION, ignore_index=True)
    voltage = ions.pop("voltage")
    if voltage.any():
        ions["faims_voltage"] = voltage
    status = pd.Categorical.from_codes(ions["status"], STATUSES)
    return ions.assign(status=status).round(_DECIMALS)
