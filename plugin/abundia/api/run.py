"""The whole job: search results and spectra to protein abundances."""

from collections.abc import Iterable

from abundia.data.analysis import Analysis, Details, Provenance
from abundia.data.journal import Journal, listed
from abundia.data.tables import accessions_in
from abundia.errors import InputEmptyError
from abundia.formats.files.streams import PathLike
from abundia.inference.groups import infer_groups
from abundia.options.comparison import ComparisonOptions
from abundia.options.confidence import ConfidenceOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.options.inference import InferenceOptions
from abundia.options.quantification import QuantificationOptions
from abundia.pipeline import inputs
from abundia.pipeline.comparison import planned_pairs, with_comparison
from abundia.pipeline.extraction import checked_spectra, extract_ions
from abundia.pipeline.identifications import read_identifications, with_acceptance
from abundia.pipeline.inputs import Source, Sources
from abundia.pipeline.pairing import pair_spectra
from abundia.pipeline.quantification import check_method, load_references, quantify_ions


def run(
    ids: Sources,
    spectra: PathLike | Iterable[PathLike] = (),
    *,
    fasta: PathLike | None = None,
    design: Source | None = None,
    model: PathLike | None = None,
    standards: Source | None = None,
    confidence: ConfidenceOptions | None = None,
    inference: InferenceOptions | None = None,
    extraction: ExtractionOptions | None = None,
    quantification: QuantificationOptions | None = None,
    comparison: ComparisonOptions | None = None,
    execution: ExecutionOptions | None = None,
) -> Analysis:
    """The accepted protein groups with their abundances; from counts if there are no `spectra`.

    With `comparison` options, the conditions of the design are compared too.
    """
    confidence, inference = confidence or ConfidenceOptions(), inference or InferenceOptions()
    extraction, execution = extraction or ExtractionOptions(), execution or ExecutionOptions()
    quantification = quantification or QuantificationOptions()
    journal = Journal(progress=not execution.no_progress)

    files, stated = checked_spectra(spectra), inputs.load_design(design, journal)
    pairs = planned_pairs(design, fasta, comparison) if comparison else []
    database = inputs.load_database(fasta, journal)
    check_method(quantification, database)
    found = read_identifications(ids, database, confidence, journal)
    found, by_run = pair_spectra(found, files, journal)
    matched = inputs.design_for(list(found.files), stated, design, journal)
    targets = [a for a in accessions_in(found.psms) if a not in found.decoys.targets]
    inputs.check_database(database, targets, execution.force, journal)
    references = load_references(database, found.enzyme, model, standards, journal)

    found = with_acceptance(found, confidence, journal)
    groups = infer_groups(found.psms, found.decoys, inference, journal)
    for kind, table in (("PSM", found.psms), ("protein", groups)):
        if not table["accepted"].any():
            raise InputEmptyError(
                f"{listed(sorted(set(found.files.values()) - {''}), 3)}: no {kind} passes the "
                f"threshold. Check the search, or loosen -{kind.lower()}_fdr (without decoys, "
                f"-min_{kind.lower()}_probability)."
            )
    ions, fits = extract_ions(found, by_run, matched, extraction, execution, journal)
    accepted = groups[groups["accepted"]].reset_index(drop=True)
    proteins, quantities = quantify_ions(
        ions, accepted, matched, references, quantification, journal
    )

    provenance = Provenance(
        searches=found.searches,
        locations=found.locations,
        database=database,
        options=(confidence, inference, extraction, quantification),
        notes=tuple(journal.notes),
    )
    details = Details(provenance=provenance, groups=groups, quantities=quantities, fits=fits)
    analysis = Analysis(
        proteins=proteins, psms=found.psms, ions=ions, design=matched, details=details
    )
    return with_comparison(analysis, pairs, comparison or ComparisonOptions())
