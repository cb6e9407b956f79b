"""Reading mzML and mzXML with pyopenms, one scan at a time."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from math import nan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.spectra import Spectra
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.streams import PathLike, is_gzipped, open_input
from abundia.formats.xml import root_name

_HEADERS = ["native_id", "level", "retention_time", "precursor_mz", "faims_voltage"]
_ROOTS = ("mzML", "indexedmzML", "mzXML")


def check_spectra(path: PathLike) -> str:
    """The file's root element, once its start and end show it to be whole mzML or mzXML."""
    root = root_name(path)
    if root is None or root not in _ROOTS:
        raise IncompatibleInputError(
            f"{path}: this is neither mzML nor mzXML. Convert vendor files with msconvert, "
            "and give search results to -ids."
        )
    if not is_gzipped(path):
        _check_end(Path(path), root, path)
    return root


def read_spectra(path: PathLike) -> Spectra:
    """All scan headers, and the MS1 peaks; profile scans are centroided."""
    import pyopenms

    root = check_spectra(path)
    reader = pyopenms.MzXMLFile() if root == "mzXML" else pyopenms.MzMLFile()
    collector = _Collector()
    with _unpacked(path) as plain:
        _check_end(plain, root, path)
        try:
            reader.transform(str(plain), collector)
        except RuntimeError as error:
            raise InputCorruptError(
                f"{path}: the spectra cannot be read ({error}). Convert the raw file again."
            ) from error
    return Spectra(
        str(path),
        pd.DataFrame(collector.headers, columns=_HEADERS),
        np.cumsum([0, *map(len, collector.mz)]),
        np.concatenate([np.empty(0), *collector.mz]),
        np.concatenate([np.empty(0, np.float32), *collector.intensity]),
    )


class _Collector:
    """The consumer that pyopenms calls for each scan; the method names are its protocol."""

    def __init__(self) -> None:
        self.headers: list[tuple[str, int, float, float, float]] = []
        self.mz: list[Floats] = []
        self.intensity: list[Floats] = []

    def consumeSpectrum(self, scan: Any) -> None:
        import pyopenms

        precursors = scan.getPrecursors()
        faims = scan.getDriftTimeUnit() == pyopenms.DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE
        self.headers.append(
            (
                scan.getNativeID(),
                scan.getMSLevel(),
                scan.getRT() if scan.getRT() >= 0 else nan,
                precursors[0].getMZ() if precursors else nan,
                scan.getDriftTime() if faims else nan,
            )
        )
        if scan.getMSLevel() != 1:
            return
        scan.sortByPosition()
        if scan.getType(True) == pyopenms.SpectrumSettings.SpectrumType.PROFILE:
            picked = pyopenms.MSSpectrum()
            pyopenms.PeakPickerHiRes().pick(scan, picked)
            scan = picked
        mz, intensity = scan.get_peaks()
        self.mz.append(np.array(mz))
        self.intensity.append(np.array(intensity))

    def consumeChromatogram(self, chromatogram: Any) -> None:
        """Chromatograms are not used."""

    def setExpectedSize(self, spectra: int, chromatograms: int) -> None:
        """Nothing is allocated ahead."""

    def setExperimentalSettings(self, settings: Any) -> None:
        """Instrument settings are not used."""


def _check_end(plain: Path, root: str, path: PathLike) -> None:
    with plain.open("rb") as file:
        file.seek(max(0, plain.stat().st_size - 4096))
        if f"{root}>".encode() not in file.read().replace(b"\0", b""):
            raise InputCorruptError(
                f"{path}: the file is truncated: it does not end with </{root}>. "
                "Copy it again, or convert the raw file again."
            )


@contextmanager
def _unpacked(path: PathLike) -> Iterator[Path]:
    if not is_gzipped(path):
        yield Path(path)
        return
    with tempfile.TemporaryDirectory(prefix="abundia-") as folder:
        plain = Path(folder, "spectra.xml")
        with open_input(path) as packed, plain.open("wb") as file:
            shutil.copyfileobj(packed, file)
        yield plain
