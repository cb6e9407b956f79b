"""Comparing conditions from start to end: the comparison table."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from abundia.comparison.counts import compare_counts
from abundia.comparison.linear_model import fit_conditions
from abundia.comparison.moderated import compare_intensities
from abundia.comparison.pairs import Layout, layout_of, summing
from abundia.comparison.statistics import benjamini_hochberg
from abundia.data.arrays import Flags, Floats, Integers
from abundia.data.journal import Journal, listed
from abundia.data.membership import find_membership
from abundia.data.quantities import Quantities

Pair = tuple[str, str]


def usable_samples(
    samples: pd.DataFrame, pairs: Sequence[Pair], journal: Journal
) -> tuple[pd.DataFrame, list[Pair]]:
    """The samples, without batches that are confounded, and the pairs that have samples."""
    present = set(samples["condition"])
    if empty := sorted({name for pair in pairs for name in pair} - present):
        journal.warn(f"The condition {listed(empty)} has no signal and is not compared.")
    pairs = [pair for pair in pairs if present.issuperset(pair)]
    if not pairs:
        return samples, pairs
    layout, ones = layout_of(samples, sorted(present)), np.ones((1, len(samples)))
    fit = fit_conditions(ones, ones, layout)
    for pair in pairs:
        if np.isnan(fit.contrast(*map(layout.conditions.index, pair))[0][0]):
            journal.warn(
                f"No batch links {pair[0]} and {pair[1]}, so batches are ignored: "
                "a difference between conditions may be one between batches."
            )
            return samples.assign(batch=""), pairs
    return samples, pairs


def compare_moderated(
    quantities: Quantities,
    included: Flags,
    groups: pd.DataFrame,
    samples: pd.DataFrame,
    pairs: Sequence[Pair],
    journal: Journal,
) -> Iterator[dict[str, Floats]]:
    """Each pair's columns of the comparison table, from the `included` species.

    `samples` has each one's `raw_total`, the sum of its signal before normalisation.
    """
    layout = layout_of(samples, sorted(set(samples["condition"])))
    codes = [(layout.conditions.index(a), layout.conditions.index(b)) for a, b in pairs]
    columns = pd.Index(quantities.samples).get_indexer(samples.index)
    row, group = _witnesses(quantities.species[included], groups)
    signal = np.nan_to_num(quantities.signal[np.ix_(np.flatnonzero(included)[row], columns)])
    totals = summing(group, len(groups)) @ signal
    ones = np.ones((1, len(samples)))
    replicated = fit_conditions(ones, ones, layout).df[0] > 0
    if not replicated:
        journal.warn(
            "There are no replicate samples to show how much values vary by chance, so fold "
            "changes come without p-values. Runs of one sample do not count as replicates."
        )
    if quantities.measure == "intensity":
        results = compare_intensities(signal, group, len(groups), layout, codes)
    else:
        exposure = samples["raw_total"].to_numpy() / np.nansum(
            quantities.signal[:, columns], axis=0
        )
        results = compare_counts(totals * exposure, exposure, layout, codes)
    logs = np.log2(np.where(totals > 0, quantities.abundance[:, columns], np.nan))
    for pair, (change, error, p_value) in zip(codes, results, strict=True):
        if not replicated:
            error = p_value = np.full(len(groups), np.nan)
        yield {
            "log2_fold_change": np.where(
                np.isnan(change), _unpaired(logs, totals, layout, pair), change
            ),
            "p_value": p_value,
            "q_value": benjamini_hochberg(p_value),
            "standard_error": np.where(np.isnan(change), np.nan, error),
        }


def comparison_table(
    groups: pd.DataFrame, samples: pd.DataFrame, seen: Flags, results: dict[Pair, dict[str, Floats]]
) -> pd.DataFrame:
    """One row per group and pair. `seen` says which groups have a value in which `samples`."""
    tables = []
    for (case, control), columns in results.items():
        counts = {
            f"{side}_samples": seen[:, (samples["condition"] == name).to_numpy()].sum(axis=1)
            for side, name in (("case", case), ("control", control))
        }
        names = {"accession": groups["accession"].to_numpy(), "case": case, "control": control}
        tables.append(
            pd.DataFrame({**names, **columns, **counts, "members": groups["members"].to_numpy()})
        )
    return pd.concat(tables, ignore_index=True)


def _witnesses(species: pd.DataFrame, groups: pd.DataFrame) -> tuple[Integers, Integers]:
    """Each species speaks for the group with its largest share, and for any that has no other."""
    owners = find_membership(species, groups)
    main = owners.largest()
    orphan = ~np.isin(owners.group, main.group)
    return np.r_[main.row, owners.row[orphan]], np.r_[main.group, owners.group[orphan]]


def _unpaired(logs: Floats, totals: Floats, layout: Layout, pair: tuple[int, int]) -> Floats:
    """For groups with no ion on both sides: the abundances' ratio, infinite if a side has none."""
    means = [
        np.where(totals[:, side].any(axis=1), pd.DataFrame(logs[:, side]).mean(axis=1), -np.inf)
        for side in (layout.condition == code for code in pair)
    ]
    with np.errstate(invalid="ignore"):
        return means[0] - means[1]
