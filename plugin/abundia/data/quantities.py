"""Protein abundances per sample, with the ion signals that they came from."""

from dataclasses import dataclass

import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.enzymes import Enzyme


@dataclass(frozen=True)
class Quantities:
    """Matrices have one column per entry of `samples`, are linear in scale, and NaN if missing.

    `abundance` has a row per protein group. `signal` has a row per row of `species`, the distinct
    ions (`sequence`, `charge`, `proteins`), with runs combined and normalised. `measure` is the
    ion table's column that was used, and `enzyme` the one that was given or recognised.

    `standard_error` is that of each log2 abundance, for comparing samples. `log_response` is the
    predicted natural-log response of each row of `species`. Both are None for methods that give
    none. `absolute` says that `abundance` is in the unit of the standards.
    """

    method: str
    measure: str
    enzyme: Enzyme
    samples: list[str]
    abundance: Floats
    species: pd.DataFrame
    signal: Floats
    standard_error: Floats | None = None
    log_response: Floats | None = None
    absolute: bool = False
