"""Search results and spectra to an ion table."""

from collections.abc import Iterable

import pandas as pd

from abundia.data.journal import Journal
from abundia.formats.files.streams import PathLike
from abundia.options.confidence import ConfidenceOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.pipeline.extraction import checked_spectra, extract_ions
from abundia.pipeline.identifications import (
    read_identifications,
    with_acceptance,
)
from abundia.pipeline.inputs import Source, Sources, design_for, load_database, load_design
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
