"""Turning matplotlib axes into images that the page embeds."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from abundia.data.arrays import Floats

Axes = Any
BLUE, ORANGE, GREY = "#2166ac", "#d95f02", "#a6a6a6"
WIDE, SMALL = (9.0, 3.0), (4.4, 3.2)
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a user's name is not the start of a formula
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_MOST_LABELS, _MOST_POINTS, _LONGEST_LABEL = 48, 20_000, 28


@dataclass(frozen=True)
class Plot:
    """A PNG as a data URL, and its text for readers who cannot see it."""

    source: str
    description: str
    wide: bool


@dataclass(frozen=True)
class Section:
    """A heading, a few sentences on how to read the plots, and the plots."""

    title: str
    text: str
    plots: Sequence[Plot]


def plot(description: str, draw: Callable[[Axes], None], size: tuple[float, float] = SMALL) -> Plot:
    image = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, dpi=130, layout="constrained")
        draw(figure.add_subplot())
        figure.savefig(image, format="png", metadata={"Software": None})
    encoded = base64.b64encode(image.getvalue()).decode("ascii")
    return Plot(f"data:image/png;base64,{encoded}", description, size == WIDE)


def short(name: object) -> str:
    """A user's name on one line that fits beside an axis."""
    text = " ".join(str(name).split())
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[-half:]}"


def bars(axes: Axes, names: Sequence[str], layers: dict[str, Floats], label: str) -> None:
    """Stacked bars, one per name; the names are left out when there are too many to read."""
    bottom, few = np.zeros(len(names)), len(names) <= _MOST_LABELS
    for (layer, values), colour in zip(layers.items(), (BLUE, ORANGE, GREY), strict=False):
        heights = np.nan_to_num(values)
        if few:
            axes.bar(range(len(names)), heights, bottom=bottom, color=colour, label=layer)
        else:
            edges = np.arange(len(names) + 1)
            axes.stairs(
                bottom + heights, edges, baseline=bottom, fill=True, color=colour, label=layer
            )
        bottom = bottom + heights
    if few:
        axes.set_xticks(range(len(names)), map(short, names), rotation=40, ha="right")
    else:
        axes.set_xlabel("In the order of the design")
    axes.set_ylabel(label)
    if len(layers) > 1:
        axes.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))


def scatter(axes: Axes, x: Floats, y: Floats, colour: str = BLUE) -> None:
    """Points with finite coordinates, thinned evenly where there are too many to tell apart."""
    shown = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    shown = shown[:: 1 + len(shown) // _MOST_POINTS]
    size, alpha = (14, 0.8) if len(shown) < 300 else (5, 0.4)
    axes.scatter(x[shown], y[shown], s=size, alpha=alpha, color=colour, linewidths=0)


def correlation(x: Floats, y: Floats) -> str:
    """Pearson's r over the finite pairs, as a title."""
    both = np.isfinite(x) & np.isfinite(y)
    if both.sum() < 3 or not (np.ptp(x[both]) and np.ptp(y[both])):
        return ""
    return f"r = {np.corrcoef(x[both], y[both])[0, 1]:.2f}"
