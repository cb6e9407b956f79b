"""Finding the scans that PSMs came from, and how those scans were acquired."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats, Integers
from abundia.data.spectra import Spectra
from abundia.data.spectrum_ids import scan_numbers

# Wide enough for a corrected monoisotopic peak, or for the centre of an isolation window.
_PRECURSOR_TOLERANCE = 3.1
_SAME_TIME = 0.6
_OTHER_SCALE = 5.0


def locate_scans(psms: pd.DataFrame, spectra: Spectra) -> Integers:
    """Each PSM's row in the headers, or -1: by native id, else scan number, else time."""
    headers = spectra.headers
    row = np.where(psms["spectrum"] == "", -1, _lookup(headers["native_id"], psms["spectrum"]))
    numbers = scan_numbers(headers["native_id"])
    numbers = numbers.fillna(pd.Series(np.arange(1.0, len(headers) + 1)))
    wanted = psms["scan"].where(psms["scan"] > 0, scan_numbers(psms["spectrum"])).astype(float)
    row = np.where(row < 0, _lookup(numbers, wanted), row)
    unsure = ~_same_precursor(psms, headers, row)
    by_time = np.full(len(psms), -1)
    by_time[unsure] = _nearest_fragment_scan(psms[unsure], headers)
    # Cutting or converting a file renumbers its scans; then the time is the better witness.
    doubtful = unsure & _same_precursor(psms, headers, by_time)
    return np.where((row < 0) | doubtful, by_time, row)


@dataclass(frozen=True)
class Placement:
    """Each PSM's time in seconds and FAIMS voltage, NaN where unknown.

    `confirmed` is the share of PSMs whose scan has their precursor m/z, NaN where that cannot be
    judged. `retimed` says that the stated times were not those of the scans, and were replaced.
    """

    time: Floats
    voltage: Floats
    confirmed: float
    retimed: bool


def place_psms(psms: pd.DataFrame, spectra: Spectra) -> Placement:
    """A PSM keeps its stated time, unless it has none or the file's times are on another scale."""
    headers, row = spectra.headers, locate_scans(psms, spectra)
    time, voltage = (
        np.append(headers[name].to_numpy(), np.nan)[row]
        for name in ("retention_time", "faims_voltage")
    )
    stated, same = psms["retention_time"].to_numpy(), _same_precursor(psms, headers, row)
    named = psms["retention_time"].notna() | (psms["scan"] > 0) | (psms["spectrum"] != "")
    judged = (psms["mz"].notna() & named).to_numpy() & headers["precursor_mz"].notna().any()
    retimed = bool((same & (np.abs(stated - time) > _OTHER_SCALE)).sum() > len(psms) / 2)
    return Placement(
        time=np.where(np.isnan(stated) | retimed, time, stated),
        voltage=voltage,
        confirmed=float(same[judged].mean()) if judged.any() else np.nan,
        retimed=retimed,
    )


def is_data_independent(spectra: Spectra) -> bool:
    """Whether the MS2 scans cycle through fixed windows that are wide, or that tile the range."""
    fragments = spectra.headers[spectra.headers["level"] == 2].dropna(subset="precursor_mz")
    centres = np.unique(fragments["precursor_mz"].round(2))
    if not len(centres):
        return False
    cycles, width = len(fragments) / len(centres), fragments["isolation_width"].median()
    gaps = np.diff(centres)
    tiled = len(gaps) >= 4 and np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.1) > 0.8
    unstated = np.isnan(width) and len(centres) >= 8 and cycles >= 50
    return bool(width >= 20 or unstated or (cycles >= 3 and (width > 5 or tiled)))


def _lookup(keys: pd.Series, wanted: pd.Series) -> Integers:
    rows = pd.Series(np.arange(len(keys)), index=keys.to_numpy())
    return rows[~rows.index.duplicated()].reindex(wanted.to_numpy()).fillna(-1).to_numpy(np.intp)


def _nearest_fragment_scan(psms: pd.DataFrame, headers: pd.DataFrame) -> Integers:
    """Of the MS2 scans at a PSM's time, which engines round, the one nearest in precursor m/z."""
    scans = headers.dropna(subset=["retention_time", "precursor_mz"]).sort_values("retention_time")
    if scans.empty:
        return np.full(len(psms), -1)
    times, time = scans["retention_time"].to_numpy(), psms["retention_time"].to_numpy()[:, None]
    near = np.clip(np.searchsorted(times, time) + np.arange(-20, 20), 0, len(times) - 1)
    gap = np.abs(times[near] - time)
    offset = np.abs(scans["precursor_mz"].to_numpy()[near] - psms["mz"].to_numpy()[:, None])
    cost = np.where(gap <= _SAME_TIME, gap + np.nan_to_num(offset), np.inf)
    best = near[np.arange(len(psms)), cost.argmin(axis=1)]
    return np.where(np.isfinite(cost.min(axis=1)), scans.index.to_numpy()[best], -1)


def _same_precursor(psms: pd.DataFrame, headers: pd.DataFrame, row: Integers) -> np.ndarray:
    precursor = np.append(headers["precursor_mz"].to_numpy(), np.nan)[row]
    return np.abs(precursor - psms["mz"].to_numpy()) <= _PRECURSOR_TOLERANCE
