"""Some scans of a file, as mzML and mzXML both describe them."""

from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from abundia.data.arrays import Floats
from abundia.formats.spectra.binary_arrays import Encoding

TEXTS = ("native_id", "configuration", "filter", "representation")
NUMBERS = (
    "level", "points", "polarity", "retention_time", "selected_mz", "target_mz",
    "lower_offset", "upper_offset", "precursor_charge", "faims_voltage", "ion_mobility",
)  # fmt: skip


class StoredArray(NamedTuple):
    """Its `content` is m/z, intensity, mobility, or m/z-int for pairs. `text` is base64."""

    scan: int
    content: str
    encoding: Encoding
    text: memoryview | bytes


@dataclass(frozen=True)
class ScanBlock:
    """The `TEXTS` and `NUMBERS` of all scans, and the `windows` and `arrays` of the MS1 scans.

    Those are numbered from 0. A window is its scan's number, and its lower and upper m/z.
    """

    texts: dict[str, pa.Array]
    numbers: dict[str, Floats]
    windows: Floats
    arrays: list[StoredArray]
