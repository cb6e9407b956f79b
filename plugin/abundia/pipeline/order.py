"""The order of the stages. Each public function names the stages that it runs."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from abundia.data.analysis import Analysis
from abundia.data.journal import Journal
from abundia.execution.job import current_job
from abundia.formats.files.mapped import release_mapped_pages
from abundia.pipeline import stages
from abundia.pipeline.invocation import record_call
from abundia.pipeline.state import Parameters, StudyState, required

Stage = Callable[[StudyState], StudyState]

ORDER: tuple[Stage, ...] = (
    # Small files first, so that a mistake is refused before the long work.
    stages.load_inputs,
    stages.plan_contrasts,
    stages.load_gene_sets,
    stages.load_quantification_references,
    # A study starts from search results, or from ions that were measured before.
    stages.read_search_results,
    stages.read_ion_tables,
    stages.apply_design,
    stages.check_fasta,
    stages.catalogue_proteins,
    # Identification and measurement.
    stages.control_psm_fdr,
    stages.check_peptide_tests,
    stages.detect_fractions,
    stages.check_before_extraction,
    stages.extract_ion_abundances,
    stages.infer_proteins,
    stages.begin_report,
    stages.select_protein_groups,
    # From ions to proteins, and to their changes.
    stages.quantify_proteins,
    stages.check_design,
    stages.collect_results,
    stages.compare_conditions,
    stages.annotate_proteins,
    stages.compare_gene_sets,
)

IONS_TO_GROUPS = frozenset(
    {
        stages.apply_design,
        stages.check_fasta,
        stages.catalogue_proteins,
        stages.detect_fractions,
        stages.select_protein_groups,
    }
)
RUN = frozenset(ORDER) - {stages.read_ion_tables}
EXTRACT = frozenset(
    {
        stages.load_inputs,
        stages.read_search_results,
        stages.apply_design,
        stages.control_psm_fdr,
        stages.detect_fractions,
        stages.extract_ion_abundances,
    }
)
INFER = frozenset(
    {
        stages.load_inputs,
        stages.read_search_results,
        stages.check_fasta,
        stages.catalogue_proteins,
        stages.control_psm_fdr,
        stages.infer_proteins,
        stages.collect_results,
        stages.annotate_proteins,
    }
)
QUANTIFY = IONS_TO_GROUPS | {
    stages.load_inputs,
    stages.load_quantification_references,
    stages.read_ion_tables,
    stages.begin_report,
    stages.quantify_proteins,
    stages.check_design,
    stages.collect_results,
    stages.annotate_proteins,
}
COMPARE = QUANTIFY | {
    stages.plan_contrasts,
    stages.load_gene_sets,
    stages.check_peptide_tests,
    stages.compare_conditions,
    stages.compare_gene_sets,
}


def initial_state(**arguments: Any) -> StudyState:
    """The state before any stage, from the fields of `Parameters`; None stands for a default."""
    given = Parameters(**{name: value for name, value in arguments.items() if value is not None})
    return StudyState(given, Journal(progress=not given.execution.no_progress))


def run_stages(chosen: Collection[Stage], state: StudyState) -> StudyState:
    with current_job() as job:
        job.threads, job.scheduler = state.given.execution.threads, state.given.extraction.scheduler
        for stage in ORDER:
            if stage in chosen:
                state = stage(state)
                release_mapped_pages()
    return state


def analyse(function: str, chosen: Collection[Stage], **arguments: Any) -> Analysis:
    """Run a public `function`'s stages, which include `collect_results`, and give their tables."""
    # A generator of paths can be read only once.
    arguments = {name: list(v) if _is_several(v) else v for name, v in arguments.items()}
    state = replace(initial_state(**arguments), invocation=record_call(function, arguments))
    return Analysis(**vars(required(run_stages(chosen, state).results)))


def _is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | pd.DataFrame | Mapping)
