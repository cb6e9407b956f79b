"""Measuring targets: trace, choose the apex, fit, and judge the fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.data.peptides import ISOTOPE_SPACING
from abundia.extraction import milac
from abundia.extraction.apexes import choose_apexes
from abundia.extraction.calibration import Calibration
from abundia.extraction.robust import fit_robust
from abundia.extraction.signals import Signals
from abundia.extraction.traces import Fit, Traces, trace_ions
from abundia.options.extraction import ExtractionOptions

STATUSES = ("fitted", "transferred", "no_signal", "poor_fit", "no_position", "no_ms1")
FITTED, TRANSFERRED, NO_SIGNAL, POOR_FIT, NO_POSITION, NO_MS1 = range(len(STATUSES))
_REACH = 4.5  # sigmas beyond where the apex may lie
# A peak that runs out of its window is sought further off, centred, and then given more room:
# each try's time spread, in typical sigmas, and its widening.
_RETRIES = ((3, 1.0), (1, 1.0), (1, 3.0))
_LEAST_QUALITY, _GOOD_QUALITY = 0.05, 0.8
# Ions per block: enough to keep numpy busy, and few enough to stay in the processor's cache.
_BLOCK, _PROFILE_BLOCK = 1024, 32


@dataclass(frozen=True)
class Meter:
    """Measures tables of targets, as `traces` describes them, in one run."""

    signals: Signals
    calibration: Calibration
    options: ExtractionOptions

    def measure(self, targets: pd.DataFrame, time_spread: float) -> pd.DataFrame:
        """The targets with the columns of `judge`. Apexes lie `time_spread` seconds from them."""
        found = self._measure_blocks(targets, time_spread, 1.0)
        if self.options.method == "robust" and not self.options.rt_window:
            for spread, widening in _RETRIES:
                old = found[found["cut_off"] & (found["status"] != NO_SIGNAL)]
                if old.empty:
                    break
                again = targets.loc[old.index].assign(time=old["apex"])
                new = self._measure_blocks(again, spread * self.calibration.sigma, widening)
                sound = new["fit_quality"] > np.maximum(old["fit_quality"] - 0.05, _GOOD_QUALITY)
                better = new[sound & (new["status"] == FITTED)]
                found.loc[better.index] = better
        return targets.join(found)

    def fit(self, targets: pd.DataFrame, time_spread: float, widening: float) -> tuple[Traces, Fit]:
        """For targets of one voltage. `widening` multiplies the typical width of a peak."""
        voltage, sigma = targets["voltage"].iloc[0], self.calibration.sigma * widening
        reach = self.options.rt_window or _REACH * sigma + 2 * time_spread
        robust = self.options.method == "robust"
        index = self.signals.centroids[voltage]
        traces = trace_ions(index, targets, self.calibration, reach, strongest=robust)
        apexes = choose_apexes(traces, sigma, time_spread)
        if robust:
            return traces, fit_robust(traces, apexes, sigma)
        rate = targets["plus_one"].to_numpy()
        if self.signals.rho is None:
            return traces, milac.fit_centroids(traces, apexes, sigma, rate)
        mz = self.calibration.observed_mz(targets)
        points = milac.profile_points(
            self.signals.profiles[voltage],
            mz,
            ISOTOPE_SPACING / targets["charge"].to_numpy(),
            np.interp(mz, *self.signals.rho),
            targets["time"].to_numpy(),
            reach,
        )
        return traces, milac.fit_profile(points, traces, apexes, sigma, rate)

    def _measure_blocks(
        self, targets: pd.DataFrame, time_spread: float, widening: float
    ) -> pd.DataFrame:
        size, parts = _PROFILE_BLOCK if self.signals.profiles else _BLOCK, []
        for _, rows in targets.sort_values("time", kind="stable").groupby("voltage"):
            for block in (rows.iloc[at : at + size] for at in range(0, len(rows), size)):
                with np.errstate(over="ignore", under="ignore", invalid="ignore"):
                    found = judge(*self.fit(block, time_spread, widening))
                found["apex"] += block["time"].to_numpy()
                parts.append(pd.DataFrame(found, index=block.index))
        return pd.concat(parts).assign(widening=widening).sort_index()


def judge(traces: Traces, fit: Fit) -> dict[str, np.ndarray]:
    """A fit's results, and the evidence that it describes a real ion.

    Under the peak, which ends at 5% of its height: `fit_quality` is the squared cosine between
    the data and the model; `points` counts the observations; `mass_error` is their mean, in units
    of the run's spread; and `before` is the signal one isotope too low, relative to the first.
    """
    top = np.maximum(fit.fitted.max(axis=(0, 2)), 1e-30)[:, None]
    fitted = fit.fitted / top
    elution = fitted.max(axis=0)
    under = elution > 0.05
    observed = traces.intensity / top * under
    seen, agreed = observed > 0, np.minimum(observed, fitted)

    def total(values: np.ndarray) -> np.ndarray:
        return values.sum(axis=(0, 2), dtype=float) + 1e-30

    quality = total(observed * fitted) ** 2 / (total(observed**2) * total(fitted**2 * under))
    points = seen.sum(axis=(0, 2))
    signal = (seen.any(axis=0).sum(axis=1) >= 2) & (points >= 4)
    margin = np.ptp(traces.time, axis=1) / 20
    inside = (fit.apex > traces.time[:, 0] - margin) & (fit.apex < traces.time[:, -1] + margin)
    sound = inside & (fit.sigma < 10 * margin) & (quality > _LEAST_QUALITY) & np.isfinite(fit.area)
    # The cosine is blind to scale, and a fit to other ions' peaks alone has next to no height.
    sound &= top[:, 0] > traces.floor / 100
    status = np.select([~signal, ~sound], [NO_SIGNAL, POOR_FIT], FITTED).astype(np.int8)
    before = (traces.before / top * elution).sum(axis=1) / total(fitted[:1] * elution)
    return {
        "status": status,
        "intensity": np.where(status == FITTED, fit.area, np.nan),
        "apex": fit.apex.astype(float),
        "rt_sigma": np.where(status == FITTED, fit.sigma, np.nan),
        "fit_quality": np.where(signal, np.minimum(quality, 1), np.nan),
        "points": points,
        "mass_error": total(agreed * traces.mass_error) / total(agreed),
        "before": before.astype(float),
        "cut_off": elution[:, [0, -1]].max(axis=1) > 0.1,
    }
