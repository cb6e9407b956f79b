"""The stages: each takes the state of a study and returns the next, and changes nothing given."""

from dataclasses import replace

from abundia.checks import identifications as checks
from abundia.checks.designs import check_injections
from abundia.checks.fractions import with_found_fractions
from abundia.data.analysis import Details, Provenance, Results
from abundia.data.categorical import coded
from abundia.data.design import PAIRED_BY_NUMBER
from abundia.data.list_cells import accessions_in
from abundia.data.localisation import with_best_localisation
from abundia.data.protein_level import is_protein_level
from abundia.execution.job import current_job
from abundia.inference.groups import infer_groups
from abundia.inference.parsimony import groups_of_ions
from abundia.options.comparison import ComparisonOptions
from abundia.options.tables import TableOptions
from abundia.pipeline import inputs
from abundia.pipeline.annotation import catalogue_of, with_annotations
from abundia.pipeline.comparison import check_options, planned_pairs, with_comparison
from abundia.pipeline.design_checks import checked
from abundia.pipeline.exclusion import included_rows, included_runs
from abundia.pipeline.extraction import checked_spectra, extract_ions
from abundia.pipeline.gene_sets import read_gene_sets, with_enrichment
from abundia.pipeline.grouping import given_groups, with_organisms
from abundia.pipeline.identifications import read_identifications, with_acceptance
from abundia.pipeline.outputs import start_report
from abundia.pipeline.pairing import pair_spectra
from abundia.pipeline.peptides import check_peptide_input
from abundia.pipeline.quantification import check_method, load_references, quantify_ions
from abundia.pipeline.state import StudyState, required


def load_inputs(state: StudyState) -> StudyState:
    """Read the design and the FASTA, and see that the spectra files are whole."""
    given, journal = state.given, state.journal
    return replace(
        state,
        spectra_files=checked_spectra(given.spectra, given.execution),
        stated_design=inputs.load_design(given.design, journal),
        database=inputs.load_database(given.fasta, journal),
    )


def plan_contrasts(state: StudyState) -> StudyState:
    """Check the linear model against the design, and list what will be tested."""
    given = state.given
    if given.comparison is None:
        return state
    check_options(given.comparison, state.database is not None, given.peptides, given.sites)
    pairs = planned_pairs(state.stated_design, given.design, given.comparison, state.journal)
    return replace(state, contrasts=pairs)


def load_gene_sets(state: StudyState) -> StudyState:
    return replace(state, gene_sets=read_gene_sets(state.given.gene_sets, state.journal))


def load_quantification_references(state: StudyState) -> StudyState:
    """Read the response model and the standards, and check that the method has what it needs."""
    given = state.given
    check_method(given.quantification, state.database)
    references = load_references(state.database, None, given.model, given.standards, state.journal)
    return replace(state, references=references)


def read_search_results(state: StudyState) -> StudyState:
    """Give each top hit its proteins and a probability, and pair the runs with their spectra."""
    given = state.given
    identifications = read_identifications(
        given.ids,
        state.database,
        given.confidence,
        state.journal,
        threads=given.execution.threads,
        scheduler=given.extraction.scheduler,
    )
    identifications, spectra = pair_spectra(identifications, state.spectra_files, state.journal)
    return replace(state, identifications=identifications, spectra_by_run=spectra)


def read_ion_tables(state: StudyState) -> StudyState:
    given = state.given
    ions = inputs.load_ions(given.ions, state.journal, given.execution.force, given.tables)
    if is_protein_level(ions):
        given = replace(given, quantification=inputs.options_for_proteins(given.quantification))
    return replace(state, given=given, ions=ions)


def apply_design(state: StudyState) -> StudyState:
    """Give each run its sample and condition, and leave out the runs that the design excludes."""
    found = state.identifications
    runs = list(found.files) if found else coded(required(state.ions)["run"])[1]
    design = inputs.design_for(
        runs, state.stated_design, state.given.design, state.journal, state.given.ions
    )
    check_injections(design, state.journal)
    if found is None:
        return replace(state, design=design, ions=included_rows(state.ions, design))
    found, spectra = included_runs(found, state.spectra_by_run, design)
    return replace(state, design=design, identifications=found, spectra_by_run=spectra)


def check_fasta(state: StudyState) -> StudyState:
    """Refuse a FASTA that is not the one that was searched."""
    if found := state.identifications:
        targets = [a for a in accessions_in(found.psms) if a not in found.decoys.targets]
    else:
        targets = accessions_in(state.ions)
    inputs.check_database(state.database, targets, state.given.execution.force, state.journal)
    return state


def catalogue_proteins(state: StudyState) -> StudyState:
    """Gather what the accessions, the FASTA and the inputs say of each protein."""
    found = state.identifications
    table, stated = (found.psms, found.annotations) if found else (state.ions, {})
    return replace(state, catalogue=catalogue_of(table, state.database, stated))


def control_psm_fdr(state: StudyState) -> StudyState:
    """Accept PSMs by their target-decoy q-values, or without decoys by their probabilities."""
    found = with_acceptance(required(state.identifications), state.given.confidence, state.journal)
    return replace(state, identifications=found)


def check_peptide_tests(state: StudyState) -> StudyState:
    """Refuse tests of peptides or sites that the input cannot give."""
    given, found = state.given, state.identifications
    if given.peptides or given.sites:
        table = found.psms[found.psms["accepted"]] if found else state.ions
        check_peptide_input(table, state.database if given.sites else None)
    return state


def detect_fractions(state: StudyState) -> StudyState:
    """Recognise runs of one sample that are fractions, although the design does not say so."""
    table = state.identifications.psms if state.identifications else state.ions
    names = state.given.quantification.site_modifications
    return replace(state, design=with_found_fractions(table, state.design, state.journal, names))


