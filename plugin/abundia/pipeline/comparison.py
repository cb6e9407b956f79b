"""The comparison stage: from a quantified analysis to differences between conditions."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from abundia.comparison.adjustment import adjusted_abundances
from abundia.comparison.conditions import (
    columns_of,
    compare_proteins,
    comparison_table,
    sample_counts,
)
from abundia.comparison.contrasts import Pair
from abundia.comparison.design_matrix import DesignMatrix, LinearModels, build_models
from abundia.comparison.feature_tests import ProteinTests
from abundia.comparison.milac_2011_diagnostics import cleavage_by_run, semi_specific
from abundia.comparison.statistics import Columns
from abundia.data.analysis import Results, reported_groups
from abundia.data.categorical import coded
from abundia.data.design import roles_of, samples_of, study_rows, usable_batches
from abundia.data.journal import Journal, listed
from abundia.data.protein_level import is_protein_level
from abundia.data.quantities import ProfileFit
from abundia.errors import IncompatibleInputError, MissingOptionError, OptionError
from abundia.options.comparison import ComparisonOptions
from abundia.options.quantification import QuantificationOptions
from abundia.pipeline import milac_2011
from abundia.pipeline.inputs import DRAFT_HINT, Source, load_design, name_of
from abundia.pipeline.model_summary import in_words, summarise_model
from abundia.pipeline.peptides import (
    PEPTIDE_COLUMNS,
    SITE_COLUMNS,
    TestedProteins,
    holds_peptides,
    peptide_table,
    site_table,
)
from abundia.pipeline.summaries import CALLED, summarise_calls
from abundia.pipeline.workers import block_map
from abundia.quantification.model import refit

_COLUMNS = ["accession", "case", "control", "log2_fold_change", "p_value", "q_value"]
_DESIGN = "The design"


def planned_pairs(
    stated: pd.DataFrame | None, source: Source | None, options: ComparisonOptions, journal: Journal
) -> list[Pair]:
    """Each (case, control) to test, with the model checked before the long work starts."""
    if source is None or stated is None:
        raise MissingOptionError(
            f"Comparing conditions needs to know them. Add -design; {DRAFT_HINT}"
        )
    samples = samples_of(stated[~stated["exclude"]])
    others = set(samples["condition"]) - set(study_rows(samples)["condition"])
    if named := sorted(others & {*options.case, *options.control}):
        raise OptionError(
            f"{name_of(source)}: the runs of {listed(named)} have a role, and QC runs and blanks "
            "are not tested. Clear their role, or choose other conditions."
        )
    # The models are built again once the data are known. What they cannot answer is said now.
    early = Journal(silent=True)
    pairs = _built(study_rows(samples), options, name_of(source), early).pairs
    for note in (note for note in early.notes if note.warning):
        journal.warn(note.text.replace(f"{name_of(source)}: ", f"{_DESIGN}: ", 1))
    return pairs


def _built(
    samples: pd.DataFrame, options: ComparisonOptions, source: str, journal: Journal
) -> LinearModels:
    models = build_models(samples, options, source, journal)
    if options.method != "tau" and not all(model.residual_df for model in models.models):
        journal.warn(
            "There are no replicate samples to show how much values vary by chance, so fold "
            "changes come without p-values. Runs of one sample, and samples of one subject in one "
            "condition, do not count as replicates."
        )
    return models


def check_options(options: ComparisonOptions, has_fasta: bool, peptides: bool, sites: bool) -> None:
    """Refuse options that contradict each other, or that lack an input."""
    for name, wanted in (
        ("exclude_semi_specific", options.exclude_semi_specific),
        ("out_sites", sites),
    ):
        if wanted and not has_fasta:
            raise MissingOptionError(f"-{name} needs the sequences. Add -fasta.")
    free = "-contrast" if options.contrast else "-formula" if options.formula else ""
    if free and (options.case or (options.control and not options.formula)):
        name = "-case" if options.case else "-control"
        raise OptionError(f"{free} says what is tested, and so does {name}. Leave one out.")
    free = free or "-joint_test" * bool(options.joint_test)
    beyond_tau = {
        free: free,
        "-covariates": options.covariates,
        "-min_fold_change": options.min_fold_change > 1,
        "-out_peptides or -out_sites": peptides or sites,
    }
    if options.method == "tau" and (given := [name for name, on in beyond_tau.items() if on]):
        raise OptionError(
            f"Tau compares two conditions, and takes no {given[0]}. Use the default test."
        )
    if options.competitors and free:
        raise OptionError(f"-competitors needs pairs of conditions. Leave out {free}.")


def with_comparison(
    analysis: Results,
    pairs: list[Pair],
    options: ComparisonOptions,
    peptides: bool = False,
    sites: bool = False,
) -> Results:
    """A quantified analysis with the diagnostics, and the comparison of any `pairs`."""
    details, ions = analysis.details, analysis.ions
    assert details.quantities is not None and ions is not None
    journal, database = Journal(notes=list(details.provenance.notes)), details.provenance.database
    if database is not None and details.quantities.enzyme.specific:
        semi = semi_specific(ions, database, details.quantities.enzyme)
        details = replace(details, cleavage=cleavage_by_run(ions, semi, details.quantities.measure))
        if options.exclude_semi_specific:
            journal.info(f"Left {semi.sum():,} semi-specific ions out of the comparison.")
            ions = ions[~semi].reset_index(drop=True)
    analysis, used = replace(analysis, details=details), details.provenance.options
    if pairs:
        empty, used = pd.DataFrame(columns=_COLUMNS), (*used, options)
        analysis = replace(analysis, comparison=empty, adjusted_proteins=analysis.proteins)
        analysis = replace(
            analysis,
            peptides=pd.DataFrame(columns=PEPTIDE_COLUMNS) if peptides else None,
            sites=pd.DataFrame(columns=SITE_COLUMNS) if sites else None,
        )
    if pairs and (models := _models(analysis, pairs, options, journal)):
        analysis = _compared(analysis, ions, models, options, peptides, sites, journal)
    provenance = replace(details.provenance, options=used, notes=tuple(journal.notes))
    return replace(analysis, details=replace(analysis.details, provenance=provenance))


def _models(
    analysis: Results, pairs: list[Pair], options: ComparisonOptions, journal: Journal
) -> LinearModels | None:
    """The models of the samples that have a signal; None if they leave nothing to compare."""
    assert analysis.details.quantities is not None and analysis.design is not None
    filled = np.isfinite(analysis.details.quantities.signal).any(axis=0)
    samples = study_rows(samples_of(analysis.design)[filled])
    if not options.formula and not options.contrast:
        present, pairs = set(samples["condition"]), [pair for pair in pairs if pair[1]]
        if empty := sorted({name for pair in pairs for name in pair} - present):
            journal.warn(f"The condition {listed(empty)} has no signal and is not compared.")
        if not any(map(present.issuperset, pairs)):
            return None
        case, control = (tuple(present.intersection(s)) for s in (options.case, options.control))
        options = replace(options, case=case, control=control)
    models = _built(samples, options, _DESIGN, again := Journal(silent=True))
    for note in (note for note in again.notes if note not in journal.notes):
        (journal.warn if note.warning else journal.info)(note.text)
    if options.method != "tau":
        journal.info(f"Model: {in_words(models)}.")
    contrasts = (contrast for model in models.models for contrast in model.contrasts)
    directions = (c.words if c.control else f"{c.case} is {c.words}" for c in contrasts)
    journal.info(f"log2_fold_change: {listed(directions, 15, '; ')}.")
    if options.min_fold_change > 1:
        journal.info(f"p-values test for a change of more than {options.min_fold_change:g}-fold.")
    return models


def _compared(
    analysis: Results,
    ions: pd.DataFrame,
    models: LinearModels,
    options: ComparisonOptions,
    peptides: bool,
    sites: bool,
    journal: Journal,
) -> Results:
    quantities, groups = analysis.details.quantities, reported_groups(analysis)
    assert quantities is not None and analysis.design is not None
    if options.competitors:
        milac_2011.check_competition(ions, options)
    results: dict[Pair, Columns] = {}
    by_model, least = [], np.log(options.min_fold_change)
    for model in models.models:
        if options.method == "tau":
            found = milac_2011.tau_tests(analysis, ions, groups, model, options, journal)
        else:
            fit = _fit_of(analysis, ions, groups, model, journal)
            tests = list(
                compare_proteins(quantities, fit, model, least, block_map(quantities.signal))
            )
            by_model.append(ProteinTests(model, fit, tests))
            found = [test.columns for test in tests]
        seen = np.isfinite(quantities.abundance)[:, columns_of(quantities, model)]
        for contrast, columns in zip(model.contrasts, found, strict=True):
            results[contrast.pair] = columns | sample_counts(seen, contrast)
    table = comparison_table(groups, models.pairs, [results[pair] for pair in models.pairs])
    _summarise(table, journal)
    details = replace(
        analysis.details, model=summarise_model(models, by_model, results, quantities)
    )
    if options.competitors:
        competition = milac_2011.competition_table(analysis, ions, groups, models, options)
        details = replace(details, competition=competition)
    adjusted = _adjusted(analysis, models)
    analysis = replace(analysis, comparison=table, adjusted_proteins=adjusted, details=details)
    tested = TestedProteins(quantities, groups, models, by_model, options)
    if peptides or sites:
        analysis = _with_peptides(analysis, tested, peptides, sites, journal)
    if by_model and details.provenance.database is not None and not is_protein_level(ions):
        later = partial(_with_peptides, analysis, tested, sites=False, journal=Journal(silent=True))
        analysis = replace(analysis, details=replace(details, test_peptides=later))
    return analysis


def _with_peptides(
    analysis: Results, tested: TestedProteins, peptides: bool, sites: bool, journal: Journal
) -> Results:
    """Whoever asks for peptides gets the sites too, if there are any that can be placed."""
    forms, database, ions = tested.forms(), analysis.details.provenance.database, analysis.ions
    if peptides:
        analysis = replace(analysis, peptides=peptide_table(tested, forms, journal))
    modified = tested.quantities.modified
    has_sites = analysis.sites is None and modified is not None and modified.any()
    if database is not None and (sites or (has_sites and holds_peptides(ions, database))):
        names = _quantification_options(analysis).site_modifications
        analysis = replace(
            analysis, sites=site_table(tested, forms, ions, database, names, journal)
        )
    return analysis


def _fit_of(
    analysis: Results,
    ions: pd.DataFrame,
    groups: pd.DataFrame,
    model: DesignMatrix,
    journal: Journal,
) -> ProfileFit:
    """The protein table's fit, unless there is none, or ions or batches are to be left out."""
    quantities = analysis.details.quantities
    assert quantities is not None and analysis.design is not None
    samples, fit = samples_of(analysis.design), quantities.fit
    if (
        fit is not None
        and ions is analysis.ions
        and not (model.ignores_batches and fit.batch.any())
    ):
        return fit
    kept = quantities.species["sequence"].isin(coded(ions["sequence"])[1]).to_numpy()
    if not kept.any():
        raise IncompatibleInputError("All ions are semi-specific. Check -enzyme and -fasta.")
    study = (roles_of(samples) == "").to_numpy()
    batch = np.zeros(len(samples), dtype=int)
    if not model.ignores_batches:
        batch[study] = pd.factorize(usable_batches(samples[study]), sort=True)[0]
    rule = _quantification_options(analysis).shared_peptides
    return refit(quantities, kept[:, None] & study, batch, groups, rule, journal)


