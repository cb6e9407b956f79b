"""Reading an XML file directly or through the parser, and comparing the results."""

import numpy as np
import pandas as pd

from abundia.formats.searches.idxml import parse_idxml
from abundia.formats.searches.pepxml import parse_pepxml
from abundia.formats.spectra.reading import parse_spectra


def parser_for(name):
    """A function of a path, and of whether to read it directly."""
    if ".mz" in name:
        return parse_spectra
    return parse_idxml if ".idXML" in name else parse_pepxml


def assert_alike(first, second):
    for name, value in vars(first).items():
        if isinstance(value, pd.DataFrame):
            pd.testing.assert_frame_equal(value, getattr(second, name), check_exact=True)
        else:
            np.testing.assert_equal(value, getattr(second, name), name)
