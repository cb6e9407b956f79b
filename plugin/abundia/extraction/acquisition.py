"""How a run was acquired, and its MS1 scans as series of frames that can be traced.

A frame is one look at the whole m/z range. It is one scan, or all the mobility scans of one
ramp, or the scans of one cycle that share the range out between them, as BoxCar does. Each FAIMS
voltage has a series of its own. Scans that show something else, such as a lock mass, are left out.
"""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Floats, Integers, expand_ranges
from abundia.data.spectra import Spectra
from abundia.extraction.peak_index import Frames

MIN_FRAMES = 3
Windows = tuple[tuple[float, float], ...]
_RANGE = re.compile(r"([\d.]+)-([\d.]+)")
# What varies in a Thermo filter between scans of one kind: ranges, lock mass, centroiding.
_INCIDENTAL = re.compile(r"\[.*|\b(?:lock|[pc])\b|\s")
# Without stated mobilities, so many scans at one time are a ramp, and not rounded times.
_MIN_IN_RAMP = 5
# Scan windows are part of the method if this share of the scans has them.
_RECURRING = 0.02
_SAME_RANGE = 0.8  # the overlap at which two windows are one kind of scan
_MAX_NESTED_WINDOWS = 8  # no method has more that share a limit
_ANY_RANGE = 1000.0  # m/z: the width of a survey that states no window


@dataclass(frozen=True)
class Acquisition:
    """`series` by FAIMS voltage, which is 0 without FAIMS.

    `stitched` says that scan windows were joined. `left_out` counts the MS1 scans of other kinds.
    """

    series: dict[float, Frames]
    stitched: bool = False
    left_out: int = 0


def arrange_scans(spectra: Spectra) -> Acquisition:
    """Needs the headers of the MS1 scans only."""
    scans = spectra.ms1.reset_index(drop=True)
    scans = scans.assign(windows=_windows(spectra, scans["filter"]), kind=_kinds(scans))
    scans = scans[np.isfinite(scans["retention_time"])]
    scans = scans.sort_values("retention_time", kind="stable")
    series, stitched, left_out = {}, False, 0
    for voltage, own in scans.groupby(_voltages(scans)):
        # The scans of a mobility ramp have one window, whatever they state.
        survey = _survey_scans(
            own if _ramp_starts(own).all() else own.assign(windows=[()] * len(own))
        )
        starts, kept = _ramp_starts(survey), None
        ramp, left_out = not starts.all(), left_out + len(own) - len(survey)
        if not ramp and survey["windows"].nunique() > 1:
            starts, kept = _stitch(spectra, survey)
        if starts.sum() >= MIN_FRAMES:
            series[float(voltage)] = _frames(spectra, survey, starts, kept, ramp)
            stitched |= kept is not None
    return Acquisition(series, stitched, left_out)


def faims_voltages(headers: pd.DataFrame) -> pd.Series:
    """As stated, or as in a Thermo filter; NaN without FAIMS."""
    stated = headers["faims_voltage"]
    if stated.notna().any() or not headers["filter"].str.contains("cv=", regex=False).any():
        return stated
    return headers["filter"].str.extract(r"\bcv=(-?\d+\.?\d*)")[0].astype(float)


def _voltages(scans: pd.DataFrame) -> pd.Series:
    return faims_voltages(scans).fillna(0)


def _windows(spectra: Spectra, filters: pd.Series) -> pd.Series:
    """Each scan's m/z ranges. Converters may state only the span of the boxes in its filter."""
    ranges: dict[int, list[tuple[float, float]]] = {}
    for scan, low, high in [] if _only_observed(spectra) else spectra.windows.round(2).tolist():
        ranges.setdefault(int(scan), []).append((low, high))
    listed = {
        text: [(float(a), float(b)) for a, b in _RANGE.findall(text.partition("[")[2])]
        for text in filters.unique()
    }
    windows = [max(ranges.get(at, []), listed[f], key=len) for at, f in enumerate(filters.tolist())]
    return pd.Series([tuple(sorted(own)) for own in windows], dtype=object)


