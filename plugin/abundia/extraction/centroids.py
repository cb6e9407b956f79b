"""Telling profile data from centroids, and centroiding them. Both are learned from a whole run.

A smooth profile peak, as an Orbitrap records it, is taken as y = h exp(-(m - c)^2 / 2 rho^2)
through its three highest points, whose logarithms lie on a parabola. Its centroid is (c, h).

A time-of-flight analyser counts ions, so that one weak peak has several maxima, each of which is
a poor guide to its height. Such a profile is smoothed to find the peaks. The counts between two
valleys are then summed, which loses and repeats none, and h is that sum over sqrt(2 pi) rho.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Flags, Floats, Integers
from abundia.data.spectra import Peaks

# Isotopes are evenly spaced too, but up to a charge of 6 they are further apart than this.
_WIDEST_STEP = 0.15
_MIN_COUNT, _SAMPLE = 12, 512  # points: the least that can show a grid, and half of those looked at
# A run is profile if this share of its points is in scans that plainly are. It is ragged if this
# share of its maxima is within a peak's width of the next, where two peaks would show no valley.
_PROFILE_SHARE, _RAGGED_SHARE = 0.2, 0.1
_PEAKS_FOR_WIDTH, _WIDEST_PEAK = 200, 100  # the tallest peaks, and the points on each side of one
_MAX_COUNT = 20  # a point with no neighbour on the grid holds at most so many single ions


@dataclass(frozen=True)
class ProfileGrid:
    """Points are exp(`log_step`) (m/z)^`power` apart, and a peak's `sigma` is so many points.

    `weakest` is the least signal that a point had.
    """

    log_step: float
    power: float
    weakest: float
    sigma: float = 0.0
    ragged: bool = False

    def steps(self, mz: Floats) -> Floats:
        """From each point to the next, in steps of the grid."""
        at = mz[1:].astype(np.float32).clip(1, np.inf)
        return np.diff(mz) / np.exp(self.log_step + self.power * np.log(at))

    def dense(self, peaks: Peaks, longest_gap: int) -> tuple[Integers, Floats]:
        """Each point's place, and the signal at every place: files leave zeros out."""
        steps = np.rint(self.steps(peaks[0])).clip(1, longest_gap).astype(np.int64)
        place = np.cumsum(np.r_[longest_gap, steps])
        signal = np.zeros(place[-1] + longest_gap + 1, np.float32)
        signal[place] = peaks[1].clip(0, np.inf)
        return place, signal


class Centroider:
    """Gives each scan's peaks with their heights, whether it came as profile or as centroids.

    It learns from a `sample` of scans, each kind apart. A kind is what the file states of a scan:
    its representation, and then perhaps its analyser.
    """

    def __init__(self, sample: Sequence[tuple[Peaks, str]]) -> None:
        self._grids = {
            kind: learn_grid([peaks for peaks, own in sample if own == kind], kind)
            for kind in {kind for peaks, kind in sample if len(peaks[0]) >= _MIN_COUNT}
        }

    def __call__(self, peaks: Peaks, kind: str) -> Peaks:
        mz, intensity = peaks
        if (grid := self.profile_grid(peaks, kind)) is not None:
            return _summed_peaks(peaks, grid) if grid.ragged else gaussian_apexes(peaks)[:2]
        if intensity.min(initial=1) > 0:
            return peaks
        return mz[intensity > 0], intensity[intensity > 0]

    def profile_grid(self, peaks: Peaks, kind: str) -> ProfileGrid | None:
        """None for centroids, such as those of a scan that a peak picker did in a profile run."""
        if kind not in self._grids and len(peaks[0]) >= _MIN_COUNT:
            self._grids[kind] = learn_grid([peaks], kind)
        if (grid := self._grids.get(kind)) is None or not len(peaks[0]):
            return None
        top = int(peaks[1].argmax())
        mz, intensity = (values[max(top - 1, 0) : top + 2] for values in peaks)
        joined = ((grid.steps(mz) < 1.5) & (intensity[1:] > 0) & (intensity[:-1] > 0)).any()
        single = grid.ragged and peaks[1][top] <= _MAX_COUNT * grid.weakest
        return grid if joined or single or (not grid.ragged and is_profile(peaks, kind)) else None


