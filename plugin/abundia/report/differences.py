"""The report's sections on differences between conditions, and on the two diagnostics."""

from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis
from abundia.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    WIDE,
    Axes,
    Section,
    bars,
    plot,
    scatter,
    short,
)

# Keeps the file small however many conditions there are.
_MOST_PAIRS = 45
_MOST_COHORT_PLOTS = 12


def volcanoes(analysis: Analysis) -> Section | None:
    table = analysis.comparison
    if table is None or table["p_value"].isna().all():
        return None
    pairs = table.groupby(["case", "control"], sort=False)
    text = (
        "Each dot is a protein. Coloured ones differ at q ≤ 0.05: about one in twenty of them is "
        "expected to be a false alarm. Triangles at the edge were seen in one condition only."
    )
    if pairs.ngroups > _MOST_PAIRS:
        text += f" These are the first {_MOST_PAIRS} of {pairs.ngroups} comparisons."
    plots = [
        plot(f"{case} against {control}", partial(_draw_volcano, rows))
        for (case, control), rows in islice(pairs, _MOST_PAIRS)
    ]
    return Section("Differences between conditions", text, plots)


def _draw_volcano(rows: pd.DataFrame, axes: Axes) -> None:
    change, height = rows["log2_fold_change"].to_numpy(), -np.log10(rows["p_value"].to_numpy())
    called = (rows["q_value"] <= 0.05).to_numpy()
    up, down = called & (change > 0), called & (change < 0)
    edge = 1.1 * np.abs(change[np.isfinite(change)]).max(initial=1)
    for chosen, colour in ((~called, GREY), (up, ORANGE), (down, BLUE)):
        scatter(axes, change[chosen], height[chosen], colour)
        for sign, marker in ((1, ">"), (-1, "<")):
            alone = height[chosen & (change == sign * np.inf)]
            axes.scatter(np.full(len(alone), sign * edge), alone, s=14, color=colour, marker=marker)
    case, control = (short(rows[side].iloc[0]) for side in ("case", "control"))
    axes.set(
        title=f"{case} against {control}\n{up.sum():,} up, {down.sum():,} down",
        xlabel="log2 fold change",
        ylabel="-log10 p-value",
        xlim=(-1.05 * edge, 1.05 * edge),
    )


def cleavage(analysis: Analysis) -> Section | None:
    table = analysis.details.cleavage
    if table is None or not table["semi_specific"].any():
        return None
    measures = {
        "Semi-specific species": table["semi_specific"],
        "Their share of the signal (%)": 100 * table["signal_share"],
    }
    names = table["run"].tolist()
    return Section(
        "Semi-tryptic species",
        "Peptides with an end that the enzyme does not explain. More of them in one condition "
        "suggest another protease at work, which can pass for a change in abundance; "
        "-exclude_semi_specific leaves them out of the tests.",
        [
            plot(
                label,
                partial(bars, names=names, layers={label: v.to_numpy(float)}, label=label),
                WIDE,
            )
            for label, v in measures.items()
        ],
    )


def competition(analysis: Analysis) -> Section | None:
    table = analysis.details.competition
    if table is None or table.empty:
        return None
    pairs = islice(table.groupby(["case", "control"], sort=False), _MOST_COHORT_PLOTS)
    return Section(
        "Ion competition",
        "The statistic w is negative where a species is lower in the case. Species of the zero "
        "cohort elute together with a competitor, and those of the positive cohort apart. If the "
        "zero cohort lies further left, the competitors suppress their signal.",
        [plot(f"w in {a} against {b}", partial(_draw_cohorts, rows)) for (a, b), rows in pairs],
    )


def _draw_cohorts(rows: pd.DataFrame, axes: Axes) -> None:
    edges = np.linspace(-1, 1, 11)
    for cohort, colour in (("zero", ORANGE), ("positive", BLUE), ("missing", GREY)):
        w = rows["w"][rows["cohort"] == cohort].clip(-1, 1)
        if len(w):
            label = f"{cohort}: {len(w):,}, mean {w.mean():.2f}"
            axes.stairs(100 * np.histogram(w, edges)[0] / len(w), edges, color=colour, label=label)
    case, control = (short(rows[side].iloc[0]) for side in ("case", "control"))
    axes.set(title=f"{case} against {control}", xlabel="w", ylabel="Species (%)")
    axes.legend()
