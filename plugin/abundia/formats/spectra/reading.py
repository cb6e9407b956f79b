"""Reading mzML and mzXML, a block of scans at a time.

This does not use pyopenms, because it must check every stated length, bound every decompression,
read gzip without a copy on disk, and leave the MS2 peaks undecoded.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from math import isfinite, nan
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from abundia.data.arrays import Floats
from abundia.data.spectra import Peaks, Spectra
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.files.streams import PathLike, is_gzipped, last_bytes, open_input
from abundia.formats.files.xml import Limits, root_name
from abundia.formats.files.xml_elements import Elements
from abundia.formats.files.xml_records import stream_records, with_fallback
from abundia.formats.spectra.binary_arrays import MAX_POINTS, ArrayDecoder
from abundia.formats.spectra.catalogue import RUNS
from abundia.formats.spectra.mzml_scans import ParamGroup, param_group, read_mzml_scans
from abundia.formats.spectra.mzxml_scans import read_mzxml_scans
from abundia.formats.spectra.scan_blocks import NUMBERS, TEXTS, ScanBlock, StoredArray

# From a sample of a run's scans, each with its kind, the function that reduces one such scan.
Reduction = Callable[[Sequence[tuple[Peaks, str]]], Callable[[Peaks, str], Peaks]]
_SAMPLE_POINTS = 1 << 19
# A profile scan can pass libxml2's limit of 10 MB of text, so these limits replace its own.
_LIMITS = Limits(
    tags=1 << 20,
    characters=1 << 28,
    huge=True,
    excess="one element is far larger than any real scan (over 256 MB or a million tags). "
    "Convert the raw file again.",
    remedy="Copy the file again, or convert the raw file again.",
)
_MZML, _MZXML, _NO_NATIVE_IDS = "MS:1000584", "MS:1000566", "MS:1000824"
# Room is first made for a peak per so many bytes of the file, which spares most runs a copy.
_BYTES_PER_PEAK, _MAX_RESERVED_PEAKS = 16, 1 << 25


def check_spectra(path: PathLike) -> str:
    """The file's root element, once its start and end show it to be whole mzML or mzXML."""
    root = root_name(path)
    if root is None or RUNS.by_root(root) is None:
        raise IncompatibleInputError(
            f"{path}: this is not {RUNS.names}. Convert vendor files with msconvert, "
            "and give search results to -ids."
        )
    if not is_gzipped(path):
        with Path(path).open("rb") as file:
            file.seek(max(0, Path(path).stat().st_size - 4096))
            _check_end(path, root, file.read())
    return root


def check_whole(path: PathLike) -> None:
    """As `check_spectra`, and a gzip file is unpacked too: only that shows where it ends."""
    root = check_spectra(path)
    if is_gzipped(path):
        with open_input(path) as stream:
            while stream.read(1 << 22):
                pass
            _check_end(path, root, last_bytes(stream))


def read_spectra(path: PathLike, reduce: Reduction | None = None) -> Spectra:
    """All scan headers, and the MS1 peaks.

    With `reduce`, which learns from the first scans, only some peaks of each MS1 scan are kept, so
    that profile data need never be in memory all at once. A scan's kind is its stated
    representation and analyser. Scans that have a mobility for each peak are kept as they are.
    """
    return with_fallback(path, lambda path, direct: parse_spectra(path, direct, reduce))


