"""Small spectra files written by hand, and peptides whose isotopes come from pyopenms."""

import base64
import zlib
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pandas as pd
import pyopenms


@dataclass
class Scan:
    time: float
    mz: np.ndarray = field(default_factory=lambda: np.empty(0))
    intensity: np.ndarray = field(default_factory=lambda: np.empty(0))
    precursor: float | None = None
    width: float = 2.0
    voltage: float | None = None
    name: str = ""
    mobility: float | np.ndarray | None = None
    windows: tuple = ()
    filter: str = ""
    charge: int = 0
    negative: bool = False


def term(accession, value="", more=""):
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="" value="{value}" {more}/>'


def encoded(values, dtype, zipped=False):
    raw = np.asarray(values).astype(dtype).tobytes()
    return base64.b64encode(zlib.compress(raw) if zipped else raw).decode()


def _settings(scan):
    text = term(1000512, scan.filter) if scan.filter else ""
    if isinstance(scan.mobility, float):
        text += term(1002815, scan.mobility)
    limits = (term(1000501, low) + term(1000500, high) for low, high in scan.windows)
    windows = "".join(f"<scanWindow>{pair}</scanWindow>" for pair in limits)
    return text + (windows and f"<scanWindowList>{windows}</scanWindowList>")


def mzml_text(scans, dtype="<f8", zipped=False):
    kind = {"<f4": 1000521, "<f8": 1000523, "<i4": 1000519, "<i8": 1000522}[dtype]
    parts = []
    for number, scan in enumerate(scans, 1):
        contents = [(1000514, scan.mz), (1000515, scan.intensity)]
        if np.ndim(scan.mobility):
            contents.append((1003006, scan.mobility))
        arrays = "".join(
            f"<binaryDataArray>{term(kind)}{term(1000574 if zipped else 1000576)}{term(content)}"
            f"<binary>{encoded(values, dtype, zipped)}</binary></binaryDataArray>"
            for content, values in contents
        )
        precursor = scan.precursor and (
            f"<precursorList><precursor><isolationWindow>{term(1000828, scan.width / 2)}"
            f"{term(1000829, scan.width / 2)}</isolationWindow><selectedIonList><selectedIon>"
            f"{term(1000744, scan.precursor)}{term(1000041, scan.charge) if scan.charge else ''}"
            "</selectedIon></selectedIonList></precursor></precursorList>"
        )
        time = term(1000016, scan.time / 60, 'unitAccession="UO:0000031"')
        parts.append(
            f'<spectrum id="{scan.name or f"scan={number}"}" defaultArrayLength="{len(scan.mz)}">'
            f"{term(1000511, 2 if precursor else 1)}"
            f"{term(1001581, scan.voltage) if scan.voltage else ''}"
            f"{term(1000129) if scan.negative else ''}"
            f"<scanList><scan>{time}{_settings(scan)}</scan></scanList>{precursor or ''}"
            f"<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>\n"
        )
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml">'
        f"<run><spectrumList>\n{''.join(parts)}</spectrumList></run></mzML>\n"
    )


def write_scans(path, scans):
    path.write_text(mzml_text(sorted(scans, key=lambda scan: scan.time)))
    return path


@cache
def isotopes(sequence, charge):
    """The m/z of a peptide's isotopes, and their shares of its signal."""
    peptide = pyopenms.AASequence.fromString(sequence)
    pattern = peptide.getFormula().getIsotopeDistribution(
        pyopenms.CoarseIsotopePatternGenerator(10)
    )
    shares = np.array([peak.getIntensity() for peak in pattern.getContainer()])
    return peptide.getMZ(charge) + np.arange(10) * 1.00335 / charge, shares / shares.sum()


def random_peptides(count, seed=0):
    rng = np.random.default_rng(seed)
    residues = list("ADEFGHILMNQSTVWY")
    return ["".join(rng.choice(residues, rng.integers(7, 20))) + "K" for _ in range(count)]


def random_features(count, seed=0, gradient=400):
    """Doubly charged peptides with an `area`, and an `apex` and `sigma` in seconds."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"sequence": random_peptides(count, seed), "charge": 2, "sigma": 4.0})
    return table.assign(
        area=10 ** rng.uniform(6, 8, count), apex=rng.uniform(0.15, 0.8, count) * gradient
    )


def feature_scans(features, times, ppm=0.0, scatter=1.0, tail=0.0, voltage=None, floor=100, seed=1):
    """Centroided MS1 scans. `tail` is the time constant of an exponential tail, in seconds."""
    from scipy import stats

    rng = np.random.default_rng(seed)
    mz, heights = [], []
    for row in features.itertuples():
        shape = stats.exponnorm(max(tail / row.sigma, 1e-3), row.apex, row.sigma)
        positions, shares = isotopes(row.sequence, row.charge)
        mz.append(positions)
        heights.append(row.area * np.outer(shape.pdf(times), shares))
    mz, heights = np.concatenate(mz), np.hstack(heights)
    scans = []
    for time, height in zip(times, heights, strict=True):
        seen = height > floor
        error = 1e-6 * rng.normal(ppm, scatter, seen.sum())
        noise = rng.lognormal(0, 0.03, seen.sum())
        scans.append(Scan(time, mz[seen] * (1 + error), height[seen] * noise, voltage=voltage))
    return scans


def added(scans, others):
    """Peaks at the same m/z add up, since traces sum whatever is within the tolerance."""
    return [
        replace(a, mz=np.r_[a.mz, b.mz], intensity=np.r_[a.intensity, b.intensity])
        for a, b in zip(scans, others, strict=True)
    ]


def with_noise(scans, floor):
    """Stray peaks just above the floor, which show an instrument's limit as real spectra do."""
    rng = np.random.default_rng(2)
    noise = [Scan(0, rng.uniform(300, 1500, 40), floor * rng.uniform(1, 1.5, 40)) for _ in scans]
    return added(scans, noise)


def psms_at(features, times, run="run"):
    table = features[["sequence", "charge"]].assign(run=run, proteins="P1", probability=1.0)
    return table.assign(retention_time=times)
