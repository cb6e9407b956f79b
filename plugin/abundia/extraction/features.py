"""Ion abundances by the feature model of Milac, Randolph and Wang (2011), equation 1.

For centroided data the model is A exp(-(t - mu)^2 / 2 sigma^2) Poisson(k; lambda) at time t and
isotope k, and the abundance is sqrt(2 pi) A sigma times the sum of the Poisson terms.
"""

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.peptides import ISOTOPE_SPACING
from abundia.data.spectra import Spectra
from abundia.options.extraction import ExtractionOptions

_ISOTOPES = np.arange(4)
_LOG_FACTORIAL = np.log([1, 1, 2, 6])
_MASS_PER_HEAVY_ATOM = 1800.0


def measure_ions(ions: pd.DataFrame, spectra: Spectra, options: ExtractionOptions) -> pd.DataFrame:
    """One run's ions with `intensity`, `rt_sigma`, `status`, and the apex as `retention_time`."""
    placed = (ions["mz"].notna() & ions["retention_time"].notna()).to_numpy()
    ions = ions.assign(intensity=np.nan, rt_sigma=np.nan, status="no_position")
    time, traces = _traces(ions[placed], spectra, options)
    profile = traces.sum(axis=2)
    near = profile * np.exp(-0.5 * (3 * time / options.rt_window) ** 2)
    apex = np.arange(len(time)), near.argmax(axis=1)
    height = np.maximum(profile[apex], 1e-9)
    mass = (ions["mz"] * ions["charge"]).to_numpy()[placed]
    sigma = np.full(len(time), options.rt_window / 8)
    start = np.column_stack(
        [0 * mass, time[apex], np.log(sigma), np.log(mass / _MASS_PER_HEAVY_ATOM)]
    )
    theta = fit_features(time, traces / height[:, None, None], start)
    sigma = np.exp(theta[:, 2])
    area = np.sqrt(2 * np.pi) * height * np.exp(theta[:, 0]) * sigma * _poisson(theta).sum(axis=1)
    seen = (profile > 0).sum(axis=1) >= 3
    good = seen & (np.abs(theta[:, 1]) < options.rt_window) & (sigma < options.rt_window)
    ions.loc[placed, "intensity"] = np.where(good, area, np.nan)
    ions.loc[placed, "rt_sigma"] = np.where(good, sigma, np.nan)
    ions.loc[placed, "retention_time"] += np.where(good, theta[:, 1], 0)
    ions.loc[placed, "status"] = np.select([good, seen], ["fitted", "poor_fit"], "no_signal")
    return ions


def fit_features(time: Floats, traces: Floats, theta: Floats, steps: int = 30) -> Floats:
    """Levenberg-Marquardt for all ions at once, on (log A, mu, log sigma, log lambda)."""
    damping = np.full(len(theta), 1e-2)
    cost = ((traces - _model(time, theta)) ** 2).sum(axis=(1, 2))
    for _ in range(steps):
        model, sigma = _model(time, theta), np.exp(theta[:, 2, None, None])
        z = (time[:, :, None] - theta[:, 1, None, None]) / sigma
        excess = _ISOTOPES - np.exp(theta[:, 3, None, None])
        jacobian = np.stack([model, model * z / sigma, model * z**2, model * excess], axis=-1)
        normal = np.einsum("itkp,itkq->ipq", jacobian, jacobian)
        normal += np.eye(4) * (damping[:, None, None] * normal + 1e-9)
        gradient = np.einsum("itkp,itk->ip", jacobian, traces - model)
        step = np.linalg.solve(normal, gradient[:, :, None])[:, :, 0]
        trial = theta + np.clip(step, [-1, -10, -0.5, -0.5], [1, 10, 0.5, 0.5])
        trial_cost = ((traces - _model(time, trial)) ** 2).sum(axis=(1, 2))
        better = trial_cost < cost
        theta, cost = np.where(better[:, None], trial, theta), np.minimum(trial_cost, cost)
        damping *= np.where(better, 0.3, 5)
    return theta


def _poisson(theta: Floats) -> Floats:
    return np.exp(_ISOTOPES * theta[:, 3:] - np.exp(theta[:, 3:]) - _LOG_FACTORIAL)


def _model(time: Floats, theta: Floats) -> Floats:
    z = (time - theta[:, 1:2]) / np.exp(theta[:, 2:3])
    return np.exp(theta[:, :1] - 0.5 * z**2)[:, :, None] * _poisson(theta)[:, None, :]


def _traces(
    ions: pd.DataFrame, spectra: Spectra, options: ExtractionOptions
) -> tuple[Floats, Floats]:
    """Times relative to each identification (ion, scan), and intensities (ion, scan, isotope)."""
    times, centre = spectra.ms1["retention_time"].to_numpy(), ions["retention_time"].to_numpy()
    width = min(len(times), int(2 * options.rt_window * len(times) / max(np.ptp(times), 1)) + 1)
    first = np.clip(np.searchsorted(times, centre) - width // 2, 0, len(times) - width)
    scans = first[:, None] + np.arange(width)
    mz = ions["mz"].to_numpy()[:, None] + _ISOTOPES * ISOTOPE_SPACING / ions[["charge"]].to_numpy()
    stride = 1e5  # above every m/z, so that one sorted key orders peaks by scan and then by m/z
    keys = np.repeat(np.arange(len(times)) * stride, np.diff(spectra.offsets)) + spectra.mz
    running = np.r_[0, np.cumsum(spectra.intensity, dtype=float)]
    wanted, margin = (
        scans[:, :, None] * stride + mz[:, None],
        mz[:, None] * options.mz_tolerance / 1e6,
    )
    low, high = np.searchsorted(keys, wanted - margin), np.searchsorted(keys, wanted + margin)
    return times[scans] - centre[:, None], running[high] - running[low]
