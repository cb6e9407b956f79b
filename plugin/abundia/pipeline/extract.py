"""Search results and spectra to an ion table."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.fits import ExampleFit
from abundia.data.journal import Journal
from abundia.data.tables import conform_ions, protein_list, recoded, split_list
from abundia.errors import IncompatibleInputError
from abundia.extraction.counts import count_spectra
from abundia.extraction.features import measure_ions
from abundia.extraction.scans import locate_scans, share_confirmed
from abundia.formats.spectra import check_spectra, read_spectra
from abundia.formats.streams import PathLike
from abundia.options.confidence import ConfidenceOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.pipeline.identifications import Identifications, read_identifications, with_acceptance
from abundia.pipeline.inputs import Source, Sources, as_list, design_for, load_database, load_design
from abundia.pipeline.pairing import pair_spectra


def extract(
    ids: Sources,
    spectra: PathLike | Iterable[PathLike] = (),
    *,
    fasta: PathLike | None = None,
    design: Source | None = None,
    confidence: ConfidenceOptions | None = None,
    extraction: ExtractionOptions | None = None,
    execution: ExecutionOptions | None = None,
) -> pd.DataFrame:
    """The ion table: spectral counts of the accepted PSMs, and with `spectra` their intensities."""
    confidence, execution = confidence or ConfidenceOptions(), execution or ExecutionOptions()
    journal = Journal(progress=not execution.no_progress)
    files, stated = checked_spectra(spectra), load_design(design, journal)
    found = read_identifications(ids, load_database(fasta, journal), confidence, journal)
    found, by_run = pair_spectra(found, files, journal)
    found = with_acceptance(found, confidence, journal)
    matched = design_for(list(found.files), stated, design, journal)
    options = extraction or ExtractionOptions()
    return extract_ions(found, by_run, matched, options, execution, journal)[0]


def checked_spectra(spectra: PathLike | Iterable[PathLike]) -> list[PathLike]:
    """The spectra files as a list, each seen to be whole before the long work starts."""
    files = as_list(spectra)
    for path in files:
        check_spectra(path)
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
    psms = found.psms[found.psms["accepted"]]
    decoys = found.decoys.targets
    targets = recoded(
        psms["proteins"],
        lambda cells: (protein_list(a for a in split_list(c) if a not in decoys) for c in cells),
    )
    psms = psms.assign(proteins=targets)
    if not spectra or psms.empty:
        ions = count_spectra(psms)
        journal.info(f"Counted the spectra of {len(ions):,} ions.")
        return conform_ions(ions, "the ion table"), ()
    tables = [
        _measure_run(rows, spectra[run], found.files[run], options, execution.force, journal)
        for run, rows in journal.track(psms.groupby("run"), "Fitting ions")
    ]
    ions = conform_ions(pd.concat(tables), "the ion table")
    journal.info(f"Measured {ions['intensity'].count():,} of {len(ions):,} ions.")
    return ions, ()


def _measure_run(
    psms: pd.DataFrame,
    path: Path,
    source: str,
    options: ExtractionOptions,
    force: bool,
    journal: Journal,
) -> pd.DataFrame:
    spectra = read_spectra(path)
    if (confirmed := share_confirmed(psms, spectra)) < 0.5 and not force:
        raise IncompatibleInputError(
            f"{source} and {path} do not belong together: only {confirmed:.0%} of the PSMs have "
            "their precursor in these spectra. Give the spectra that were searched, or add -force."
        )
    times = np.append(spectra.headers["retention_time"], np.nan)[locate_scans(psms, spectra)]
    known = psms["retention_time"].to_numpy()
    ions = count_spectra(psms.assign(retention_time=np.where(np.isnan(known), times, known)))
    if len(spectra.ms1) < 3:
        journal.warn(f"{path} has no MS1 scans to trace, so its ions have counts only.")
        return ions.assign(intensity=np.nan, status="no_ms1")
    return measure_ions(ions, spectra, options)
