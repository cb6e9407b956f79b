"""The extraction stage: from accepted PSMs to ions."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from abundia.data.fits import ExampleFit
from abundia.data.journal import Journal
from abundia.data.tables import conform_ions, protein_list, recoded, split_list
from abundia.execution.workers import in_order
from abundia.extraction.counts import ION, count_spectra
from abundia.formats.files.streams import PathLike
from abundia.formats.spectra.reading import check_whole
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.pipeline.identifications import (
    Identifications,
    check_quantifiable,
)
from abundia.pipeline.inputs import as_list
from abundia.pipeline.intensities import add_intensities

# Daltons: beyond a wrongly picked isotope or the edge of an isolation window.
_WRONG_MASS = 7.0


def checked_spectra(
    spectra: PathLike | Iterable[PathLike], execution: ExecutionOptions
) -> list[PathLike]:
    """The spectra files as a list, each seen to be whole before the long work starts."""
    files = as_list(spectra)
    list(in_order(check_whole, files, execution.threads))
    return files


def extract_ions(
    found: Identifications,
    spectra: dict[str, Path],
    design: pd.DataFrame,
    options: ExtractionOptions,
    execution: ExecutionOptions,
    journal: Journal,
) -> tuple[pd.DataFrame, tuple[ExampleFit, ...]]:
    """The conformed ion table of the accepted PSMs, with no decoy protein, and a few fits."""
    check_quantifiable(found, execution.force, journal)
    psms = found.psms[found.psms["accepted"]]
    decoys = found.decoys.targets
    targets = recoded(
        psms["proteins"],
        lambda cells: (protein_list(a for a in split_list(c) if a not in decoys) for c in cells),
    )
    psms = psms.assign(proteins=targets)
    ions = count_spectra(psms, found.records)
    fits: tuple[ExampleFit, ...] = ()
    if spectra and len(psms):
        psms = found.records.filled(psms)
        for run in sorted(set(spectra) - set(ions["run"].unique())):
            if found.files[run]:
                journal.warn(f"{found.files[run]}: no PSM of the run {run} is accepted.")
        _check_masses(psms, ions, journal)
        runs = {run: (path, found.files[run]) for run, path in spectra.items()}
        ions, fits = add_intensities(ions, psms, runs, design, options, execution, journal)
    else:
        journal.info(f"Counted the spectra of {len(ions):,} ions.")
    return conform_ions(ions, "the ion table"), fits


def _check_masses(psms: pd.DataFrame, ions: pd.DataFrame, journal: Journal) -> None:
    """Ions are traced at the m/z of their sequences, which must be that of their precursors."""
    theoretical = ions["mz"].to_numpy()[psms.groupby(ION).ngroup()]
    gap = (psms["mz"] - theoretical).abs() * psms["charge"]
    if (wrong := gap > _WRONG_MASS).mean() > 0.02:
        journal.warn(
            f"{wrong.sum():,} of {len(psms):,} PSMs, such as {psms['sequence'][wrong].iloc[0]}, do "
            "not have their precursor's mass, so their intensities will be missing or wrong. If "
            "their sequences lack a fixed modification, name it with -fixed_modifications."
        )
