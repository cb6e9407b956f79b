"""What the spectrum elements of mzML say."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from abundia.data.arrays import Flags, Floats
from abundia.formats.files import text_columns
from abundia.formats.files.text_columns import SEPARATOR
from abundia.formats.files.xml import Element
from abundia.formats.files.xml_elements import Elements
from abundia.formats.spectra.binary_arrays import Encoding
from abundia.formats.spectra.scan_blocks import ScanBlock, StoredArray

# A referenceableParamGroup: the attributes of its cvParams, by accession.
ParamGroup = Mapping[str, Mapping[str, str]]
_TEXTS = {"configuration": "MS:1000616", "filter": "MS:1000512"}
# Each header's terms, of which the first that is stated wins.
_NUMBERS = {
    "level": ("MS:1000511",),
    "retention_time": ("MS:1000016",),
    "selected_mz": ("MS:1000744",),
    "target_mz": ("MS:1000827",),
    "lower_offset": ("MS:1000828",),
    "upper_offset": ("MS:1000829",),
    "precursor_charge": ("MS:1000041",),
    "faims_voltage": ("MS:1001581",),
    "ion_mobility": ("MS:1002815", "MS:1002476"),
}
_MS1, _CENTROID, _PROFILE = "MS:1000579", "MS:1000127", "MS:1000128"
_NEGATIVE, _POSITIVE, _LIMITS = "MS:1000129", "MS:1000130", ("MS:1000501", "MS:1000500")
_ARRAYS = {"MS:1000514": "m/z", "MS:1000515": "intensity"} | dict.fromkeys(
    (
        f"MS:{n}"
        for n in (1002477, 1002816, 1002893, *range(1003006, 1003009), *range(1003153, 1003157))
    ),
    "mobility",
)
_DTYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_NUMPRESS = {
    "MS:1002312": "linear", "MS:1002313": "pic", "MS:1002314": "slof",
    "MS:1002746": "linear", "MS:1002747": "pic", "MS:1002748": "slof",
    "MS:1003783": "linear", "MS:1003784": "pic", "MS:1003785": "slof",
}  # fmt: skip
# MS:1003088 only rounds the values before zlib packs them.
_CODECS = {f"MS:{n}": "zlib" for n in (1000574, 1002746, 1002747, 1002748, 1003088)}
_CODECS |= {f"MS:{n}": "zstd" for n in range(1003780, 1003786)}
_TRANSFORMS = _NUMPRESS | {"MS:1003781": "shuffle", "MS:1003782": "dictionary"}
_UNCOMPRESSED = "MS:1000576"
_SECONDS = {
    "UO:0000010": 1.0,
    "UO:0000031": 60.0,
    "MS:1000038": 60.0,
    "UO:0000028": 1e-3,
    "UO:0000032": 3600.0,
}


def param_group(element: Element) -> ParamGroup:
    return {
        term.get("accession"): dict(term.attrib) for term in [*element.iter("{*}cvParam")][::-1]
    }


def read_mzml_scans(spectra: Elements, groups: Mapping[str, ParamGroup]) -> ScanBlock:
    terms = _Terms(spectra, groups)
    numbers = {name: terms.numbers(*accessions) for name, accessions in _NUMBERS.items()}
    numbers["level"] = np.where(np.isnan(numbers["level"]), terms.has(_MS1), numbers["level"])
    numbers["retention_time"] = numbers["retention_time"] * _seconds_per_unit(spectra, terms)
    numbers["points"] = spectra.numbers("defaultArrayLength", required=True)
    numbers["polarity"] = np.select([terms.has(_NEGATIVE), terms.has(_POSITIVE)], [-1, 1], np.nan)
    stated = np.select([terms.has(_CENTROID), terms.has(_PROFILE)], [0, 1], 2)
    texts = {name: terms.texts(accession) for name, accession in _TEXTS.items()} | {
        "native_id": spectra.texts("id"),
        "representation": pa.array(["centroid", "profile", ""]).take(stated),
    }
    ms1 = spectra[numbers["level"] == 1]
    windows = ms1.find("scanWindow")
    limits = map(_Terms(windows, groups).numbers, _LIMITS)
    return ScanBlock(
        texts, numbers, np.column_stack([windows.owner, *limits]), _arrays(ms1, groups)
    )


class _Terms:
    """The cvParams anywhere inside some elements, and then those of the groups that they name.

    The first of each accession counts.
    """

    def __init__(self, owners: Elements, groups: Mapping[str, ParamGroup]) -> None:
        self._owners, self._all = owners, owners.find("cvParam")
        self._codes, self._accessions = self._all.coded("accession")
        references = owners.find("referenceableParamGroupRef")
        codes, names = references.coded("ref")
        if unknown := [name for name in names if groups and name not in groups]:
            row = int((codes == names.index(unknown[0])).argmax())
            raise references.fault(row, KeyError(unknown[0]))
        self._groups = [
            (groups.get(name, {}), references.owner[codes == at]) for at, name in enumerate(names)
        ]

    def has(self, accession: str) -> Flags:
        stated = self._own(accession)
        for group, rows in self._groups:
            stated[rows] |= accession in group
        return stated

    def texts(self, accession: str, attribute: str = "value") -> pa.Array:
        own = self._with(accession)
        texts = text_columns.by_owner(own.aligned_texts(attribute), own.owner, len(self._owners))
        for group, named_by in self._groups:
            if accession in group:
                shared = np.isin(np.arange(len(texts)), named_by) & ~self._own(accession)
                texts = pc.if_else(shared, group[accession].get(attribute, ""), texts)
        return texts

    def numbers(self, *accessions: str) -> Floats:
        stated = [a for a in accessions if a in self._accessions or self._groups]
        if not stated:
            return np.full(len(self._owners), np.nan)
        return self._owners.as_numbers(text_columns.first_filled(*map(self.texts, stated)))

    def _own(self, accession: str) -> Flags:
        stated = np.zeros(len(self._owners), bool)
        stated[self._with(accession).owner] = True
        return stated

    def _with(self, accession: str) -> Elements:
        code = self._accessions.index(accession) if accession in self._accessions else -1
        return self._all[np.flatnonzero(self._codes == code)]


def _seconds_per_unit(spectra: Elements, terms: _Terms) -> Floats:
    (time,) = _NUMBERS["retention_time"]
    units = terms.texts(time, "unitAccession")
    seconds = spectra.mapped(units, lambda unit: _SECONDS.get(unit, 0.0), pa.float64()).to_numpy()
    if seconds.all():
        return seconds
    minutes = np.asarray(pc.equal(terms.texts(time, "unitName"), "minute"))
    return np.select([seconds > 0, minutes], [seconds, 60.0], 1.0)


def _arrays(spectra: Elements, groups: Mapping[str, ParamGroup]) -> list[StoredArray]:
    arrays = spectra.find("binaryDataArray")
    terms, references = arrays.find("cvParam"), arrays.find("referenceableParamGroupRef")
    named = text_columns.joined(terms.texts("accession"), terms.texts("name"))
    own, shared = (
        text_columns.joined_by_owner(texts, parts.owner, len(arrays)).to_pylist()
        for texts, parts in ((named, terms), (references.texts("ref"), references))
    )

    @lru_cache(maxsize=64)
    def described(own: str, shared: str) -> tuple[str, Encoding]:
        stated = [term for name in shared.split(SEPARATOR) for term in groups.get(name, {}).items()]
        names = {accession: term.get("name", "") for accession, term in stated}
        parts = own.split(SEPARATOR)
        names |= dict(zip(parts[::2], parts[1::2], strict=False))
        return next((_ARRAYS[term] for term in names if term in _ARRAYS), ""), _encoding(names)

    binaries = arrays.find("binary")
    texts = dict(zip(binaries.owner.tolist(), binaries.inner_bytes(), strict=True))
    kinds = enumerate(zip(arrays.owner.tolist(), map(described, own, shared), strict=True))
    return [StoredArray(scan, *kind, texts.get(at, b"")) for at, (scan, kind) in kinds if kind[0]]


def _encoding(names: Mapping[str, str]) -> Encoding:
    """From the names of an array's terms, by accession."""
    dtype, codec, transform = (
        next((known[term] for term in names if term in known), "")
        for known in (_DTYPES, _CODECS, _TRANSFORMS)
    )
    typed = dtype or transform in _NUMPRESS.values()
    fault = "" if typed else "an array does not state a supported number type"
    for term, name in names.items():
        if "compression" in name and term not in (*_CODECS, *_TRANSFORMS, _UNCOMPRESSED):
            fault = (
                f"'{name}' is not supported, only zlib, zstd and Numpress are "
                "(msconvert --zlib rewrites it)"
            )
    return Encoding(dtype, codec, transform, fault)
