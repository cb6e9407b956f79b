"""What each part of the default MS1 fit does on real spectra: the figures without that part."""

from contextlib import nullcontext
from unittest.mock import patch

import numpy as np

from benchmarks.datasets.catalogue import folder
from benchmarks.planting import runs as planting
from benchmarks.results import Rows
from benchmarks.suites.extraction import by_abundia

GROUPS = {
    "Identified ions": ("hek293", "qe3", "yeast"),
    "Features of `xl`": ("xl",),
    "Features of `ltqft` and `shew`": ("ltqft", "shew"),
}
# By part: a name in abundia.extraction, and the value that turns the part off.
PARTS = {
    "Nothing": None,
    "The baseline": ("baseline._MIN_FLOORS", np.inf),
    "Telling a peak's tail from a baseline": ("baseline._MIN_SHARE", 0.0),
    "Counting noise": ("features.counting_noise", lambda traces: 0.0),
    "Less weight above the model": ("elution_fit._ABOVE", 3.0),
    "Less weight off the mass": ("elution_fit._OFF_MASS", np.inf),
    "Trust in the peak's core": ("elution_fit._CORE", 0),
    "Joining ripples": ("apexes._MIN_SADDLE", 1.0),
    "Following peaks": ("features._RETRIES", ()),
    "Refusing far or unsure fits": ("identified._without_doubtful", lambda found, run: found),
    "Stopping at three steps, not ten": ("elution_fit._STEPS", 10),
    "Refusing interference": ("consolidation.MAX_INTERFERENCE", 1.0),
}


def diluted() -> Rows:
    """Each cell has the ratios within 0.5 log2, those over twofold off, and the median error."""
    rows: Rows = [{"Left out": part} for part in PARTS]
    for group, names in GROUPS.items():
        errors: dict[str, list[float]] = {part: [] for part in PARTS}
        pairs = (pair for name in names for pair in planting.pairs(folder(f"spectra/{name}")))
        for pair in (pair for pair in pairs if pair.kind == "diluted"):
            for part, switch in PARTS.items():
                with (
                    patch(f"abundia.extraction.{switch[0]}", switch[1]) if switch else nullcontext()
                ):
                    errors[part] += pair.errors(by_abundia)
        for row, found in zip(rows, map(np.array, errors.values()), strict=True):
            row[group] = f"{(found < 0.5).sum():,} / {(found > 1).sum()} / {np.median(found):.3f}"
    return rows


TABLES = (diluted,)
