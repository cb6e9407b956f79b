"""Finding the scans that PSMs came from."""

import numpy as np
import pandas as pd

from abundia.data.arrays import Integers
from abundia.data.spectra import Spectra

# Wide enough for a corrected monoisotopic peak, or for the centre of an isolation window.
_PRECURSOR_TOLERANCE = 3.1
_SAME_TIME = 0.6


def locate_scans(psms: pd.DataFrame, spectra: Spectra) -> Integers:
    """Each PSM's row in the headers, or -1: by native id, else scan number, else time."""
    headers = spectra.headers
    row = _lookup(headers["native_id"], psms["spectrum"])
    stated = headers["native_id"].str.extract(r"\bscan=(\d+)")[0].astype(float)
    numbers = stated.fillna(pd.Series(np.arange(1.0, len(headers) + 1)))
    in_id = psms["spectrum"].str.extract(r"\bscan=(\d+)")[0].astype(float)
    wanted = psms["scan"].where(psms["scan"] > 0, in_id).astype(float)
    row = np.where(row < 0, _lookup(numbers, wanted), row)
    by_time = _nearest_fragment_scan(psms, headers)
    # Cutting or converting a file renumbers its scans; then the time is the better witness.
    doubtful = ~_same_precursor(psms, headers, row) & _same_precursor(psms, headers, by_time)
    return np.where((row < 0) | doubtful, by_time, row)


def share_confirmed(psms: pd.DataFrame, spectra: Spectra) -> float:
    """The share of PSMs whose scan has their precursor m/z; NaN where that cannot be judged."""
    placed = psms["retention_time"].notna() | (psms["scan"] > 0) | (psms["spectrum"] != "")
    psms = psms[psms["mz"].notna() & placed]
    if psms.empty or spectra.headers["precursor_mz"].isna().all():
        return np.nan
    return float(_same_precursor(psms, spectra.headers, locate_scans(psms, spectra)).mean())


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
