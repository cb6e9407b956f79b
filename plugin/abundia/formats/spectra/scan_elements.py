"""What a scan's XML element says, in mzML and in mzXML. Bad values raise ValueError or KeyError."""

import re
from collections.abc import Mapping
from math import nan
from typing import NamedTuple

import numpy as np

from abundia.data.spectra import Peaks
from abundia.formats.files.xml import Element
from abundia.formats.spectra.binary_arrays import ArrayDecoder, EncodedArray

# The cvParam elements that describe something, by accession.
Terms = dict[str, Element]
_MZ_ARRAY, _INTENSITY_ARRAY = "MS:1000514", "MS:1000515"
_DTYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_NUMPRESS = {
    "MS:1002312": "linear", "MS:1002313": "pic", "MS:1002314": "slof",
    "MS:1002746": "linear", "MS:1002747": "pic", "MS:1002748": "slof",
}  # fmt: skip
# The last one only rounds the values before zlib packs them.
_ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088"}
_UNCOMPRESSED = "MS:1000576"
_SECONDS = {"UO:0000031": 60.0, "MS:1000038": 60.0, "UO:0000028": 1e-3, "UO:0000032": 3600.0}
_DURATION = re.compile(r"(-?)P(?:0[YMD])*T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.eE+-]+)S)?")


class Header(NamedTuple):
    """A row of `Spectra.headers`. Level 0 is for what is no mass spectrum, such as a UV scan."""

    native_id: str
    level: int
    retention_time: float
    precursor_mz: float
    isolation_width: float
    faims_voltage: float
    points: int
    representation: str


def terms_of(element: Element, groups: Mapping[str, Terms]) -> Terms:
    """The terms anywhere inside an mzML element, shared groups included; the first of each."""
    terms: Terms = {}
    if groups:
        for reference in element.iter("{*}referenceableParamGroupRef"):
            terms |= groups[reference.get("ref")]
    return terms | {term.get("accession"): term for term in [*element.iter("{*}cvParam")][::-1]}


def mzml_header(spectrum: Element, groups: Mapping[str, Terms]) -> Header:
    terms = terms_of(spectrum, groups)

    def number(accession: str, otherwise: float = nan) -> float:
        value = terms[accession].get("value") if accession in terms else None
        return float(value) if value else otherwise

    time = number("MS:1000016")
    if "MS:1000016" in terms:
        unit = terms["MS:1000016"]
        in_minutes = unit.get("unitName") == "minute"
        time *= _SECONDS.get(unit.get("unitAccession"), 60 if in_minutes else 1)
    return Header(
        spectrum.get("id", ""),
        int(number("MS:1000511", "MS:1000579" in terms)),
        time,
        number("MS:1000744", number("MS:1000827")),
        number("MS:1000828") + number("MS:1000829"),
        number("MS:1001581"),
        int(spectrum.attrib["defaultArrayLength"]),
        "centroid" if "MS:1000127" in terms else "profile" if "MS:1000128" in terms else "",
    )


def mzml_peaks(
    spectrum: Element, points: int, groups: Mapping[str, Terms], decoder: ArrayDecoder
) -> Peaks:
    arrays = {}
    for array in spectrum.iter("{*}binaryDataArray"):
        terms = terms_of(array, groups)
        for kind in {_MZ_ARRAY, _INTENSITY_ARRAY}.intersection(terms):
            arrays[kind] = decoder.decode(_encoded(array, terms), points)
    if len(arrays) == 2:
        return arrays[_MZ_ARRAY], arrays[_INTENSITY_ARRAY]
    if points:
        raise ValueError("it lacks its m/z array or its intensity array")
    return np.empty(0), np.empty(0)


def _encoded(array: Element, terms: Terms) -> EncodedArray:
    numpress = next((_NUMPRESS[term] for term in terms if term in _NUMPRESS), "")
    dtype = next((_DTYPES[term] for term in terms if term in _DTYPES), "")
    zipped = not _ZLIB.isdisjoint(terms)
    for term, element in terms.items():
        known = term in _ZLIB or term in _NUMPRESS or term == _UNCOMPRESSED
        if not known and "compression" in (name := element.get("name", "")):
            raise ValueError(f"'{name}' is not supported, only zlib and Numpress are")
    if not (dtype or numpress):
        raise ValueError("an array does not state a supported number type")
    return EncodedArray(array.findtext("{*}binary") or "", dtype, zipped, numpress)


def mzxml_header(scan: Element) -> Header:
    precursor = scan.find("{*}precursorMz")
    return Header(
        f"scan={scan.attrib['num']}",
        int(scan.attrib["msLevel"]),
        _seconds(scan.get("retentionTime", "")),
        nan if precursor is None else float(precursor.text or nan),
        nan if precursor is None else float(precursor.get("windowWideness") or nan),
        float(scan.get("compensationVoltage") or nan),
        int(scan.attrib["peaksCount"]),
        {"1": "centroid", "true": "centroid", "0": "profile", "false": "profile"}.get(
            scan.get("centroided"), ""
        ),
    )


def mzxml_peaks(scan: Element, points: int, decoder: ArrayDecoder) -> Peaks:
    arrays = {}
    for peaks in scan.iterfind("{*}peaks"):
        content = peaks.get("contentType", "m/z-int")
        dtype = ">f8" if peaks.get("precision") == "64" else ">f4"
        array = EncodedArray(peaks.text or "", dtype, peaks.get("compressionType") == "zlib")
        if content == "m/z-int":
            pairs = decoder.decode(array, 2 * points)
            return pairs[::2], pairs[1::2]
        if content in ("m/z", "intensity"):
            arrays[content] = decoder.decode(array, points)
    return (arrays["m/z"], arrays["intensity"]) if points else (np.empty(0), np.empty(0))


def _seconds(duration: str) -> float:
    """An xs:duration such as PT1M30.5S, or a bare number of seconds."""
    if not (match := _DURATION.fullmatch(duration.strip())):
        return float(duration or nan)
    hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    return (3600 * hours + 60 * minutes + seconds) * (-1 if match[1] else 1)
