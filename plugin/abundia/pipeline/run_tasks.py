"""The work on one spectra file. Tasks take and give plain tables, so that they run anywhere."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.errors import IncompatibleInputError
from abundia.execution.cache import Tables
from abundia.extraction import identified
from abundia.extraction.centroids import centroided
from abundia.extraction.features import Meter
from abundia.extraction.scans import is_data_independent, place_psms
from abundia.extraction.signals import centroid_signals, profile_signals
from abundia.extraction.transfers import seek_transfers
from abundia.formats.spectra.reading import read_spectra
from abundia.options.extraction import ExtractionOptions


@dataclass(frozen=True)
class _OpenRun:
    psms: pd.DataFrame
    targets: pd.DataFrame
    meter: Meter | None
    facts: dict[str, float]


def measure_run(path: Path, inputs: Tables, options: ExtractionOptions) -> Tables:
    """From a run's `psms` and `ions`: the results of the `ions`, `examples`, and its `facts`."""
    run = _open(path, inputs, options)
    results, found, facts = {}, None, run.facts
    if run.meter is not None:
        found = identified.measure_identified(run.meter, run.targets)
        results["examples"] = identified.example_fits(run.meter, found)
        calibration = run.meter.calibration
        facts = facts | {
            "mass_error": float(np.median(calibration.by_time[1])),
            "tolerance": calibration.tolerance,
            "sigma": calibration.sigma,
        }
    ions = identified.ion_results(run.psms, found, bool(facts["has_ms1"]))
    return results | {"ions": ions, "facts": pd.DataFrame([facts], dtype=float)}


def match_run(path: Path, inputs: Tables, options: ExtractionOptions) -> Tables:
    """The `candidates` for the `wanted` ions, given also `taken` features and the `alignment`."""
    meter = _open(path, inputs, options).meter
    if meter is None:
        raise IncompatibleInputError(f"{path}: it changed while it was read. Run the job again.")
    scatter = inputs["alignment"]["scatter"].item()
    return {"candidates": seek_transfers(meter, inputs["wanted"], scatter, inputs["taken"])}


def _open(path: Path, inputs: Tables, options: ExtractionOptions) -> _OpenRun:
    profile = options.method == "milac_profile"
    spectra = read_spectra(path, None if profile else centroided)
    signals = profile_signals(spectra) if profile else centroid_signals(spectra)
    if profile and signals.centroids and not signals.profiles:
        raise IncompatibleInputError(
            f"{path}: its MS1 scans are centroided, and the method milac_profile needs profile "
            "data. Choose milac, or convert the raw file without peak picking."
        )
    placed = place_psms(inputs["psms"], spectra)
    psms = inputs["psms"].assign(time=placed.time, voltage=placed.voltage)
    targets = identified.identified_targets(psms, inputs["ions"], signals)
    facts = {
        "has_ms1": bool(signals.centroids),
        "data_independent": is_data_independent(spectra),
        "confirmed": placed.confirmed,
        "retimed": placed.retimed,
    }
    meter = identified.calibrated_meter(signals, targets, options) if len(targets) else None
    return _OpenRun(psms, targets, meter, facts)
