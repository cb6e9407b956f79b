"""A run's MS1 signal, indexed for tracing."""

from dataclasses import dataclass, field, replace

import numpy as np

from abundia.data.arrays import Floats
from abundia.data.spectra import Spectra
from abundia.extraction.centroids import centroided, gaussian_apexes, is_profile
from abundia.extraction.peak_index import MIN_SCANS, PeakIndex, scans_by_voltage
from abundia.extraction.trends import running_median

_SCANS_FOR_RHO = 50


@dataclass(frozen=True)
class Signals:
    """Indexes by FAIMS voltage. `rho` has the knots of a profile peak's sigma against m/z."""

    centroids: dict[float, PeakIndex]
    profiles: dict[float, PeakIndex] = field(default_factory=dict)
    rho: tuple[Floats, Floats] | None = None


def centroid_signals(spectra: Spectra) -> Signals:
    """From spectra that were centroided while they were read."""
    return Signals({v: PeakIndex(spectra, s) for v, s in scans_by_voltage(spectra).items()})


def profile_signals(spectra: Spectra) -> Signals:
    """From spectra as they are in the file. Only the scans that are profile get into `profiles`."""
    stated = spectra.ms1["representation"].tolist()
    picked = [centroided(spectra.peaks(scan), kind) for scan, kind in enumerate(stated)]
    profile = np.array([is_profile(spectra.peaks(s), kind) for s, kind in enumerate(stated)])
    if not picked:
        return Signals({})
    mz, intensity = map(np.concatenate, zip(*picked, strict=True))
    offsets = np.cumsum([0, *(len(peaks[0]) for peaks in picked)])
    signals = centroid_signals(replace(spectra, offsets=offsets, mz=mz, intensity=intensity))
    series = {v: scans[profile[scans]] for v, scans in scans_by_voltage(spectra).items()}
    if not series or min(map(len, series.values())) < MIN_SCANS:
        return signals
    sample = np.flatnonzero(profile)[:: profile.sum() // _SCANS_FOR_RHO + 1]
    apexes = (gaussian_apexes(spectra.peaks(scan)) for scan in sample)
    centre, height, width = map(np.concatenate, zip(*apexes, strict=True))
    if not (known := np.isfinite(width)).any():
        return signals
    strong = known & (height >= np.quantile(height[known], 0.75))
    profiles = {voltage: PeakIndex(spectra, scans) for voltage, scans in series.items()}
    return Signals(signals.centroids, profiles, running_median(centre[strong], width[strong], 50))