def parse_spectra(path: PathLike, direct: bool, reduce: Reduction | None = None) -> Spectra:
    mzxml = check_spectra(path) == "mzXML"
    groups: dict[str, ParamGroup] = {}
    # Index entries and chromatograms are asked for only so that they are freed.
    records = ("scan" if mzxml else "spectrum", "offset")
    others = ("referenceableParamGroup", "sourceFile", "chromatogram")
    scans, id_formats = _Scans(reduce, Path(path).stat().st_size), set[str]()
    for name, element, found in stream_records(path, records, others, _LIMITS, direct):
        if name == "referenceableParamGroup":
            groups.setdefault(element.get("id", ""), param_group(element))
        elif name == "sourceFile":
            names = {t.get("accession"): t.get("name", "") for t in element.iter("{*}cvParam")}
            id_formats |= {a for a, text in names.items() if a and "nativeID format" in text}
        elif found and name != "offset":
            scans.add(found, read_mzxml_scans(found) if mzxml else read_mzml_scans(found, groups))
    spectra = scans.spectra(str(path))
    id_formats.discard(_NO_NATIVE_IDS)
    id_format = id_formats.pop() if len(id_formats) == 1 else ""
    return replace(spectra, file_format=_MZXML if mzxml else _MZML, id_format=id_format)


class _Peaks:
    """All MS1 peaks, end to end. Room that is never written to takes no memory."""

    def __init__(self, room: int) -> None:
        self.offsets = [0]
        self._arrays: list[Floats] = [np.empty(room), np.empty(room, np.float32)]

    def add(self, *arrays: Floats) -> None:
        """A scan's m/z and intensities, and perhaps its mobilities."""
        start, end = self.offsets[-1], self.offsets[-1] + len(arrays[0])
        if len(arrays) > len(self._arrays):
            self._arrays.append(np.full(start, nan, np.float32))
        for at, whole in enumerate(self._arrays):
            if end > len(whole):
                self._arrays[at] = np.empty(16 * end if end < 1 << 20 else 2 * end, whole.dtype)
                self._arrays[at][:start] = whole[:start]
            self._arrays[at][start:end] = arrays[at] if at < len(arrays) else nan
        self.offsets.append(end)

    def arrays(self) -> list[Floats]:
        return [whole[: self.offsets[-1]] for whole in self._arrays]


