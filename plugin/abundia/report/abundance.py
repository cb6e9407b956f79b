"""The report's sections on abundances, peptide response and replicates."""

from functools import partial

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis, reported_groups
from abundia.data.design import samples_of
from abundia.data.membership import find_membership
from abundia.report.drawing import (
    BLUE,
    WIDE,
    Axes,
    Section,
    bars,
    correlation,
    plot,
    scatter,
    short,
)


def ranks(analysis: Analysis) -> Section | None:
    if not (quantities := analysis.details.quantities):
        return None
    means = pd.DataFrame(quantities.abundance, analysis.proteins["accession"]).mean(axis=1)
    means = np.log10(means[means > 0].sort_values(ascending=False, kind="stable"))
    if means.empty:
        return None

    def draw(axes: Axes) -> None:
        scatter(axes, np.arange(1.0, len(means) + 1), means.to_numpy())
        top = "Highest:\n" + "\n".join(map(short, means.index[:5]))
        axes.text(1, 1, top, transform=axes.transAxes, ha="right", va="top", color=BLUE)
        axes.set(xlabel="Rank", ylabel="log10 mean abundance")

    unit = "the unit of the standards" if quantities.absolute else "arbitrary units"
    return Section(
        "Abundance by rank",
        f"The proteins span {np.ptp(means):.1f} orders of magnitude, in {unit}.",
        [plot("Abundance by rank", draw, WIDE)],
    )


def response(analysis: Analysis) -> Section | None:
    quantities = analysis.details.quantities
    if quantities is None or quantities.log_response is None:
        return None
    owners = find_membership(quantities.species, reported_groups(analysis))
    row, group = owners.row[owners.unique], owners.group[owners.unique]
    level = np.log10(quantities.abundance[group]) + quantities.log_response[row, None] / np.log(10)
    signal = np.log10(quantities.signal[row])
    observed = pd.DataFrame(signal).mean(axis=1)
    predicted = pd.DataFrame(np.where(np.isfinite(signal), level, np.nan)).mean(axis=1)
    several = predicted.groupby(group).transform("count") >= 3
    if not several.any():
        return None
    pairs = {"All ions": (predicted + (observed - predicted).median(), observed)}
    x, y = ((v - v.groupby(group).transform("mean"))[several] for v in (predicted, observed))
    pairs["Within proteins"] = x, y

    def draw(title: str, axes: Axes) -> None:
        x, y = (values.to_numpy() for values in pairs[title])
        scatter(axes, x, y)
        labels = {"xlabel": "log10 predicted signal", "ylabel": "log10 observed signal"}
        axes.set(title=f"{title}  {correlation(x, y)}", **labels)

    return Section(
        "Observed against predicted signal",
        "An ion's signal is modelled as its protein's abundance times a response predicted from "
        "its sequence. The abundances were fitted to these same signals, which flatters the left "
        "plot; the right one removes them, and shows what the sequence alone explains.",
        [plot(title, partial(draw, title)) for title in pairs],
    )


def replicates(analysis: Analysis) -> Section | None:
    quantities = analysis.details.quantities
    if quantities is None or analysis.design is None:
        return None
    logs = pd.DataFrame(np.log2(quantities.abundance).T)
    by_condition = logs.groupby(samples_of(analysis.design)["condition"].to_numpy())
    count = by_condition.transform("count")
    others = (by_condition.transform("sum") - logs) / (count - 1).where(count > 1)
    gaps = (logs - others).abs().median(axis=1).to_numpy()
    if np.isnan(gaps).all():
        return None
    by_sample = partial(
        bars, names=quantities.samples, layers={"gap": gaps}, label="Median log2 gap"
    )

    def draw(sample: int, axes: Axes) -> None:
        x, y = others.iloc[sample].to_numpy(), logs.iloc[sample].to_numpy()
        scatter(axes, x, y)
        labels = {"xlabel": "log2 mean of its replicates", "ylabel": "log2 abundance"}
        axes.set(title=f"{short(quantities.samples[sample])}  {correlation(x, y)}", **labels)

    ends = {"The best sample": int(np.nanargmin(gaps)), "The worst sample": int(np.nanargmax(gaps))}
    return Section(
        "Replicate agreement",
        "Each sample's typical gap to the other samples of its condition; 0.25 is about 20%. "
        "One that stands out may be mislabelled or degraded. Below are the best and the worst.",
        [
            plot("Gap to replicates", by_sample, WIDE),
            *(plot(n, partial(draw, at)) for n, at in ends.items()),
        ],
    )


def counts_against_intensity(analysis: Analysis) -> Section | None:
    ions = analysis.ions
    if ions is None or not {"spectral_count", "intensity"} <= set(ions):
        return None
    owners = find_membership(ions, reported_groups(analysis)).largest()
    sums = ions[["spectral_count", "intensity"]].iloc[owners.row].groupby(owners.group).sum()
    x, y = np.log10(sums[(sums > 0).all(axis=1)].to_numpy()).T
    if not len(x):
        return None

    def draw(axes: Axes) -> None:
        scatter(axes, x, y)
        axes.set(title=correlation(x, y), xlabel="log10 spectra", ylabel="log10 summed intensity")

    plots, table = [plot("Counts against intensity", draw)], analysis.comparison
    taus = [f"tau_{measure}_species" for measure in ("spectral_count", "intensity")]
    if table is not None and set(taus) <= set(table):

        def draw_tau(axes: Axes) -> None:
            scatter(axes, *table[taus].to_numpy().T)
            axes.set(xlabel="tau from spectral counts", ylabel="tau from ion abundance")

        plots.append(plot("Tau from both measures", draw_tau))
    return Section(
        "Spectral counts against ion abundance",
        "Two measures of each protein. Counts are coarse for scarce proteins and level off for "
        "plentiful ones, so intensities are used where there are any.",
        plots,
    )