def learn_grid(scans: Sequence[Peaks], stated: str) -> ProfileGrid | None:
    """None if the scans are centroided."""
    profile = [peaks for peaks in scans if is_profile(peaks, stated)]
    if sum(len(mz) for mz, _ in profile) <= _PROFILE_SHARE * sum(len(mz) for mz, _ in scans):
        return None
    mz, intensity = map(np.concatenate, zip(*profile, strict=True))
    even = _even_steps(mz, np.inf) & (intensity[1:-1] > 0) & (mz[1:-1] > 0)
    if not even.any():
        return None
    x, y = np.log(mz[1:-1][even]), np.log(np.diff(mz)[1:][even])
    # Chance makes some longer steps even too. Analysers have powers from 0 (a trap) to 2 (FT-ICR).
    low = x <= np.median(x)
    (x0, y0), (x1, y1) = (
        (np.median(x[half]), np.median(y[half])) for half in (low, ~low | low.all())
    )
    power = float(np.clip((y1 - y0) / (x1 - x0), 0, 2)) if x1 - x0 > 0.01 else 0.5
    weakest = float(intensity[intensity > 0].min())
    grid = ProfileGrid(float(np.median(y - power * x)), power, weakest)
    signal = np.concatenate([grid.dense(peaks, 8)[1] for peaks in profile])
    sigma, top = _peak_sigma(signal), _local_maxima(signal)
    ragged = np.count_nonzero(np.diff(top) < 2 * sigma) > _RAGGED_SHARE * len(top)
    return ProfileGrid(grid.log_step, power, weakest, sigma, bool(ragged))


def _peak_sigma(signal: Floats) -> float:
    """In points: the median area over height of the tallest peaks, as that of a Gaussian."""
    smooth = np.pad(np.convolve(signal, [0.25, 0.5, 0.25]), _WIDEST_PEAK)
    top = _local_maxima(smooth)
    top = top[np.argsort(-smooth[top], kind="stable")[:_PEAKS_FOR_WIDTH]]
    shape = smooth[top[:, None] + np.arange(-_WIDEST_PEAK, _WIDEST_PEAK + 1)] / smooth[top, None]
    stretch = np.cumsum(shape < 0.05, axis=1)
    breadth = (shape * (stretch == stretch[:, _WIDEST_PEAK, None])).sum(axis=1)
    # The smoothing added a variance of 1/2.
    return float(np.sqrt(max(np.median(breadth) ** 2 / (2 * np.pi) - 0.5, 0.25)))


def _summed_peaks(peaks: Peaks, grid: ProfileGrid) -> Peaks:
    reach = int(3 * grid.sigma) + 1
    place, signal = grid.dense(peaks, 2 * reach + 2)
    rise = np.diff(_smoothed(signal, grid.sigma, reach))
    # The signal is 0 at both ends, so its turns are a valley and a top, by turns.
    rising = rise > 0
    valleys, top = np.flatnonzero(rising[1:] != rising[:-1]).reshape(-1, 2).T + 1
    total = np.add.reduceat(signal, valleys) if len(top) else top
    centre = top + 0.5 * (rise[top - 1] + rise[top]) / (rise[top - 1] - rise[top])
    # A peak's centre lies between two of its points, or at its only one.
    mz = np.interp(centre, place, peaks[0])
    height = (total / (np.sqrt(2 * np.pi) * grid.sigma)).astype(np.float32)
    return mz[height > 0], height[height > 0]


def _smoothed(signal: Floats, sigma: float, reach: int) -> Floats:
    """By a Gaussian, but for `reach` points at each end. `np.convolve` takes five times as long."""
    smooth, end = signal.copy(), len(signal) - reach
    for shift in range(1, reach + 1):
        pair = signal[reach - shift : end - shift] + signal[reach + shift : end + shift]
        pair *= math.exp(-0.5 * (shift / sigma) ** 2)
        smooth[reach:end] += pair
    return smooth


def is_profile(peaks: Peaks, stated: str) -> bool:
    """Whether one scan's points plainly lie on a grid. Files state nothing, or err either way."""
    mz, intensity = peaks
    if len(mz) < _MIN_COUNT:
        return False
    widest, middle = np.inf if stated.startswith("profile") else _WIDEST_STEP, len(mz) // 2
    part = slice(max(0, middle - _SAMPLE), middle + _SAMPLE)
    # Centroids may have a grid of zeros left between them, so only points with signal count.
    signal = intensity[part] != 0
    even = (_even_steps(mz[part], widest) & (signal[:-2] | signal[2:]))[signal[1:-1]]
    if np.count_nonzero(even) > 0.3 * len(even):
        return True
    # Where zeros were left out, the grid may show only across the tallest peaks.
    top = min(max(int(intensity.argmax()), 2), len(mz) - 3)
    broad = min(intensity[top - 1], intensity[top + 1]) > intensity[top] / 5
    return bool(broad and _even_steps(mz[top - 2 : top + 3], _WIDEST_STEP).all())


def _even_steps(mz: Floats, widest: float) -> Flags:
    steps = mz[1:] - mz[:-1]
    return (np.abs(steps[1:] - steps[:-1]) < 0.05 * steps[1:]) & (steps[1:] < widest)


def _local_maxima(values: Floats) -> Integers:
    inner = values[1:-1]
    return np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]) & (inner > 0)) + 1


def gaussian_apexes(peaks: Peaks) -> tuple[Floats, Floats, Floats]:
    """Centre, height and sigma of the Gaussian through each local maximum and its neighbours.

    A maximum beside a zero or a gap stays as it is, with NaN for its sigma.
    """
    mz, intensity = peaks
    top = _local_maxima(intensity)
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
