"""Run names: the stem of a file's name, wherever and on whichever system it was written."""

import re
import unicodedata
from collections.abc import Collection, Iterable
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


def find_run(names: Iterable[str], keys: Collection[str]) -> str | None:
    """The one of the `keys` that a run is, given its `names` with the most telling first.

    A name fits its own key; failing that, a key that differs by a last word, as in `BSA1_comet`.
    """
    wanted = [run_key(name) for name in names]
    for key in wanted:
        if key in keys:
            return key
    for key in wanted:
        if shorter := [other for other in keys if _extends(key, other)]:
            return max(shorter, key=len)
        if len(longer := [other for other in keys if _extends(other, key)]) == 1:
            return longer[0]
    return None


def _extends(name: str, start: str) -> bool:
    """Whether `name` is `start` and a word; a number would make it another run, as in `a_2`."""
    rest = name[len(start) :]
    return name.startswith(start) and rest[:1] in tuple("_-. ") and rest[1:2].isalpha()