def _only_observed(spectra: Spectra) -> bool:
    """Whether the stated windows are just the ranges of the peaks, and not the method's.

    Agilent's begin where the method does, and end at the last point.
    """
    fewer, more = sorted(len(np.unique(limits)) for limits in spectra.windows[:, 1:].T)
    if fewer == 1 and more > _MAX_NESTED_WINDOWS:
        return True
    scan = spectra.windows[:, 0].astype(int)
    start, end = spectra.offsets[scan], spectra.offsets[scan + 1]
    filled = end > start
    observed = spectra.mz[np.column_stack([start, end - 1])[filled]]
    same = (np.abs(observed - spectra.windows[filled, 1:]) < 0.01).all(axis=1)
    return bool(2 * same.sum() > len(same))


def _kinds(scans: pd.DataFrame) -> pd.Series:
    """What tells scan types apart: the Thermo filter, the Waters function, or the scan event."""
    if (scans["filter"] != "").any():
        kinds = {text: _INCIDENTAL.sub("", text) for text in scans["filter"].unique()}
        return scans["filter"].map(kinds)
    function = scans["native_id"].str.extract(r"\bfunction=(\d+)")[0]
    return function.fillna(scans["configuration"]).astype(str).str.zfill(3)


def _survey_scans(scans: pd.DataFrame) -> pd.DataFrame:
    """The scans that show the sample's precursors, with windows only where the method has them."""
    text = scans["filter"]
    negative = (scans["polarity"] < 0) | text.str.contains(" - ", regex=False)
    # A trap's scans beside an Orbitrap's, and zoom scans that a precursor triggered.
    for unwanted in (negative, text.str.startswith("ITMS"), text.str.contains(" d ", regex=False)):
        if not unwanted[scans.index].all():
            scans = scans[~unwanted[scans.index]]
    scans = scans.assign(windows=_method_windows(scans["windows"])).dropna(subset="windows")
    return scans[~_is_reference(scans)]


def _method_windows(windows: pd.Series) -> pd.Series:
    """The recurring windows, with near copies of the widest made equal; None for a rare SIM."""
    counts = Counter(windows)
    method = {w for w, n in counts.items() if n >= max(MIN_FRAMES, _RECURRING * len(windows))}
    widest = max(sorted(method or counts), key=_width)

    def confirmed(own: Windows) -> Windows | None:
        if own in method:
            single = len(own) == len(widest) == 1
            common = min(own[0][1], widest[0][1]) - max(own[0][0], widest[0][0]) if single else 0
            return widest if common > _SAME_RANGE * _width(widest) else own
        return widest if not method or _width(own) > min(_width(widest), _ANY_RANGE) / 2 else None

    kinds = {own: confirmed(own) for own in counts}
    return pd.Series([kinds[own] for own in windows], windows.index, object)


def _width(windows: Windows) -> float:
    return sum(high - low for low, high in windows) if windows else np.inf


def _is_reference(scans: pd.DataFrame) -> Flags:
    """Scans of a second kind, such as a lock mass, amid those of the survey.

    A kind with other windows counts only where it is a Waters function, of which the first is
    the survey.
    """
    other = np.zeros(len(scans), bool)
    if scans["kind"].nunique() == 1:
        return other
    waters = scans["native_id"].str.contains("function=", regex=False).any()
    kind, time = scans["kind"].to_numpy(), scans["retention_time"].to_numpy()
    alike = np.zeros(len(scans)) if waters else pd.factorize(scans["windows"])[0]
    for rows in (np.flatnonzero(alike == code) for code in np.unique(alike)):
        names, counts = np.unique(kind[rows], return_counts=True)
        main = kind[rows] == names[0 if waters else counts.argmax()]
        first, last = time[rows][main][[0, -1]]
        for name in names:
            own = rows[(kind[rows] == name) & ~main]
            other[own] = 2 * ((time[own] >= first) & (time[own] <= last)).sum() > len(own)
    return other


