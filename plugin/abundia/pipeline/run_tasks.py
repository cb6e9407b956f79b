"""The work on one spectra file. Tasks take and give plain tables, so that they run anywhere."""

from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.peptides import mass_to_charge
from abundia.data.spectra import Spectra
from abundia.errors import IncompatibleInputError
from abundia.execution import scratch
from abundia.execution.cache import Tables
from abundia.extraction import identified
from abundia.extraction.calibration import Calibration
from abundia.extraction.centroids import centroided
from abundia.extraction.features import Meter
from abundia.extraction.scans import place_psms
from abundia.extraction.schedules import is_data_independent
from abundia.extraction.signals import Signals, centroid_signals, profile_signals
from abundia.extraction.traces import with_isotopes
from abundia.extraction.transfers import seek_transfers
from abundia.formats.spectra.reading import read_spectra
from abundia.options.extraction import ExtractionOptions


def measure_run(path: Path, inputs: Tables, options: ExtractionOptions) -> Tables:
    """From a run's `psms`, and the `peptides` (mass and elements) that they number.

    Gives the PSMs as `placed`, the `ions` in order of peptide and charge, and the run's `facts`;
    if anything could be traced, also `examples` and the tables of its calibration.
    """
    spectra = _read(path, options)
    signals, peptides = _signals(path, spectra, options), inputs["peptides"]
    psms = inputs["psms"].join(peptides["mass"], on="peptide")
    placed = place_psms(psms, spectra.headers)
    facts = signals.facts | {
        "has_ms1": bool(signals.centroids),
        "negative": bool(len(spectra.ms1) and (spectra.ms1["polarity"] < 0).all()),
        "data_independent": is_data_independent(spectra.headers),
        "confirmed": placed.confirmed,
        "retimed": placed.retimed,
    }
    formats = {"file_format": spectra.file_format, "id_format": spectra.id_format}
    native_id = np.append(spectra.headers["native_id"].to_numpy(object), "")[placed.psms["row"]]
    if options.method != "milac_profile":
        scratch.keep(path, signals.stored())
    del spectra

    psms = placed.psms.assign(peptide=psms["peptide"], probability=psms["probability"])
    groups = psms.groupby(["peptide", "charge"])
    psms["ion"], ions = groups.ngroup(), groups.size().index.to_frame(index=False)
    ions = ions.join(peptides, on="peptide")
    ions["mz"] = mass_to_charge(ions.pop("mass").to_numpy(), ions["charge"].to_numpy())
    targets = identified.identified_targets(psms, _traceable(ions, options), signals)
    results, found = {}, None
    if len(targets):
        meter = identified.calibrated_meter(signals, targets, options)
        found = identified.measure_identified(meter, targets)
        results = meter.calibration.tables() | {"examples": identified.example_fits(meter, found)}
        facts["gaps"] = np.nan if options.mz_tolerance else identified.gap_share(found)
    return results | {
        "placed": placed.psms[["time", "mz", "charge"]].assign(native_id=native_id),
        "ions": identified.ion_results(psms, found, bool(signals.centroids)),
        "facts": pd.DataFrame([facts], dtype=float).assign(**formats),
    }


def match_run(path: Path, inputs: Tables, options: ExtractionOptions) -> Tables:
    """The `candidates` for the `wanted` ions.

    The other inputs are the `taken` features, the `alignment` and the run's calibration.
    """
    kept = scratch.take(path)
    signals = Signals.restored(kept) if kept else _signals(path, _read(path, options), options)
    if not signals.centroids:
        raise IncompatibleInputError(f"{path}: it changed while it was read. Run the job again.")
    meter = Meter(signals, Calibration.from_tables(inputs), options)
    scatter, strays = inputs["alignment"].iloc[0][["scatter", "strays"]]
    wanted = _traceable(inputs["wanted"], options)
    return {"candidates": seek_transfers(meter, wanted, scatter, strays, inputs["taken"])}


def _read(path: Path, options: ExtractionOptions) -> Spectra:
    return read_spectra(path, None if options.method == "milac_profile" else centroided)


def _signals(path: Path, spectra: Spectra, options: ExtractionOptions) -> Signals:
    if options.method != "milac_profile":
        return centroid_signals(spectra)
    signals = profile_signals(spectra)
    if signals.centroids and not signals.profiles:
        raise IncompatibleInputError(
            f"{path}: its MS1 scans are centroided, and the method milac_profile needs profile "
            "data. Choose milac, or convert the raw file without peak picking."
        )
    return signals


def _traceable(ions: pd.DataFrame, options: ExtractionOptions) -> pd.DataFrame:
    return with_isotopes(ions, strongest=options.method == "robust")
