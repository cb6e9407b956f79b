"""Ion tables to protein abundances."""

from abundia.data.analysis import Analysis, Details, Provenance
from abundia.data.journal import Journal
from abundia.data.tables import accessions_in, coded
from abundia.formats.files.streams import PathLike
from abundia.inference.parsimony import groups_of_ions
from abundia.options.execution import ExecutionOptions
from abundia.options.quantification import QuantificationOptions
from abundia.pipeline import inputs
from abundia.pipeline.inputs import Source, Sources
from abundia.pipeline.quantification import check_method, load_references, quantify_ions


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
    check_method(options, database)
    references = load_references(database, None, model, standards, journal)
    table = inputs.load_ions(ions, journal, execution.force)
    matched = inputs.design_for(coded(table["run"])[1], stated, design, journal)
    inputs.check_database(database, accessions_in(table), execution.force, journal)
    if groups is None:
        accepted = groups_of_ions(table, journal)
    else:
        accepted = inputs.load_groups(groups, journal)
    proteins, quantities = quantify_ions(table, accepted, matched, references, options, journal)
    provenance = Provenance(database=database, options=(options,), notes=tuple(journal.notes))
    details = Details(provenance=provenance, groups=accepted, quantities=quantities)
    return Analysis(proteins=proteins, ions=table, design=matched, details=details)
