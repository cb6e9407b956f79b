"""Protein abundances per sample, with the ion signals that they came from."""

from dataclasses import dataclass

import pandas as pd

from abundia.data.arrays import Floats


@dataclass(frozen=True)
class Quantities:
    """Matrices have one column per entry of `samples`, are linear in scale, and NaN if missing.

    `abundance` has a row per protein group. `signal` has a row per row of `species`, the distinct
    ions (`sequence`, `charge`, `proteins`), with runs combined and normalised. `measure` is the
    ion table's column that was used.
    """

    method: str
    measure: str
    samples: list[str]
    abundance: Floats
    species: pd.DataFrame
    signal: Floats
