"""The report's sections on runs, protein probabilities and MS1 fits."""

from functools import partial

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis
from abundia.data.fits import ExampleFit
from abundia.report.drawing import BLUE, ORANGE, WIDE, Axes, Section, bars, plot, short


def runs(analysis: Analysis) -> Section | None:
    ions, quantities = analysis.ions, analysis.details.quantities
    if ions is None or analysis.design is None or quantities is None:
        return None
    names = analysis.design["run"].tolist()
    measured = ions[quantities.measure].notna()
    moved = ions.get("status", pd.Series("", ions.index)) == "transferred"
    kinds = {
        "identified and measured": measured & ~moved,
        "matched from other runs": measured & moved,
        "identified, without a value": ~measured & ~moved,
    }
    counts = pd.DataFrame(kinds).groupby(ions["run"].astype("str")).sum().reindex(names)
    layers = {name: counts[name].to_numpy(float) for name in kinds if counts[name].any()}
    found = np.isfinite(quantities.abundance)
    missing = {"missing": 100 * (1 - found.sum(axis=0) / max(found.any(axis=1).sum(), 1))}
    by_run = partial(bars, names=names, layers=layers, label="Ions")
    by_sample = partial(
        bars, names=quantities.samples, layers=missing, label="Proteins missing (%)"
    )
    plots, gaps = [plot("Ions per run", by_run, WIDE)], "Every protein has a value in every sample."
    if missing["missing"].any():
        plots.append(plot("Missing proteins per sample", by_sample, WIDE))
        gaps = "Missing values stay empty: none is filled in."
    return Section(
        "Identifications and missing values",
        "An ion is a peptide in one charge state. Runs should be about equally high; a low bar "
        f"points to a poor injection or search. {gaps}",
        plots,
    )


def probabilities(analysis: Analysis) -> Section | None:
    groups = analysis.details.groups
    if groups is None or "probability" not in groups or groups["probability"].isna().all():
        return None
    decoy = groups.get("decoy", pd.Series(False, groups.index))

    def draw(axes: Axes) -> None:
        parts = {"targets": groups["probability"][~decoy], "decoys": groups["probability"][decoy]}
        parts = {name: values.dropna() for name, values in parts.items() if len(values)}
        colours = (BLUE, ORANGE)[: len(parts)]
        axes.hist(list(parts.values()), np.linspace(0, 1, 21), color=colours, label=list(parts))
        axes.set(xlabel="Probability of being present", ylabel="Protein groups")
        axes.legend()

    text = "Confident proteins gather at 1. " + (
        "Decoys are made-up proteins that can only be found by mistake: they belong near 0."
        if decoy.any()
        else "There are no decoys here to check these probabilities against."
    )
    return Section("Protein probabilities", text, [plot("Protein probabilities", draw, WIDE)])


def fits(analysis: Analysis) -> Section | None:
    if not analysis.details.fits:
        return None
    return Section(
        "Example MS1 fits",
        "Dots are measured isotope peaks and lines the fitted model; an ion's intensity is the "
        "area under its lines. Dots far above a line usually belong to another ion.",
        [plot(f"Fit of {f.sequence}", partial(_draw_fit, f)) for f in analysis.details.fits],
    )


def _draw_fit(fit: ExampleFit, axes: Axes) -> None:
    for isotope in range(min(fit.observed.shape[1], 3)):
        colour = (BLUE, ORANGE, "#1b9e77")[isotope]
        axes.plot(fit.time, fit.observed[:, isotope], ".", color=colour, markersize=4)
        axes.plot(fit.time, fit.fitted[:, isotope], color=colour, label=f"M+{isotope}")
    title = f"{short(fit.sequence)} ({fit.charge}+) in {short(fit.run)}"
    axes.set(title=title, xlabel="Retention time (s)", ylabel="Intensity")
    axes.legend()
