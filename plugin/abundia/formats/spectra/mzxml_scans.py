"""What the scan elements of mzXML say."""

import re
from math import nan

import numpy as np
import pyarrow as pa

from abundia.formats.files import text_columns
from abundia.formats.files.xml_elements import Elements
from abundia.formats.spectra.binary_arrays import Encoding
from abundia.formats.spectra.scan_blocks import ScanBlock, StoredArray

_DURATION = re.compile(r"(-?)P(?:0[YMD])*T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.eE+-]+)S)?")
_CENTROIDED = {"1": "centroid", "true": "centroid", "0": "profile", "false": "profile"}
_POLARITIES = {"+": 1.0, "-": -1.0}


def read_mzxml_scans(scans: Elements) -> ScanBlock:
    """mzXML states a whole isolation width, which stands here as the lower offset."""
    precursors, unstated = scans.children("precursorMz"), np.full(len(scans), nan)
    of_precursors = {
        "selected_mz": precursors.inner_texts(),
        "lower_offset": precursors.texts("windowWideness"),
        "precursor_charge": precursors.texts("precursorCharge"),
    }
    times, signs = scans.texts("retentionTime"), scans.texts("polarity")
    numbers = {
        name: scans.as_numbers(text_columns.by_owner(texts, precursors.owner, len(scans)))
        for name, texts in of_precursors.items()
    } | {
        "level": np.nan_to_num(scans.numbers("msLevel", required=True)),
        "points": scans.numbers("peaksCount", required=True),
        "retention_time": scans.mapped(times, _duration, pa.float64()).to_numpy(),
        "polarity": scans.mapped(signs, lambda s: _POLARITIES.get(s, nan), pa.float64()).to_numpy(),
        "faims_voltage": scans.numbers("compensationVoltage"),
        "upper_offset": np.zeros(len(scans)),
        "target_mz": unstated,
        "ion_mobility": unstated,
    }
    texts = {
        "native_id": scans.mapped(scans.texts("num", required=True), "scan={}".format),
        "configuration": text_columns.blank(len(scans)),
        "filter": scans.texts("filterLine"),
        "representation": scans.mapped(scans.texts("centroided"), lambda s: _CENTROIDED.get(s, "")),
    }
    ms1 = scans[numbers["level"] == 1]
    windows = np.column_stack([np.arange(len(ms1)), ms1.numbers("startMz"), ms1.numbers("endMz")])
    return ScanBlock(texts, numbers, windows, _arrays(ms1.children("peaks")))


def _arrays(peaks: Elements) -> list[StoredArray]:
    stated = (peaks.texts(n).to_pylist() for n in ("contentType", "precision", "compressionType"))
    rows = zip(peaks.owner.tolist(), *stated, peaks.inner_bytes(), strict=True)
    return [
        StoredArray(
            scan,
            content or "m/z-int",
            Encoding(">f8" if bits == "64" else ">f4", "zlib" * (codec == "zlib")),
            text,
        )
        for scan, content, bits, codec, text in rows
        if content in ("", "m/z-int", "m/z", "intensity")
    ]


def _duration(duration: str) -> float:
    """The seconds in an xs:duration such as PT1M30.5S, or in a bare number."""
    if not (match := _DURATION.fullmatch(duration.strip())):
        return float(duration or nan)
    hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    return (3600 * hours + 60 * minutes + seconds) * (-1 if match[1] else 1)
