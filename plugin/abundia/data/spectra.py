"""One run's spectra: the peaks of its MS1 scans, and the headers of all scans."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats, Integers

# The m/z values of a scan, in rising order, and their intensities.
Peaks = tuple[Floats, Floats]


@dataclass(frozen=True)
class Spectra:
    """`headers` has a row per scan, in file order.

    Its columns are `native_id`, `level` (0 for what is no mass spectrum, such as a UV scan),
    `retention_time` (seconds), `precursor_mz`, `precursor_charge`, `isolation_width` (m/z),
    `faims_voltage`, `ion_mobility` (1/K0 or drift time, as stated), `configuration` (the preset
    scan configuration: Thermo's scan event, Waters' function), `filter`, `points`,
    `polarity` (1 or -1) and `representation` ("centroid" or "profile"), with NaN or "" for what
    the file does not state. `file_format` and `id_format` are PSI-MS accessions, or "".

    The peaks of the i-th MS1 scan are `mz[offsets[i]:offsets[i + 1]]`, in rising order.
    `mobility` has a value per peak if any scan has such an array, and else is None. `windows`
    has a row per stated m/z range of an MS1 scan: that scan's i, the lower and the upper limit.
    """

    source: str
    headers: pd.DataFrame
    offsets: Integers
    mz: Floats
    intensity: Floats
    mobility: Floats | None = None
    windows: Floats = field(default_factory=lambda: np.empty((0, 3)))
    file_format: str = ""
    id_format: str = ""

    @property
    def ms1(self) -> pd.DataFrame:
        """The headers of the MS1 scans."""
        return self.headers[self.headers["level"] == 1]

    def peaks(self, scan: int) -> Peaks:
        """The peaks of the MS1 scan at this position among the MS1 scans."""
        rows = slice(self.offsets[scan], self.offsets[scan + 1])
        return self.mz[rows], self.intensity[rows]
