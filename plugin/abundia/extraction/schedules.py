"""Telling data-independent acquisition (DIA) from data-dependent (DDA), by the MS2 scans."""

import numpy as np
import pandas as pd

from abundia.extraction.acquisition import MIN_FRAMES


def is_data_independent(headers: pd.DataFrame) -> bool:
    """Whether the MS2 scans keep to a schedule of windows, whatever elutes.

    Neither wide windows nor repeated precursors prove that: DDA has both. But DDA follows the
    sample, so it has no fixed order that lasts, and no even spacing.
    """
    scans = headers[headers["level"] == 2].dropna(subset="precursor_mz")
    if scans.empty:
        return _has_all_ion_function(headers)
    centres, window = np.unique(scans["precursor_mz"].round(2), return_inverse=True)
    width, gaps = scans["isolation_width"].median(), np.diff(centres)
    place = pd.Series(np.arange(len(window))).groupby(window)
    lasting = ((place.max() - place.min()).to_numpy()[window] > len(window) / 2).mean() > 0.8
    if width >= 100:  # all ions at once
        return True
    gap = np.median(gaps) if len(gaps) >= 4 else 0
    tiled = gap >= 0.9 and np.mean(np.abs(gaps / gap - 1) < 0.1) > 0.8
    # A window may be written once for each of its mobility scans.
    visits = window[np.diff(window, prepend=-1) != 0]
    cycles = len(visits) / len(centres)
    if tiled and ((cycles >= 3 and lasting) or (len(centres) >= 8 and width >= 0.9 * gap > 4)):
        return True
    if cycles < 3:
        return False
    steps = pd.DataFrame({"window": visits[:-1], "next": visits[1:]}).value_counts()
    ordered = steps.groupby("window").max().sum() > 0.8 * len(visits)
    broad = width > 5 or (np.isnan(width) and len(centres) >= 8 and cycles >= 50)
    return bool(ordered and (lasting or cycles >= 20) and (broad or tiled))


def _has_all_ion_function(headers: pd.DataFrame) -> bool:
    """Waters' MSE alternates two functions, and the second has no precursor."""
    function = headers["native_id"].str.extract(r"\bfunction=(\d+)")[0].dropna().astype(int)
    counts = function[headers["level"] > 0].value_counts()
    return bool(counts.get(1, 0) >= MIN_FRAMES and abs(counts.get(2, 0) / counts[1] - 1) < 0.1)
