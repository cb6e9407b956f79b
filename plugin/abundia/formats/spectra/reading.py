"""Reading mzML and mzXML, one scan at a time.

This streams with lxml and not with pyopenms, because it must check every stated length, bound
every decompression, read gzip without a copy on disk, and leave the MS2 peaks undecoded.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from lxml import etree

from abundia.data.spectra import Peaks, Spectra
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.files.streams import PathLike, is_gzipped, open_input
from abundia.formats.files.xml import Element, local_name, malformed, root_name
from abundia.formats.spectra import scan_elements
from abundia.formats.spectra.binary_arrays import MAX_POINTS, ArrayDecoder, Bypass
from abundia.formats.spectra.catalogue import RUNS
from abundia.formats.spectra.scan_elements import Header

# Chromatograms and index entries are asked for only so that they are freed.
_MZML_TAGS = ("spectrum", "referenceableParamGroup", "chromatogram", "offset")
_MZXML_TAGS = ("scan", "offset")
_CHUNK_BYTES = 1 << 18
_MAX_ELEMENT_BYTES = 1 << 28
_MAX_ELEMENT_TAGS = 1 << 20


def check_spectra(path: PathLike) -> str:
    """The file's root element, once its start and end show it to be whole mzML or mzXML."""
    root = root_name(path)
    if root is None or RUNS.by_root(root) is None:
        raise IncompatibleInputError(
            f"{path}: this is not {RUNS.names}. Convert vendor files with msconvert, "
            "and give search results to -ids."
        )
    if not is_gzipped(path):
        _check_end(path, root)
    return root


def read_spectra(path: PathLike, reduce: Callable[[Peaks, str], Peaks] | None = None) -> Spectra:
    """All scan headers, and the MS1 peaks.

    `reduce` gets each MS1 scan's peaks and stated representation, and gives the peaks to keep,
    so that profile data need never be in memory all at once.
    """
    headers, mz, intensity = [], [], []
    for header, peaks in _scans(path):
        headers.append(header)
        if peaks is not None:
            kept = reduce(peaks, header.representation) if reduce else peaks
            mz.append(kept[0])
            intensity.append(kept[1])
    return Spectra(
        str(path),
        pd.DataFrame(headers, columns=Header._fields).astype(Header.__annotations__),
        np.cumsum([0, *map(len, mz)]),
        np.concatenate([np.empty(0), *mz]),
        np.concatenate([np.empty(0, np.float32), *intensity], dtype=np.float32),
    )


def _scans(path: PathLike) -> Iterator[tuple[Header, Peaks | None]]:
    """Each scan's header, with the peaks if it is an MS1 scan."""
    mzxml = check_spectra(path) == "mzXML"
    groups: dict[str, scan_elements.Terms] = {}
    decoder = ArrayDecoder()
    for element in _elements(path, _MZXML_TAGS if mzxml else _MZML_TAGS, decoder.bypass):
        name, scan = local_name(element), element
        try:
            if name == "referenceableParamGroup":
                groups[element.attrib["id"]] = scan_elements.terms_of(element, groups)
                continue
            if name == "scan" and local_name(element.getparent()) == "scan":
                continue  # a nested scan is read after its parent, in the order of the file
            if name in ("scan", "spectrum"):
                for scan in element.iter(element.tag):
                    yield _read_scan(scan, mzxml, groups, decoder)
        except (KeyError, ValueError, OverflowError) as error:
            raise malformed(path, scan, error) from error
        # The parser may still be adding to the element's tail, so only those before it can go.
        element.clear(keep_tail=True)
        while element.getprevious() is not None:
            del element.getparent()[0]


def _read_scan(
    scan: Element, mzxml: bool, groups: dict[str, scan_elements.Terms], decoder: ArrayDecoder
) -> tuple[Header, Peaks | None]:
    header = scan_elements.mzxml_header(scan) if mzxml else scan_elements.mzml_header(scan, groups)
    if not 0 <= header.points <= MAX_POINTS:
        raise ValueError(f"it states {header.points:,} points, and the limit is {MAX_POINTS:,}")
    if header.level != 1:
        return header, None
    if mzxml:
        return header, _sound(*scan_elements.mzxml_peaks(scan, header.points, decoder))
    return header, _sound(*scan_elements.mzml_peaks(scan, header.points, groups, decoder))


def _sound(mz: np.ndarray, intensity: np.ndarray) -> Peaks:
    """Native numbers in the order of m/z, without points that are not finite."""
    with np.errstate(over="ignore", invalid="ignore"):
        mz, intensity = mz.astype(float, copy=False), intensity.astype(np.float32, copy=False)
    finite = np.isfinite(mz) & np.isfinite(intensity)
    if not finite.all():
        mz, intensity = mz[finite], intensity[finite]
    if (mz[1:] < mz[:-1]).any():
        order = np.argsort(mz, kind="stable")
        mz, intensity = mz[order], intensity[order]
    return mz, intensity


def _elements(path: PathLike, names: tuple[str, ...], bypass: Bypass) -> Iterator[Element]:
    """Each complete element with one of the names.

    A profile scan can pass libxml2's limit of 10 MB of text, so the limits here replace its own.
    """
    parser = etree.XMLPullParser(
        tag=[f"{{*}}{name}" for name in names],
        huge_tree=True,
        resolve_entities=False,
        no_network=True,
        remove_blank_text=True,
    )
    held_bytes = held_tags = 0
    with open_input(path) as stream:
        try:
            while chunk := stream.read(_CHUNK_BYTES):
                markup = bypass.lift(chunk)
                parser.feed(markup)
                complete = [element for _, element in parser.read_events()]
                held_bytes = 0 if complete else held_bytes + len(chunk)
                held_tags = 0 if complete else held_tags + markup.count(b"<")
                if held_bytes > _MAX_ELEMENT_BYTES or held_tags > _MAX_ELEMENT_TAGS:
                    raise InputCorruptError(
                        f"{path}: one element is far larger than any real scan (over "
                        f"{_MAX_ELEMENT_BYTES >> 20} MB or {_MAX_ELEMENT_TAGS:,} tags). "
                        "Convert the raw file again."
                    )
                if complete:
                    yield from complete
                    bypass.forget_earlier_chunks()
            parser.close()
        except etree.XMLSyntaxError as error:
            raise InputCorruptError(
                f"{path}: the spectra are truncated or malformed ({error.msg}). "
                "Copy the file again, or convert the raw file again."
            ) from error


def _check_end(path: PathLike, root: str) -> None:
    with Path(path).open("rb") as file:
        file.seek(max(0, Path(path).stat().st_size - 4096))
        if f"{root}>".encode() not in file.read().replace(b"\0", b""):
            raise InputCorruptError(
                f"{path}: the file is truncated: it does not end with </{root}>. "
                "Copy it again, or convert the raw file again."
            )
