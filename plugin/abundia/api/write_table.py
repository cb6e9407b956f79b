"""Saving a table."""

from functools import partial
from pathlib import Path

import pandas as pd

from abundia.formats.files import tables
from abundia.formats.files.outputs import PathLike, write_outputs


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write one of Abundia's tables as tab-separated text; gzipped if the name ends in .gz.

    Parameters
    ----------
    table : DataFrame
        Any table. Flags become 0 and 1, and missing values empty cells.
    path : path
        The file to write. It appears whole or not at all.

    Examples
    --------
    >>> write_table(convert("a.pep.xml"), "psms.tsv")
    """
    write_outputs({Path(path): partial(tables.write_table, table)})
