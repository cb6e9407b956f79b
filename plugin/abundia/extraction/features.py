"""Measuring targets: trace, choose the apex, fit, and assess the fit."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from abundia.data.peptides import ISOTOPE_SPACING
from abundia.extraction import milac_2011
from abundia.extraction.apexes import Apexes, choose_apexes
from abundia.extraction.baseline import counting_noise, with_baseline
from abundia.extraction.calibration import Calibration
from abundia.extraction.elution_fit import ShapePrior, fit_elution
from abundia.extraction.fit_quality import FITTED, NO_SIGNAL, assess_fit
from abundia.extraction.ms1_index import MS1Index
from abundia.extraction.peak_index import PeakIndex
from abundia.extraction.traces import (
    ElutionFit,
    IsotopeTraces,
    Targets,
    TimeGrid,
    target_arrays,
    trace_ions,
)
from abundia.options.extraction import ExtractionOptions

_REACH = 4.5  # sigmas beyond where the apex may lie
# A peak that runs out of its window is sought further off, and then given more room:
# each try's time spread, in typical sigmas, and its widening.
_RETRIES = ((3, 1.0), (1, 3.0))
_GOOD_QUALITY = 0.8  # below it, such a try has run into other ions
_RETRY_OUTLIER_SHARE = 0.3  # the share of outlying apexes in those tries
# Ions per block: enough to keep numpy busy, and few enough to stay in the processor's cache.
_BLOCK, _PROFILE_BLOCK = 2048, 32
# Numpy copies what it broadcasts, unless rows are longer than its buffer. `errstate` restores it.
_BUFFER = 512


@dataclass(frozen=True)
class FeatureFitter:
    """Measures tables of targets, as `traces` describes them, in one run.

    Targets may have the `log_width` and `extra_skew` that other runs give their ions, against
    the run's typical peak.
    """

    ms1: MS1Index
    calibration: Calibration
    options: ExtractionOptions
    _grids: dict[tuple[PeakIndex, float], TimeGrid] = field(default_factory=dict, init=False)

    def measure(
        self, targets: pd.DataFrame, time_spread: float, outlier_share: float
    ) -> pd.DataFrame:
        """What `assess_fit` gives for each target. Apexes lie `time_spread` seconds from them."""
        columns = target_arrays(targets)
        found = self._measure_blocks(columns, time_spread, outlier_share, 1.0)
        retried = self.options.method == "robust" and not self.options.rt_window
        for spread, widening in _RETRIES if retried else ():
            followed = found["cut_off"] & found["reached"] & (found["status"] != NO_SIGNAL)
            if not len(rows := np.flatnonzero(followed)):
                break
            again = {
                name: values[rows] for name, values in (columns | {"time": found["apex"]}).items()
            }
            new = self._measure_blocks(
                again, spread * self.calibration.sigma, _RETRY_OUTLIER_SHARE, widening
            )
            least = np.maximum(found["fit_quality"][rows] - 0.05, _GOOD_QUALITY)
            better = (new["fit_quality"] > least) & (new["status"] == FITTED)
            if widening > 1:  # its points are coarser, which only a wider peak makes up for
                better &= ~(new["rt_sigma"] < found["rt_sigma"][rows])
            for name, values in found.items():
                values[rows[better]] = new[name][better]
        return pd.DataFrame(found, targets.index)

    def fit(
        self, targets: Targets, time_spread: float, outlier_share: float, widening: float
    ) -> tuple[IsotopeTraces, Apexes, ElutionFit]:
        """For targets of one voltage. `widening` multiplies the typical width of a peak."""
        voltage, sigma = targets["voltage"][0], self.calibration.sigma * widening
        reach = self.options.rt_window or _REACH * sigma + 2 * time_spread
        traces = trace_ions(
            self._grid(self.ms1.centroids[voltage], reach), targets, self.calibration
        )
        if self.options.method == "robust":
            traces = with_baseline(traces)
        apexes = choose_apexes(traces, self.calibration, sigma, time_spread, outlier_share)
        if self.options.method == "robust":
            shapes = self._shapes(targets, widening)
            return traces, apexes, fit_elution(traces, apexes, shapes, self.calibration)
        rate = traces.share[1] / traces.share[0]
        if self.ms1.rho is None:
            return traces, apexes, milac_2011.fit_centroids(traces, apexes, sigma, rate)
        mz = self.calibration.observed_mz(targets)
        points = milac_2011.profile_points(
            self._grid(self.ms1.profiles[voltage], reach),
            mz,
            ISOTOPE_SPACING / targets["charge"],
            np.interp(mz, *self.ms1.rho),
            targets["time"],
        )
        return traces, apexes, milac_2011.fit_profile(points, traces, apexes, sigma, rate)

    def counting_noise(self, targets: pd.DataFrame) -> float:
        """That of the run, from the traces of some of its ions."""
        voltage = targets["voltage"].mode().iloc[0]
        grid = self._grid(self.ms1.centroids[voltage], 2 * _REACH * self.calibration.sigma)
        own = target_arrays(targets[targets["voltage"] == voltage])
        return counting_noise(trace_ions(grid, own, self.calibration))

    def _grid(self, index: PeakIndex, reach: float) -> TimeGrid:
        if (index, reach) not in self._grids:
            fine = self.options.method != "robust" or bool(self.options.rt_window)
            self._grids[index, reach] = TimeGrid(index, reach, fine)
        return self._grids[index, reach]

    def _shapes(self, targets: Targets, widening: float) -> ShapePrior:
        typical = self.calibration
        sigma = typical.sigma_at(targets["time"])
        skew = np.full(len(sigma), typical.skew)
        if "log_width" in targets:
            sigma = sigma * np.exp(targets["log_width"])
            skew = skew + targets["extra_skew"]
        spreads = typical.width_spread * widening, typical.skew_spread
        return ShapePrior(sigma.astype(np.float32), skew, *spreads, widening)

    def _measure_blocks(
        self, targets: Targets, time_spread: float, outlier_share: float, widening: float
    ) -> dict[str, np.ndarray]:
        size, parts = _PROFILE_BLOCK if self.ms1.profiles else _BLOCK, []
        order = np.lexsort((targets["time"], targets["voltage"]))
        for own in np.split(order, np.flatnonzero(np.diff(targets["voltage"][order])) + 1):
            for at in range(0, len(own), size):
                block = {name: values[own[at : at + size]] for name, values in targets.items()}
                with np.errstate(all="ignore"):
                    np.setbufsize(_BUFFER)
                    fit = self.fit(block, time_spread, outlier_share, widening)
                    parts.append(assess_fit(*fit, self.calibration))
                parts[-1]["apex"] += block["time"]
        back = np.argsort(order)
        found = {name: np.concatenate([part[name] for part in parts])[back] for name in parts[0]}
        return found | {"widening": np.full(len(order), widening)}
