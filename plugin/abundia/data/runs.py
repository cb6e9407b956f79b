"""Run names: the stem of a file's name, wherever and on whichever system it was written."""

import re
import unicodedata
from functools import lru_cache
from urllib.parse import unquote

_EXTENSIONS = re.compile(
    r"(?:\.(?:gz|mzml|mzxml|mzdata|mzmlb|mgf|ms2|raw|wiff2?|d|idxml|pepxml|pep|xml|mzid|pin|pout"
    r"|featurexml|consensusxml|tsv|txt|csv|unknown))+$",
    re.IGNORECASE,
)


@lru_cache(maxsize=1 << 12)
def run_name(location: str) -> str:
    """`BSA1` for `C:\\data\\BSA1.mzML`, `file:///data/BSA1.pep.xml.gz` and `BSA1`."""
    location = location.strip()
    if "://" in location:
        location = unquote(location)
    return _EXTENSIONS.sub("", re.split(r"[\\/]", location.rstrip("\\/"))[-1])


def run_key(location: str) -> str:
    """What two spellings of one run have in common."""
    # macOS stores the accents of file names apart from their letters.
    return unicodedata.normalize("NFKC", run_name(location)).casefold()