def check_before_extraction(state: StudyState) -> StudyState:
    """Refuse a job that could only fail after its slowest stage."""
    found, standards = required(state.identifications), required(state.references).standards
    accepted = found.psms.loc[found.psms["accepted"], ["proteins"]]
    checks.check_any_accepted("PSM", len(accepted), found.files.values())
    if standards is not None:
        checks.check_standards_identified(standards, accessions_in(accepted))
    if (comparison := state.given.comparison) and comparison.competitors:
        checks.check_competitors_identified(comparison.competitors, accessions_in(accepted))
    with current_job() as job:
        job.check_room(checks.least_output_bytes(len(accepted)))
    return state


def extract_ion_abundances(state: StudyState) -> StudyState:
    """Count each ion's spectra; given spectra, fit its MS1 signal and match it between runs."""
    given = state.given
    extraction = extract_ions(
        required(state.identifications),
        state.spectra_by_run,
        state.design,
        given.confidence,
        given.extraction,
        given.execution,
        state.journal,
    )
    ions = with_best_localisation(extraction.ions, extraction.psms)
    return replace(state, extraction=extraction, ions=ions)


def infer_proteins(state: StudyState) -> StudyState:
    """Group the proteins, and give each group a probability and a q-value."""
    found, options = required(state.identifications), state.given.inference
    if state.given.quantification.group_by == "gene":
        options = replace(options, group_by="gene")
    features = state.extraction.features if state.extraction else None
    inference = infer_groups(
        found.psms, found.decoys, options, state.journal, state.catalogue, features
    )
    return replace(state, inference=inference)


def begin_report(state: StudyState) -> StudyState:
    """Begin the slow parts of a report on the threads that the later stages leave idle."""
    start_report(state.invocation, state.inference.explain if state.inference else None)
    return state


def select_protein_groups(state: StudyState) -> StudyState:
    """The groups to quantify: those inferred, or the user's, or else those of parsimony."""
    options, catalogue = state.given.quantification, state.catalogue
    by_gene = options.group_by == "gene"
    if state.inference is not None:
        groups, files = state.inference.groups, required(state.identifications).files
        checks.check_any_accepted("protein", groups["accepted"].sum(), files.values())
        accepted = groups[groups["accepted"]].reset_index(drop=True)
    elif state.given.groups is not None:
        accepted = given_groups(state.given.groups, catalogue, by_gene, state.journal)
    else:
        accepted = groups_of_ions(state.ions, catalogue, by_gene, state.journal)
    if options.normalise_by:
        accepted = with_organisms(accepted, catalogue)
    return replace(state, accepted_groups=accepted)


def quantify_proteins(state: StudyState) -> StudyState:
    """Normalise the runs, and estimate each group's abundance in each sample."""
    enzyme = state.identifications.enzyme if state.identifications else None
    proteins, quantities = quantify_ions(
        state.ions,
        state.accepted_groups,
        state.design,
        replace(required(state.references), enzyme=enzyme),
        state.given.quantification,
        state.journal,
        sites_tested=state.given.peptides or state.given.sites,
    )
    return replace(state, proteins=proteins, quantities=quantities)


def check_design(state: StudyState) -> StudyState:
    """Hold the design against the abundances: swaps, outliers, unmarked QC runs, doubtful pairs."""
    options, stated = state.given.quantification, state.stated_design
    numbered = stated is not None and stated.attrs.get(PAIRED_BY_NUMBER, False)
    quantities = checked(required(state.quantities), state.design, options, numbered, state.journal)
    return replace(state, quantities=quantities)


def collect_results(state: StudyState) -> StudyState:
    """Gather the tables, and what the writers need to say where they came from."""
    groups = state.inference.groups if state.inference else state.accepted_groups
    details = Details(
        provenance=_provenance(state),
        groups=groups,
        explain=state.inference.explain if state.inference else None,
        quantities=state.quantities,
    )
    psms = None
    if found := state.identifications:
        psms, details = found.psms, replace(details, records=found.records)
    if extraction := state.extraction:
        psms = extraction.psms
        details = replace(
            details, fits=extraction.fits, runs=extraction.runs, drift=extraction.drift
        )
    proteins = groups if state.proteins is None else state.proteins
    results = Results(
        proteins=proteins, psms=psms, ions=state.ions, design=state.design, details=details
    )
    return replace(state, results=results)


def compare_conditions(state: StudyState) -> StudyState:
    """Test the planned contrasts, and make the diagnostics that go with them."""
    given, options = state.given, state.given.comparison or ComparisonOptions()
    results = with_comparison(
        required(state.results), list(state.contrasts), options, given.peptides, given.sites
    )
    return replace(state, results=results)


def annotate_proteins(state: StudyState) -> StudyState:
    """Add each group's gene and description to the tables."""
    return replace(state, results=with_annotations(required(state.results), state.catalogue))


def compare_gene_sets(state: StudyState) -> StudyState:
    """Test whether the proteins of each set changed more than the others."""
    if not state.gene_sets:
        return state
    return replace(state, results=with_enrichment(required(state.results), state.gene_sets))


def _provenance(state: StudyState) -> Provenance:
    given, found = state.given, state.identifications
    options_by_result = (
        (found, given.confidence),
        (None if found or given.tables == TableOptions() else state.ions, given.tables),
        (state.inference, given.inference),
        (state.extraction, given.extraction),
        (state.quantities, given.quantification),
    )
    return Provenance(
        searches=found.searches if found else (),
        locations=found.locations if found else {},
        formats=state.extraction.formats if state.extraction else {},
        database=state.database,
        annotations=found.annotations if found else {},
        options=tuple(options for made, options in options_by_result if made is not None),
        notes=tuple(state.journal.notes),
        invocation=state.invocation,
    )
