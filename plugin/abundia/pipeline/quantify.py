"""Ion tables to protein abundances."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis, Details, Provenance
from abundia.data.database import Database
from abundia.data.enzymes import TRYPSIN, Enzyme
from abundia.data.journal import Journal
from abundia.data.quantities import Quantities
from abundia.data.tables import MEASURES, STANDARDS, accessions_in, coded, conform
from abundia.errors import IncompatibleInputError
from abundia.formats.model import read_model_document
from abundia.formats.streams import PathLike
from abundia.inference.parsimony import groups_of_ions
from abundia.options.execution import ExecutionOptions
from abundia.options.quantification import QuantificationOptions
from abundia.pipeline import inputs
from abundia.pipeline.inputs import Source, Sources
from abundia.quantification.latent import quantify_groups


@dataclass(frozen=True)
class References:
    """What quantification may draw on besides the ions. `enzyme` is the search's, if known."""

    database: Database | None
    enzyme: Enzyme | None = None
    model: dict[str, Any] | None = None
    standards: pd.DataFrame | None = None


def load_references(
    database: Database | None,
    enzyme: Enzyme | None,
    model: PathLike | None,
    standards: Source | None,
    journal: Journal,
) -> References:
    """Read and check the model and the standards, before any long work."""
    amounts = None
    if standards is not None:
        table = inputs.load_table(standards, STANDARDS, journal)
        amounts = conform(table, STANDARDS, inputs.name_of(standards))
    document = None if model is None else read_model_document(model)
    return References(database, enzyme, document, amounts)


def quantify(
    ions: Sources,
    *,
    groups: Source | None = None,
    fasta: PathLike | None = None,
    design: Source | None = None,
    model: PathLike | None = None,
    standards: Source | None = None,
    quantification: QuantificationOptions | None = None,
    execution: ExecutionOptions | None = None,
) -> Analysis:
    """Each protein group's abundance in each sample."""
    options, execution = quantification or QuantificationOptions(), execution or ExecutionOptions()
    journal = Journal(progress=not execution.no_progress)
    stated, database = inputs.load_design(design, journal), inputs.load_database(fasta, journal)
    references = load_references(database, None, model, standards, journal)
    table = inputs.load_ions(ions, journal)
    matched = inputs.design_for(coded(table["run"])[1], stated, design, journal)
    inputs.check_database(database, accessions_in(table), execution.force, journal)
    accepted = groups_of_ions(table) if groups is None else inputs.load_groups(groups, journal)
    proteins, quantities = quantify_ions(table, accepted, matched, references, options, journal)
    provenance = Provenance(database=database, options=(options,), notes=tuple(journal.notes))
    details = Details(provenance=provenance, groups=accepted, quantities=quantities)
    return Analysis(proteins=proteins, ions=table, design=matched, details=details)


def quantify_ions(
    ions: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    references: References,
    options: QuantificationOptions,
    journal: Journal,
) -> tuple[pd.DataFrame, Quantities]:
    """The protein table and its matrices, both with one row for each of the accepted `groups`."""
    measure = _measure(ions, options.measure)
    database, enzyme = references.database, references.enzyme or TRYPSIN
    sequences = database.sequences_of(groups["accession"]) if database else [""] * len(groups)
    sizes = [max(1, sum(7 <= b - a <= 30 for a, b in enzyme.digest(s))) for s in sequences]
    quantities = quantify_groups(ions, groups, design, measure, np.array(sizes, float), journal)
    kept = [
        c for c in ("accession", "members", "probability", "q_value", "contaminant") if c in groups
    ]
    names = [f"abundance_{sample}" for sample in quantities.samples]
    abundances = pd.DataFrame(quantities.abundance, columns=names)
    journal.info(
        f"Quantified {abundances.notna().any(axis=1).sum():,} protein groups by {options.method}, "
        f"from {measure}."
    )
    return pd.concat([groups[kept].reset_index(drop=True), abundances], axis=1), quantities


def _measure(ions: pd.DataFrame, asked: str) -> str:
    present = [name for name in MEASURES if name in ions and ions[name].notna().any()]
    if present and asked in ("auto", *present):
        return present[0] if asked == "auto" else asked
    raise IncompatibleInputError(
        f"The ions have no {'signal' if asked == 'auto' else asked}. "
        "Give spectra to measure intensities in, or choose another -measure."
    )
