"""The work on one spectra file. Tasks take and give plain tables, so that they run anywhere."""

import hashlib
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.peptides import mass_to_charge
from abundia.data.spectra import Spectra
from abundia.errors import IncompatibleInputError
from abundia.execution.store import Store
from abundia.extraction import identified
from abundia.extraction.calibration import Calibration
from abundia.extraction.centroids import Centroider
from abundia.extraction.dia import is_data_independent
from abundia.extraction.features import FeatureFitter
from abundia.extraction.ms1_index import MS1Index, index_centroids, index_profiles
from abundia.extraction.precursor_scans import locate_psms
from abundia.formats.spectra.reading import read_spectra
from abundia.matching.candidates import find_candidates
from abundia.options.extraction import ExtractionOptions
from abundia.storage import Tables

# Indexed peaks load in a twentieth of the time that their file takes to read. This is room for
# some forty runs, since the folder of temporary files may itself be in memory.
MAX_SCRATCH_BYTES = 1 << 32


def measure_run(
    path: Path, inputs: Tables, options: ExtractionOptions, scratch: Store | None
) -> Tables:
    """From a run's `psms`, and the `peptides` (mass and isotopes) that they number.

    Gives the PSMs as `placed`, by `psm`; the `ions`, by `peptide` and `charge`; the run's `facts`;
    if anything could be traced, also `decoys`, `examples` and the tables of its calibration.
    """
    spectra = _read(path, options)
    ms1, peptides = _indexed(path, spectra, options), inputs["peptides"]
    psms = inputs["psms"].join(peptides["mass"], on="peptide")
    placed = locate_psms(psms, spectra.headers)
    facts = ms1.facts | {
        "has_ms1": bool(ms1.centroids),
        "negative": bool(len(spectra.ms1) and (spectra.ms1["polarity"] < 0).all()),
        "data_independent": is_data_independent(spectra.headers),
        "confirmed": placed.confirmed,
        "retimed": placed.retimed,
    }
    formats = {"file_format": spectra.file_format, "id_format": spectra.id_format}
    native_id = np.append(spectra.headers["native_id"].to_numpy(object), "")[placed.psms["row"]]
    if scratch is not None and options.method != "milac_profile":
        scratch.write_if_room(_key(path), ms1.tables(), MAX_SCRATCH_BYTES)
    del spectra

    psms = placed.psms.assign(peptide=psms["peptide"], probability=psms["probability"])
    groups = psms.groupby(["peptide", "charge"])
    psms["ion"], ions = groups.ngroup(), groups.size().index.to_frame(index=False)
    ions = ions.join(peptides, on="peptide")
    ions["mz"] = mass_to_charge(ions.pop("mass").to_numpy(), ions["charge"].to_numpy())
    targets = identified.identified_targets(psms, ions, ms1)
    results, found = {}, None
    if len(targets):
        fitter = identified.calibrated_fitter(ms1, targets, options)
        calibration, found, decoys = identified.measure_identified(fitter, targets)
        examples = identified.example_fits(fitter, found)
        results = calibration.tables() | {"decoys": decoys, "examples": examples}
        facts["gaps"] = np.nan if options.mz_tolerance else identified.missed_scan_share(found)
    return results | {
        "placed": placed.psms[["time", "mz", "charge"]].assign(
            psm=inputs["psms"]["psm"], native_id=native_id
        ),
        "ions": ions[["peptide", "charge"]].join(
            identified.ion_results(psms, found, bool(ms1.centroids))
        ),
        "facts": pd.DataFrame([facts], dtype=float).assign(**formats),
    }


def match_run(
    path: Path, inputs: Tables, options: ExtractionOptions, scratch: Store | None
) -> Tables:
    """The `candidates` for the `wanted` ions.

    The other inputs are the `taken` features, the `alignment` and the run's calibration.
    """
    if scratch is not None and (kept := scratch.read(_key(path))):
        ms1 = MS1Index.from_tables(kept)
        scratch.remove(_key(path))
    else:
        ms1 = _indexed(path, _read(path, options), options)
    if not ms1.centroids:
        raise IncompatibleInputError(f"{path}: it changed while it was read. Run the job again.")
    fitter = FeatureFitter(ms1, Calibration.from_tables(inputs), options)
    scatter, outlier_share = inputs["alignment"].iloc[0][["scatter", "outlier_share"]]
    wanted = inputs["wanted"]
    return {"candidates": find_candidates(fitter, wanted, scatter, outlier_share, inputs["taken"])}


def _key(path: Path) -> str:
    return hashlib.sha256(bytes(path)).hexdigest()[:32]


def _read(path: Path, options: ExtractionOptions) -> Spectra:
    return read_spectra(path, None if options.method == "milac_profile" else Centroider)


def _indexed(path: Path, spectra: Spectra, options: ExtractionOptions) -> MS1Index:
    if options.method != "milac_profile":
        return index_centroids(spectra)
    ms1 = index_profiles(spectra)
    if ms1.centroids and not ms1.profiles:
        raise IncompatibleInputError(
            f"{path}: its MS1 scans are centroided, and the method milac_profile needs profile "
            "data. Choose milac, or convert the raw file without peak picking."
        )
    return ms1
