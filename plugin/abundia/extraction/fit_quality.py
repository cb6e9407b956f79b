"""Judging a fit: whether it stands, how sure it is, and the evidence that it is the ion's."""

import numpy as np

from abundia.data.arrays import Floats
from abundia.extraction.apexes import Apexes
from abundia.extraction.calibration import Calibration
from abundia.extraction.traces import ElutionFit, IsotopeTraces

STATUSES = (
    "fitted", "transferred", "no_signal", "poor_fit", "no_position", "no_ms1",
    "interfered", "shared",
)  # fmt: skip
FITTED, TRANSFERRED, NO_SIGNAL, POOR_FIT, NO_POSITION, NO_MS1, INTERFERED, SHARED = range(8)
_PEAK_BASE = 0.05  # the part of its height at which a peak ends
_MIN_PEAKS, _MIN_SCANS = 4, 2  # fewer may be noise, and say nothing of the shape
# The relative error of an area whose scans are one sigma apart. It grows with the square of the
# gap, since real peaks are not smooth enough to be known between scans.
_SAMPLING_ERROR = 0.1
_CLEAR_PEAK = 5  # floors: a peak this high is not missed by chance


def assess_fit(
    traces: IsotopeTraces, apexes: Apexes, fit: ElutionFit, run: Calibration
) -> dict[str, np.ndarray]:
    """The results of `fit`, with its `status` and what the data under the peak show.

    `fit_quality` is their squared cosine with the model, and `points` their number. `ppm` is
    their mean mass error, and `mass_error` the same in standard deviations. `preceding` is the
    signal one isotope too low, relative to the main one. `gaps` is the share of scans that lack
    a clear peak.
    """
    top = np.maximum(fit.fitted.max(axis=(0, 1)), np.float32(1e-30))
    elution, floor = fit.fitted.max(axis=0) / top, np.maximum(traces.floor / top, 1e-6)
    scale = (under := elution > _PEAK_BASE) / top
    observed, fitted = (traces.intensity - fit.baseline) * scale, fit.fitted * scale
    seen = traces.seen * under
    agreed, peaks = np.minimum(observed.clip(0, np.inf), fitted), seen * traces.scans
    # A peak that is expected below the floor is not missed.
    filled = observed + (1 - seen) * np.minimum(fitted + fit.baseline * scale, traces.limit / top)

    quality = _total(filled * fitted) ** 2 / (_total(filled**2) * _total(fitted**2))
    points = _total(peaks).round()
    signal = (peaks.max(axis=0).sum(axis=0).round() >= _MIN_SCANS) & (points >= _MIN_PEAKS)
    # The cosine is blind to scale, and a fit to other ions' peaks alone has next to no height.
    sound = _is_inside(traces, fit) & (floor.min(axis=0) < 3)
    sound &= np.isfinite(fit.area) & np.isfinite(fit.variance)
    status = np.select([~signal, ~sound], [NO_SIGNAL, POOR_FIT], FITTED).astype(np.int8)

    ppm = _total(agreed * traces.mass_error) / _total(agreed)
    mobility = np.nan if traces.mobility is None else traces.mobility
    cycle = (traces.time[-1] - traces.time[0]) / traces.scans[1:].sum(axis=0)
    clear = (fitted[0] > _CLEAR_PEAK * floor) & (elution > 0.5)
    return {
        "status": status,
        "intensity": np.where(status == FITTED, fit.area, np.nan),
        "variance": fit.variance + (_SAMPLING_ERROR * (cycle / fit.sigma) ** 2) ** 2,
        "apex": fit.apex.astype(float),
        "rt_sigma": np.where(status == FITTED, fit.sigma, np.nan).astype(float),
        "skew": fit.skew,
        "breadth": fit.breadth,
        "breadth_variance": fit.breadth_variance,
        "breadth_precision": fit.breadth_precision,
        "covariance": fit.covariance,
        "fit_quality": np.where(signal, np.minimum(quality, 1), np.nan),
        "points": points,
        "ppm": ppm,
        "mass_error": ppm
        / np.sqrt(run.mean_mass_variance(_total(agreed * (traces.scans / floor)))),
        "preceding": (traces.preceding * scale * elution).sum(axis=0)
        / _total(fitted[:1] * elution),
        "found_mobility": _total(agreed[:1] * mobility) / _total(agreed[:1]),
        "gaps": (clear * (1 - seen[0])).sum(axis=0) / clear.sum(axis=0),
        "reached": apexes.reached,
        "cut_off": elution[[0, -1]].max(axis=0) > 2 * _PEAK_BASE,
    }


def _total(values: Floats) -> Floats:
    return values.sum(axis=(0, 1)).astype(float) + 1e-30


def _is_inside(traces: IsotopeTraces, fit: ElutionFit) -> np.ndarray:
    """Whether the apex is in the window or just beyond it, and sigma under half of its length."""
    margin = (traces.time[-1] - traces.time[0]) / 20
    inside = (fit.apex > traces.time[0] - margin) & (fit.apex < traces.time[-1] + margin)
    return inside & (fit.sigma < 10 * margin)