class _Scans:
    """Collects the headers of all scans, and the arrays of the MS1 scans."""

    def __init__(self, reduce: Reduction | None, size: int) -> None:
        self._learn, self._decoder = reduce, ArrayDecoder()
        self._reduce: Callable[[Peaks, str], Peaks] | None = None
        self._waiting: list[tuple[list[Floats], str]] = []
        self._count = self._points = 0
        self._texts: dict[str, list[pa.Array]] = {name: [] for name in TEXTS}
        self._numbers: dict[str, list[Floats]] = {name: [np.empty(0)] for name in NUMBERS}
        self._windows: list[Floats] = [np.empty((0, 3))]
        self._peaks = _Peaks(min(size // _BYTES_PER_PEAK, _MAX_RESERVED_PEAKS))

    def add(self, elements: Elements, block: ScanBlock) -> None:
        points = block.numbers["points"]
        if len(bad := np.flatnonzero(~((points >= 0) & (points <= MAX_POINTS)))):
            cause = f"it states {points[bad[0]]:,.0f} points, and the limit is {MAX_POINTS:,}"
            raise elements.fault(bad[0], ValueError(cause))
        for name, parts in self._texts.items():
            parts.append(block.texts[name])
        for name, numbers in self._numbers.items():
            numbers.append(block.numbers[name])
        windows = block.windows[block.windows[:, 1] < block.windows[:, 2]]
        self._windows.append(windows + np.array([self._count, 0, 0]))
        ms1 = np.flatnonzero(block.numbers["level"] == 1)
        stored: list[list[StoredArray]] = [[] for _ in ms1]
        for array in block.arrays:
            stored[array.scan].append(array)
        stated = (block.texts[name].take(ms1).to_pylist() for name in ("representation", "filter"))
        for row, arrays, representation, text in zip(ms1, stored, *stated, strict=True):
            try:
                self._add_peaks(arrays, int(points[row]), f"{representation} {text[:4]}")
            except (ValueError, OverflowError) as error:
                raise elements.fault(row, error) from error

    def _add_peaks(self, stored: Iterable[StoredArray], points: int, kind: str) -> None:
        arrays: dict[str, Floats] = {}
        for _, content, encoding, text in stored:
            if content == "m/z-int":
                both = self._decoder.decode(text, encoding, 2 * points)
                arrays |= {"m/z": both[::2], "intensity": both[1::2]}
            else:
                arrays[content] = self._decoder.decode(text, encoding, points)
        if not points:
            arrays = dict.fromkeys(("m/z", "intensity"), np.empty(0))
        if "m/z" not in arrays or "intensity" not in arrays:
            raise ValueError("it lacks its m/z array or its intensity array")
        peaks = _finite_and_sorted(
            *(arrays[key] for key in ("m/z", "intensity", "mobility") if key in arrays)
        )
        self._waiting.append((peaks, kind))
        self._count, self._points = self._count + 1, self._points + len(peaks[0])
        if self._learn is None or self._points >= _SAMPLE_POINTS:
            self._keep_waiting()

    def _keep_waiting(self) -> None:
        if self._learn and self._reduce is None:
            self._reduce = self._learn([((p[0], p[1]), k) for p, k in self._waiting if len(p) == 2])
        for peaks, kind in self._waiting:
            reduce = self._reduce if len(peaks) == 2 else None
            self._peaks.add(*(reduce((peaks[0], peaks[1]), kind) if reduce else peaks))
        self._waiting.clear()

    def spectra(self, source: str) -> Spectra:
        self._keep_waiting()
        stated = pd.DataFrame({name: np.concatenate(v) for name, v in self._numbers.items()})
        texts = {name: pa.chunked_array(parts, pa.string()) for name, parts in self._texts.items()}
        headers = pa.table(texts).to_pandas(use_threads=False)
        headers = headers.assign(
            level=stated["level"].clip(0, 99).astype(int),
            points=stated["points"].astype(int),
            precursor_mz=stated["selected_mz"].fillna(stated["target_mz"]),
            isolation_width=_isolation_width(stated),
            **stated[
                ["retention_time", "polarity", "precursor_charge", "faims_voltage", "ion_mobility"]
            ],
        )
        mz, intensity, *mobility = self._peaks.arrays()
        offsets, windows = np.array(self._peaks.offsets), np.concatenate(self._windows)
        return Spectra(source, headers, offsets, mz, intensity, next(iter(mobility), None), windows)


def _isolation_width(stated: pd.DataFrame) -> pd.Series:
    """Proteome Discoverer 1.4 states the window's two limits as its offsets."""
    lower, upper = stated["lower_offset"], stated["upper_offset"]
    centre = stated["target_mz"].fillna(stated["selected_mz"])
    limits = (lower > centre / 2) & (lower <= centre) & (centre <= upper) & (lower < upper)
    return (upper + lower).mask(limits, upper - lower)


def _finite_and_sorted(mz: Floats, *others: Floats) -> list[Floats]:
    """Native numbers in the order of m/z, without points that are not finite."""
    arrays = [mz.astype(float, copy=False), *map(_single_precision, others)]
    rising = len(mz) and (mz[1:] >= mz[:-1]).all() and isfinite(mz[0]) and isfinite(mz[-1])
    if rising and np.isfinite(arrays[1]).all():
        return arrays
    finite = np.flatnonzero(np.isfinite(arrays[0]) & np.isfinite(arrays[1]))
    order = finite[np.argsort(arrays[0][finite], kind="stable")]
    return [values[order] for values in arrays]


def _single_precision(values: Floats) -> Floats:
    if values.dtype == np.float32:
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        return values.astype(np.float32)


def _check_end(path: PathLike, root: str, tail: bytes) -> None:
    if f"{root}>".encode() not in tail[-4096:].replace(b"\0", b""):
        raise InputCorruptError(
            f"{path}: the file is truncated: it does not end with </{root}>. "
            "Copy it again, or convert the raw file again."
        )