def _quantification_options(analysis: Results) -> QuantificationOptions:
    used = analysis.details.provenance.options
    return next(options for options in used if isinstance(options, QuantificationOptions))


def _adjusted(analysis: Results, models: LinearModels) -> pd.DataFrame:
    """The protein table with the samples of the model alone, less batch and covariate effects."""
    names = [f"abundance_{sample}" for sample in models.samples.index]
    proteins = analysis.proteins
    values = proteins[names].to_numpy(float)
    if models.adjusted.any() or models.samples["batch"].nunique() > 1:
        values = adjusted_abundances(values, models)
    described = proteins[[name for name in ("accession", "members") if name in proteins]]
    return pd.concat([described, pd.DataFrame(values, proteins.index, names)], axis=1)


def _summarise(table: pd.DataFrame, journal: Journal) -> None:
    summarise_calls(table, "q_value", "Groups that differ", journal)
    if (doubtful := (table["q_value"] <= CALLED) & (table["p_value"] > CALLED)).any():
        journal.warn(
            f"{doubtful.sum():,} of these calls have p > 0.05: nearly all proteins moved, and "
            "Storey's q-values take that for real. Unequal loading does the same, so check with "
            "the default test."
        )
    if "heterogeneity_q_value" in table:
        rows = table[table["heterogeneity_q_value"] <= CALLED]
        if len(names := rows.sort_values("heterogeneity_p_value")["accession"].unique()):
            journal.info(
                f"Groups whose peptides disagree (heterogeneity_q_value <= {CALLED}): "
                f"{listed(names)}. -out_peptides shows how."
            )


def has_conditions(design: Source | None) -> bool:
    """Whether there is a design with two or more conditions."""
    stated = load_design(design, Journal(silent=True))
    return stated is not None and study_rows(stated[~stated["exclude"]])["condition"].nunique() > 1