def _ramp_starts(scans: pd.DataFrame) -> Flags:
    """Which scans begin a mobility ramp; all of them if each scan is a frame."""
    if scans["native_id"].str.contains(r"\bframe=\d").all():
        frame = scans["native_id"].str.extract(r"\bframe=(\d+)")[0].astype(float).to_numpy()
        return np.diff(frame, prepend=-1) != 0
    time, mobility = scans["retention_time"].to_numpy(), scans["ion_mobility"].to_numpy()
    new_time, steps = np.diff(time, prepend=-np.inf) > 0, np.diff(mobility, prepend=mobility[:1])
    if np.nanmax(np.abs(steps), initial=0) > 0:
        if new_time.mean() <= 0.5:
            return new_time
        rising = (steps > 0).sum() > (steps < 0).sum()
        return (steps < 0 if rising else steps > 0) | (np.arange(len(scans)) == 0)
    return new_time if new_time.mean() <= 1 / _MIN_IN_RAMP else np.ones(len(scans), bool)


def _stitch(spectra: Spectra, scans: pd.DataFrame) -> tuple[Flags, list[Flags]]:
    """Which scans begin a cycle, and the peaks that each scan gives to its cycle's frame."""
    cycles: list[list[Windows]] = []
    for windows in scans["windows"]:
        if not cycles or windows in cycles[-1]:
            cycles.append([])
        cycles[-1].append(windows)
    owners = {cycle: _owners(cycle) for cycle in set(map(tuple, cycles))}
    places = [(at, *owners[tuple(cycle)]) for cycle in cycles for at in range(len(cycle))]
    kept = [
        owner[np.searchsorted(edges, spectra.peaks(scan)[0])] == at
        for scan, (at, edges, owner) in zip(scans.index, places, strict=True)
    ]
    return np.array([at == 0 for at, _, _ in places]), kept


def _owners(cycle: tuple[Windows, ...]) -> tuple[Floats, Integers]:
    """Edges in m/z, and the scan of the cycle that stands for each stretch about them.

    A box is more sensitive than a full scan, and of two boxes that overlap, each loses ions
    towards its own edge. So boxes come first, and then the one that reaches further.
    """
    ranges = [(at, *w) for at, own in enumerate(cycle) for w in own or ((0, 1e6),)]
    scan, low, high = np.array(ranges).T
    limits = np.unique([low, high])
    edges = np.sort(np.r_[limits, (limits[1:] + limits[:-1]) / 2])
    middles = np.r_[edges[0] - 1, (edges[1:] + edges[:-1]) / 2, edges[-1] + 1][:, None]
    depth, span = np.minimum(middles - low, high - middles), np.ptp(limits)
    box = (depth > 0) & (high - low < span / 2)
    return edges, scan[(depth + span * box).argmax(axis=1)].astype(int)


def _frames(
    spectra: Spectra, scans: pd.DataFrame, starts: Flags, kept: list[Flags] | None, ramps: bool
) -> Frames:
    rows, first = scans.index.to_numpy(), np.flatnonzero(starts)
    counts = np.diff(spectra.offsets)[rows]
    peaks: slice | Integers = slice(None)
    if not np.array_equal(rows, np.arange(len(spectra.offsets) - 1)) or kept is not None:
        peaks = expand_ranges(spectra.offsets[rows], counts)[1]
        if kept is not None:
            peaks, counts = peaks[np.concatenate(kept)], np.array([k.sum() for k in kept])
    mobility = None if spectra.mobility is None else spectra.mobility[peaks]
    if ramps and mobility is None and scans["ion_mobility"].notna().all():
        mobility = scans["ion_mobility"].to_numpy(np.float32).repeat(counts)
    times = np.add.reduceat(scans["retention_time"].to_numpy(), first)
    return Frames(
        times=times / np.diff(first, append=len(rows)),
        offsets=np.r_[0, np.cumsum(np.add.reduceat(counts, first))],
        mz=spectra.mz[peaks],
        intensity=spectra.intensity[peaks],
        mobility=mobility,
    )
