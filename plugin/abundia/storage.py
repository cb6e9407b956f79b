"""A table that is kept somewhere until it is needed."""

from dataclasses import dataclass
from typing import Protocol

import pandas as pd


class Stored(Protocol):
    def load(self) -> pd.DataFrame: ...


@dataclass(frozen=True)
class Held:
    """A table that is stored in memory."""

    table: pd.DataFrame

    def load(self) -> pd.DataFrame:
        return self.table
