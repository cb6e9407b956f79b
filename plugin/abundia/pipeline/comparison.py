"""The comparison stage: from a quantified analysis to differences between conditions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from abundia.comparison.cleavage import cleavage_by_run, semi_specific
from abundia.comparison.competition import is_competitor
from abundia.comparison.conditions import Pair, compare_moderated, comparison_table, usable_samples
from abundia.comparison.pairs import pairs_of
from abundia.comparison.published import compare_by_tau, competition_tables
from abundia.comparison.rollup import observations_of
from abundia.data.analysis import Analysis, reported_groups
from abundia.data.design import samples_of
from abundia.data.journal import Journal, listed
from abundia.errors import IncompatibleInputError, MissingOptionError
from abundia.formats.files.streams import PathLike
from abundia.options.comparison import ComparisonOptions
from abundia.pipeline.inputs import Source, load_design, name_of

_COLUMNS = ["accession", "case", "control", "log2_fold_change", "p_value", "q_value"]


def planned_pairs(
    design: Source | None, fasta: PathLike | None, options: ComparisonOptions
) -> list[Pair]:
    """The pairs to compare, with the options checked before the long work starts."""
    # The job reads the design again, and keeps its warnings then.
    stated = load_design(design, Journal(silent=True))
    if design is None or stated is None:
        raise MissingOptionError("Comparing conditions needs to know them. Add -design.")
    if options.exclude_semi_specific and fasta is None:
        raise MissingOptionError("-exclude_semi_specific needs the sequences. Add -fasta.")
    return pairs_of(stated, options, name_of(design))


def with_comparison(analysis: Analysis, pairs: list[Pair], options: ComparisonOptions) -> Analysis:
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
    table, used = None, details.provenance.options
    if pairs:
        table, competition = _compared(analysis, ions, pairs, options, journal)
        details, used = replace(details, competition=competition), (*used, options)
    provenance = replace(details.provenance, options=used, notes=tuple(journal.notes))
    return replace(analysis, comparison=table, details=replace(details, provenance=provenance))


def _compared(
    analysis: Analysis,
    ions: pd.DataFrame,
    pairs: list[Pair],
    options: ComparisonOptions,
    journal: Journal,
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    quantities, groups = analysis.details.quantities, reported_groups(analysis)
    assert quantities is not None and analysis.ions is not None and analysis.design is not None
    filled = np.isfinite(quantities.signal).any(axis=0)
    samples, pairs = usable_samples(samples_of(analysis.design)[filled], pairs, journal)
    if not pairs:
        return pd.DataFrame(columns=_COLUMNS), None
    if options.competitors:
        _check_competition(ions, options)
    if options.method == "tau" or options.competitors:
        observations = observations_of(ions, analysis.design, samples)
    if options.method == "tau":
        measure = "intensity" if quantities.measure == "intensity" else "spectral_count"
        if measure not in observations.signals:
            raise IncompatibleInputError(
                "Tau needs plain spectral counts. Choose another -measure."
            )
        results = [compare_by_tau(observations, groups, pair, measure, options) for pair in pairs]
    else:
        included = quantities.species["sequence"].isin(ions["sequence"].unique()).to_numpy()
        sample = analysis.ions["run"].astype("str").map(analysis.design.set_index("run")["sample"])
        samples = samples.assign(raw_total=analysis.ions[quantities.measure].groupby(sample).sum())
        results = list(compare_moderated(quantities, included, groups, samples, pairs, journal))
    seen = np.isfinite(quantities.abundance[:, filled])
    table = comparison_table(groups, samples, seen, dict(zip(pairs, results, strict=True)))
    called = (table["q_value"] <= 0.05).groupby([table["case"], table["control"]], sort=False).sum()
    if table["q_value"].notna().any():
        summary = (f"{count:,} in {a} against {b}" for (a, b), count in called.items())
        journal.info(f"Groups that differ at q <= 0.05: {listed(summary, 10)}.")
    if (doubtful := (table["q_value"] <= 0.05) & (table["p_value"] > 0.05)).any():
        journal.warn(
            f"{doubtful.sum():,} of these calls have p > 0.05: nearly all proteins moved, and "
            "Storey's q-values take that for real. Unequal loading does the same, so check with "
            "the default test."
        )
    if not options.competitors:
        return table, None
    parts = competition_tables(ions, observations, analysis.design, groups, pairs, options)
    return table, pd.concat(parts, ignore_index=True)


def _check_competition(ions: pd.DataFrame, options: ComparisonOptions) -> None:
    if not is_competitor(ions["proteins"], options.competitors).any():
        raise IncompatibleInputError(
            f"No ion belongs to -competitors {listed(options.competitors)}. Check the spelling."
        )
    known = {name for name in ions if ions[name].notna().any()}
    if not {"intensity", "retention_time"} <= known:
        raise IncompatibleInputError(
            "-competitors needs ions with an intensity and a retention_time. "
            "Extract them from spectra, or leave the option out."
        )
    if "rt_sigma" not in known and not options.assumed_rt_sigma:
        raise MissingOptionError("The ions have no peak widths. Add -assumed_rt_sigma, in seconds.")


def has_conditions(design: Source | None) -> bool:
    """Whether there is a design with two or more conditions."""
    stated = load_design(design, Journal(silent=True))
    return stated is not None and stated["condition"].nunique() > 1
