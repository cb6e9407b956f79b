"""The default fit: a tailing elution peak times the peptide's own isotope pattern.

The elution peak is the exponential-Gaussian hybrid of Lan and Jorgenson (2001),
H exp(-z^2 / (2 + s z)) with z = (t - mu) / sigma and skew s. It is fitted by reweighted least
squares, in which signal above the model, as a co-eluting ion adds it, loses its weight.
"""

from functools import cache, partial

import numpy as np

from abundia.data.arrays import Floats, Integers
from abundia.extraction.apexes import Apexes
from abundia.extraction.least_squares import levenberg_marquardt
from abundia.extraction.traces import Fit, Traces

_ROUNDS, _STEPS = 4, 2
_LONGEST_STEP = np.array([1.0, 1.0, 0.4, 0.5])
# Standard deviations of the priors on the apex (in sigmas), on log sigma and on the skew.
_PRIOR = np.array([1.5, 0.25, 0.4])
# A point's noise is these parts of its own height and of the peak's.
_RELATIVE_NOISE, _BASE_NOISE = 0.1, 0.03
# Weights fall to a quarter at this many times the noise, above the model and below it.
_ABOVE, _BELOW = np.float32(1.5), np.float32(3.0)
_ABSENT_WEIGHT = np.float32(0.2)


def fit_robust(traces: Traces, apexes: Apexes, sigma: float) -> Fit:
    """`sigma` is that of a typical peak, towards which poorly determined widths are drawn."""
    height = apexes.height[:, None]
    observed, floor = traces.intensity / height, traces.floor[:, None] / height
    time, share = (traces.time - apexes.time[:, None]) / np.float32(sigma), traces.share[:, :, None]
    absent, own = observed == 0, apexes.own / height
    trust = np.where(absent, _ABSENT_WEIGHT, 1 / (1 + (traces.mass_error / 3) ** 2))
    theta: Floats = np.zeros((len(time), 4))
    for _ in range(_ROUNDS):
        elution, z, _ = _elution(time, theta)
        # Near the apex, signal that the main isotopes agree on is the ion's, whatever its shape.
        expected = np.where(np.abs(z) < 1.5, np.maximum(elution, own), elution) * share
        # An absent peak says only that the signal was below what the instrument records.
        filled = np.where(absent, np.minimum(elution * share, floor), observed)
        peak = np.exp(theta[:, :1]).astype(np.float32) * share.max(axis=0)
        noise = _RELATIVE_NOISE * expected + (_BASE_NOISE * peak + np.minimum(floor, peak) / 2)
        excess = (filled - expected) / noise
        excess /= np.where(excess > 0, _ABOVE, _BELOW)
        weight = trust * share / (noise * (1 + np.minimum(excess**2, 1e6))) ** 2
        # The pattern is fixed, so each scan's isotopes reduce to one value and one weight.
        total = (weight * share).sum(axis=0) + np.float32(1e-20)
        residuals = partial(_residuals, time, (weight * filled).sum(axis=0) / total, np.sqrt(total))
        theta = levenberg_marquardt(residuals, theta, _LONGEST_STEP, _STEPS)
    width = sigma * np.exp(theta[:, 2])
    unit_area = np.interp(np.abs(theta[:, 3]), *_unit_areas())
    return Fit(
        area=apexes.height * np.exp(theta[:, 0]) * width * unit_area,
        apex=apexes.time + sigma * theta[:, 1],
        sigma=width,
        fitted=_elution(time, theta)[0] * height * share,
    )


def _elution(time: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
    """The model for (log H, mu, log sigma, s), with z and z / (2 + s z)."""
    log_height, apex, log_sigma, skew = theta.T.astype(np.float32)[:, :, None]
    z = (time - apex) * np.exp(-log_sigma)
    ratio = z / np.maximum(2 + skew * z, 1e-2)
    return np.exp(log_height - np.minimum(z * ratio, 20)), z, ratio


def _residuals(
    time: Floats, observed: Floats, weight: Floats, theta: Floats, rows: Integers
) -> tuple[Floats, Floats]:
    """The weighted residuals, followed by those of the priors on apex, width and skew."""
    model, z, ratio = _elution(time[rows], theta)
    points, weight = time.shape[1], weight[rows]
    residual = np.empty((len(rows), points + 3), np.float32)
    residual[:, :points] = (observed[rows] - model) * weight
    residual[:, points:] = -theta[:, 1:] / _PRIOR
    jacobian = np.zeros((len(rows), 4, points + 3), np.float32)
    jacobian[:, 0, :points] = model = model * weight
    slope = model * ratio * (2 - theta[:, 3:].astype(np.float32) * ratio)
    jacobian[:, 1, :points] = slope * np.exp(-theta[:, 2:3]).astype(np.float32)
    jacobian[:, 2, :points] = slope * z
    jacobian[:, 3, :points] = model * z * ratio**2
    jacobian[:, 1:, points:] = np.diag(1 / _PRIOR)
    return residual, jacobian


@cache
def _unit_areas() -> tuple[Floats, Floats]:
    """Skews, and the areas under peaks of height 1 and sigma 1 that have them."""
    skews, z = np.linspace(0, 6, 61), np.linspace(-6, 60, 661)
    return skews, np.trapezoid(np.exp(-(z**2) / np.maximum(2 + skews[:, None] * z, 1e-2)), z)
