"""The tables of peptides and of sites, on the models that the proteins were tested with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.checks.sites import share_in_database
from abundia.comparison.conditions import stacked
from abundia.comparison.contrasts import Pair
from abundia.comparison.design_matrix import LinearModels
from abundia.comparison.feature_tests import ProteinTests, compare_features, feature_abundances
from abundia.comparison.peptides import PeptideForms, described_peptides, peptide_forms
from abundia.comparison.sites import Sites, collect_sites
from abundia.comparison.statistics import Columns
from abundia.data.arrays import Integers
from abundia.data.database import Database
from abundia.data.journal import Journal, counted
from abundia.data.protein_level import is_protein_level
from abundia.data.quantities import Quantities
from abundia.errors import IncompatibleInputError
from abundia.options.comparison import ComparisonOptions
from abundia.pipeline.summaries import summarise_calls
from abundia.pipeline.workers import block_map

_FIRST = ["case", "control", "log2_fold_change", "p_value", "q_value"]
_FIRST += ["usage_log2_fold_change", "usage_p_value", "usage_q_value"]
# What each table starts with, and has even if there is nothing to compare.
PEPTIDE_COLUMNS = ["sequence", "accession", *_FIRST]
SITE_COLUMNS = ["accession", "position", "residue", "modification", *_FIRST]


def holds_peptides(table: pd.DataFrame, database: Database) -> bool:
    return share_in_database(table, database) >= 0.5


def check_peptide_input(table: pd.DataFrame, database: Database | None) -> None:
    """Refuse a table of proteins, and a FASTA in which most peptides cannot be placed."""
    if is_protein_level(table):
        raise IncompatibleInputError(
            "The input is a table of proteins, so it has no peptides or sites to test. Give the "
            "program's table of peptides, or leave out -out_peptides and -out_sites."
        )
    if database is not None and not holds_peptides(table, database):
        raise IncompatibleInputError(
            f"{database.name}: most peptides are not in the sequences of their proteins, so "
            "-out_sites cannot give positions. Give the FASTA that was searched, or use "
            "-out_peptides, which needs none."
        )


@dataclass(frozen=True)
class TestedProteins:
    """All that the tests of peptides and sites build on."""

    quantities: Quantities
    groups: pd.DataFrame
    models: LinearModels
    by_model: Sequence[ProteinTests]
    options: ComparisonOptions

    def forms(self) -> PeptideForms:
        return peptide_forms(self.quantities, self.groups)

    def compare(self, forms: PeptideForms, form: Integers, feature: Integers) -> list[Columns]:
        """Each contrast's columns by feature, in the order of the comparison table."""
        found: dict[Pair, Columns] = {}
        for proteins in self.by_model:
            features = forms.features(form, feature, self.quantities, proteins.fit)
            least, mapping = np.log(self.options.min_fold_change), block_map(self.quantities.signal)
            results = compare_features(features, self.quantities, proteins, least, mapping)
            found |= {c.pair: r for c, r in zip(proteins.model.contrasts, results, strict=True)}
        return [found[pair] for pair in self.models.pairs]


def peptide_table(tested: TestedProteins, forms: PeptideForms, journal: Journal) -> pd.DataFrame:
    every = np.arange(len(forms.group))
    described = described_peptides(forms, tested.groups)
    table = stacked(described, tested.models.pairs, tested.compare(forms, every, every))
    return _finished(table, PEPTIDE_COLUMNS, ["proteins", "note"], "Peptides", journal)


def site_table(
    tested: TestedProteins,
    forms: PeptideForms,
    ions: pd.DataFrame,
    database: Database,
    names: Sequence[str],
    journal: Journal,
) -> pd.DataFrame:
    least = tested.options.min_localisation
    sites = collect_sites(forms, tested.groups, ions, database, names, least)
    _report_sites(sites, database, least, journal)
    samples, count = tested.models.samples.index, len(sites.described)
    results: list[Columns] = [{name: np.zeros(0) for name in _FIRST[2:]}] * len(tested.models.pairs)
    values = np.full((count, len(samples)), np.nan)
    if len(sites.measured):
        results = tested.compare(forms, sites.form, sites.feature)
        quantities, fit = tested.quantities, tested.by_model[0].fit
        features = forms.features(sites.form, sites.feature, quantities, fit)
        columns = pd.Index(quantities.samples).get_indexer(samples)
        values[sites.measured] = feature_abundances(features, quantities, fit, columns)
    abundances = pd.DataFrame(values, columns=[f"abundance_{sample}" for sample in samples])
    described = pd.concat([sites.described, abundances], axis=1)
    described = described.sort_values(["accession", "position", "modification"])
    by_site = [pd.DataFrame(found, sites.measured).reindex(described.index) for found in results]
    table = stacked(described, tested.models.pairs, [dict(part.items()) for part in by_site])
    last = [name for name in described if name not in SITE_COLUMNS]
    return _finished(table, SITE_COLUMNS, last, "Sites", journal)


def _finished(
    table: pd.DataFrame, first: list[str], last: list[str], subject: str, journal: Journal
) -> pd.DataFrame:
    first = [name for name in first if name in table]
    summarise_calls(table, "q_value", f"{subject} that differ", journal)
    summarise_calls(table, "usage_q_value", f"{subject} that differ beyond their protein", journal)
    if len(table) and table["usage_p_value"].isna().all() and table["p_value"].notna().any():
        journal.info(f"{subject} have no usage, as no protein has other peptides without a site.")
    return table[[*first, *(name for name in table if name not in (*first, *last)), *last]]


def _report_sites(sites: Sites, database: Database, least: float, journal: Journal) -> None:
    if sites.unplaced:
        journal.warn(
            f"{database.name} lacks {counted(sites.unplaced, 'modified peptide')}, whose sites "
            "are left out. Give the FASTA that was searched; -out_peptides has them all."
        )
    if not (count := len(sites.described)):
        journal.warn(
            "There is no modification site. Search with the modification as a variable one, or "
            "name it with -site_modifications."
        )
    elif sites.described["localisation"].isna().all():
        journal.info(
            f"Found {counted(count, 'site')}. The input has no localisation probabilities, so "
            "their positions are the search engine's."
        )
    else:
        journal.info(
            f"Found {counted(count, 'site')}. {count - len(sites.measured):,} have a localisation "
            f"probability below {least:g} in every run, and are marked and not tested."
        )
