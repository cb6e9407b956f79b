"""Telling profile scans from centroided ones, and centroiding them."""

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.data.spectra import Peaks

# Isotopes are evenly spaced too, but up to a charge of 6 they are further apart than this.
_WIDEST_STEP = 0.15
_SAMPLE = 512


def is_profile(mz: Floats, stated: str) -> bool:
    """Whether the points lie on a grid. Files state nothing, or err in either direction."""
    if len(mz) < 12:
        return False
    middle = len(mz) // 2
    steps = np.diff(mz[max(0, middle - _SAMPLE) : middle + _SAMPLE])
    even = np.abs(steps[1:] - steps[:-1]) < 0.05 * steps[1:]
    if stated != "profile":
        even &= steps[1:] < _WIDEST_STEP
    return bool(np.count_nonzero(even) > 0.3 * len(even))


def centroided(peaks: Peaks, stated: str) -> Peaks:
    """A scan's peaks with their heights, whether it came as profile or as centroids."""
    mz, intensity = peaks
    if is_profile(mz, stated):
        return gaussian_apexes(peaks)[:2]
    positive = intensity > 0
    return mz[positive], intensity[positive]


def local_maxima(values: Floats) -> Integers:
    inner = values[1:-1]
    return np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]) & (inner > 0)) + 1


def gaussian_apexes(peaks: Peaks) -> tuple[Floats, Floats, Floats]:
    """Centre, height and sigma of the Gaussian through each local maximum and its neighbours.

    A maximum beside a zero or a gap stays as it is, with NaN for its sigma.
    """
    mz, intensity = peaks
    top = local_maxima(intensity)
    centre, height = mz[top], intensity[top]
    left, right = centre - mz[top - 1], mz[top + 1] - centre
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        rise = np.log(height / intensity[top - 1]) / left
        fall = np.log(height / intensity[top + 1]) / right
        curvature = (rise + fall) / (left + right)
        shift = (rise / curvature - left) / 2
        gain = curvature * shift**2
        # A gain above 1 would mean a peak narrower than the grid.
        sound = (left < 1.5 * right) & (right < 1.5 * left) & (gain < 1)
        return (
            np.where(sound, centre + shift, centre),
            np.where(sound, height * np.exp(gain), height).astype(np.float32),
            np.where(sound, (2 * curvature) ** -0.5, np.nan),
        )
