"""Measuring the ions that were identified in a run."""

import numpy as np
import pandas as pd

from abundia.extraction.calibration import calibrate
from abundia.extraction.features import FITTED, NO_MS1, NO_POSITION, Meter
from abundia.extraction.signals import Signals
from abundia.options.extraction import ExtractionOptions

RESULTS = ["status", "intensity", "retention_time", "rt_sigma", "fit_quality", "voltage"]
EXAMPLES = 6
# In units of a typical peak's sigma: how far identifications lie from their apex, and how far
# apart two must be to be traced separately.
_TIME_SPREAD, _SEPARATE = 1.3, 3.0
_MOST_TRIES = 12


def identified_targets(psms: pd.DataFrame, ions: pd.DataFrame, signals: Signals) -> pd.DataFrame:
    """A target for each PSM that can be traced; at every voltage, where its own is not known.

    `psms` have `ion` (a row of `ions`), `probability`, `time` and `voltage`.
    """
    targets = psms[["ion", "probability", "time", "voltage"]].join(ions, on="ion")
    targets = targets.dropna(subset=["time", "mz"])
    known = targets["voltage"].isin(list(signals.centroids))
    anywhere = (targets[~known].assign(voltage=voltage) for voltage in signals.centroids)
    targets = pd.concat([targets[known], *anywhere])
    return targets.sort_values("probability", ascending=False, kind="stable", ignore_index=True)


def calibrated_meter(signals: Signals, targets: pd.DataFrame, options: ExtractionOptions) -> Meter:
    best = targets.drop_duplicates(["ion", "voltage"])
    return Meter(signals, calibrate(signals.centroids, best, options.mz_tolerance), options)


def measure_identified(meter: Meter, targets: pd.DataFrame) -> pd.DataFrame:
    """Each ion's strongest sound feature, of those that its identifications point to."""
    sigma = meter.calibration.sigma
    since_best = targets["time"] - targets.groupby("ion")["time"].transform("first")
    places = targets.assign(place=np.round(since_best / (_SEPARATE * sigma)))
    places = places.drop_duplicates(["ion", "voltage", "place"]).groupby("ion").head(_MOST_TRIES)
    found = meter.measure(places, _TIME_SPREAD * sigma)
    merit = (found["intensity"] * found["fit_quality"] ** 4).fillna(-1).to_numpy()
    return found.iloc[np.argsort(-merit, kind="stable")].drop_duplicates("ion").set_index("ion")


def ion_results(psms: pd.DataFrame, found: pd.DataFrame | None, has_ms1: bool) -> pd.DataFrame:
    """The columns `RESULTS` for every ion. One without a fit keeps its best PSM's time."""
    ranked = psms.sort_values("probability", ascending=False, kind="stable")
    identified = ranked.groupby("ion")["time"].first()
    found = pd.DataFrame() if found is None else found
    results = found.reindex(index=identified.index, columns=[*RESULTS, "apex"])
    status = results["status"].fillna(NO_POSITION if has_ms1 else NO_MS1).astype(np.int8)
    time = results["apex"].where(status == FITTED, identified)
    return results.assign(status=status, retention_time=time)[RESULTS].reset_index(drop=True)


def example_fits(meter: Meter, found: pd.DataFrame) -> pd.DataFrame:
    """Fits from across the range of intensities: a row per `ion` and `time`, columns by isotope."""
    fitted = found[found["status"] == FITTED].sort_values("intensity", kind="stable")
    ranks = np.unique(((np.arange(EXAMPLES) + 0.5) / EXAMPLES * len(fitted)).astype(int))
    tables = []
    for rank in ranks[: len(fitted)]:
        row = fitted.iloc[[rank]]
        widening, time = row["widening"].item(), row["apex"].item()
        traces, fit = meter.fit(row.assign(time=time), meter.calibration.sigma, widening)
        columns = {"ion": row.index[0], "time": traces.time[0].astype(float) + time}
        for name, values in (("observed", traces.intensity), ("fitted", fit.fitted)):
            columns |= {f"{name}_{k}": isotope[0] for k, isotope in enumerate(values)}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"ion": np.arange(0)})
