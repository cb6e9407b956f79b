"""Recognising files of measured ions by their content, and handing them to the right reader."""

import pandas as pd

from abundia.data.journal import Journal
from abundia.data.tables import IONS
from abundia.formats.openms_features import read_consensusxml, read_featurexml
from abundia.formats.streams import PathLike
from abundia.formats.tables import read_table
from abundia.formats.xml import root_name

_XML_READERS = {"consensusXML": read_consensusxml, "featureMap": read_featurexml}


def read_ions(path: PathLike, journal: Journal) -> pd.DataFrame:
    """An ion table that is yet to be conformed."""
    if reader := _XML_READERS.get(root_name(path) or ""):
        return reader(path, journal)
    return read_table(path, IONS, journal)
