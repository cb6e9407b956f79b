"""Recognising files of measured ions by their content, and handing them to the right reader."""

import pandas as pd

from abundia.data.journal import Journal
from abundia.data.tables import IONS
from abundia.formats.streams import PathLike
from abundia.formats.tables import read_table


def read_ions(path: PathLike, journal: Journal) -> pd.DataFrame:
    """An ion table that is yet to be conformed."""
    return read_table(path, IONS, journal)
