"""The default test for spectral counts: a quasi-Poisson score test with moderated dispersion."""

from collections.abc import Iterator, Sequence

import numpy as np

from abundia.comparison.pairs import Layout, summing
from abundia.comparison.statistics import moderate, ratio, t_to_z, two_sided
from abundia.data.arrays import Floats

# Dynamic exclusion makes counts steadier than Poisson, but a few equal ones must not seem exact.
_MIN_DISPERSION = 0.25


def compare_counts(
    counts: Floats, exposure: Floats, layout: Layout, pairs: Sequence[tuple[int, int]]
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each (case, control): every group's log2 fold change, its standard error and p-value.

    `counts` are groups by samples, and `exposure` is each sample's relative depth. Batches are
    strata, and the fold change is Mantel and Haenszel's rate ratio.
    """
    dispersion, df = _dispersion(counts, exposure, layout)
    by_batch = summing(layout.batch, layout.batches).T
    for pair in pairs:
        sides = [layout.condition == code for code in pair]
        case, control = ((counts * side) @ by_batch for side in sides)
        case_size, control_size = ((exposure * side) @ by_batch for side in sides)
        share = ratio(case_size, case_size + control_size) * (control_size > 0)
        rest = (1 - share) * (share > 0)
        above, below = case @ rest, control @ share
        variance = (case + control) @ (share * rest) * dispersion
        distance = np.maximum(np.abs(above - below) - 0.5, 0)  # continuity correction
        z = t_to_z(ratio(distance, np.sqrt(variance), np.nan), df)
        with np.errstate(divide="ignore", invalid="ignore"):
            change = np.log2(above / below)
        yield change, np.sqrt(ratio(variance, above * below, np.nan)) / np.log(2), two_sided(z)


def _dispersion(counts: Floats, exposure: Floats, layout: Layout) -> tuple[Floats, Floats]:
    """Pearson's dispersion about rate(condition) x rate(batch), moderated along the mean count."""
    by_condition = summing(layout.condition, len(layout.conditions)).T
    by_batch = summing(layout.batch, layout.batches).T
    fitted = np.ones(counts.shape) * exposure
    for _ in range(30):
        fitted *= ratio(counts @ by_condition, fitted @ by_condition)[:, layout.condition]
        fitted *= ratio(counts @ by_batch, fitted @ by_batch)[:, layout.batch]
    parameters = (counts @ by_condition > 0).sum(axis=1) + (counts @ by_batch > 0).sum(axis=1) - 1
    df = np.maximum((fitted > 0).sum(axis=1) - parameters, 0) * counts.any(axis=1) * 1.0
    pearson = ratio(ratio((counts - fitted) ** 2, fitted).sum(axis=1), df, np.nan)
    # Replicates that agree exactly are still evidence, of a small dispersion.
    pearson = np.maximum(pearson, _MIN_DISPERSION / 4)
    dispersion, df = moderate(pearson, df, [np.log(counts.mean(axis=1) + 1e-3)])
    return np.maximum(dispersion, _MIN_DISPERSION), df
