"""What the scores of search engines and post-processors mean, by their names."""

import re
from functools import lru_cache
from typing import Literal

Kind = Literal["probability", "pep", "evalue", "higher", "lower", "qvalue"]

# In order of preference. Names are in lower case, without punctuation or a final "score".
PROBABILITIES: dict[str, Kind] = {
    "interprophet": "probability",
    "interprophetprobability": "probability",
    "iprophetprobability": "probability",
    "peptideprophet": "probability",
    "peptideprophetprobability": "probability",
    "posteriorerrorprobability": "pep",
    "pep": "pep",
    "percolatorpep": "pep",
    "ms1001493": "pep",
    "posteriorprobability": "probability",
    "probability": "probability",
    "psmlevelprobability": "probability",
    "scaffoldpeptideprobability": "probability",
    "psmlevellocalfdr": "pep",
}
SEARCH_SCORES: dict[str, Kind] = {
    "percolator": "higher",
    "ms1001492": "higher",
    "peptideshakerpsm": "higher",
    "specevalue": "evalue",
    "msgfspecevalue": "evalue",
    "ms1002052": "evalue",
    "expect": "evalue",
    "ms1002257": "evalue",
    "cometexpectationvalue": "evalue",
    "xtandemexpect": "evalue",
    "mascotexpectationvalue": "evalue",
    "evalue": "evalue",
    "omssa": "evalue",
    "omssaevalue": "evalue",
    "psmlevelevalue": "evalue",
    "mvh": "higher",
    "myrimatchmvh": "higher",
    "hyper": "higher",
    "xtandem": "higher",
    "xtandemhyper": "higher",
    "ion": "higher",
    "mascot": "higher",
    "xcorr": "higher",
    "sequestxcorr": "higher",
    "cometxcorr": "higher",
    "ms1002252": "higher",
    "andromeda": "higher",
    "amandaamanda": "higher",
    "byonic": "higher",
    "metamorpheus": "higher",
    "peakspeptide": "higher",
}
_QVALUE = re.compile(r"qvalue|fdr|ms1001491|ms1002054|ms1002354")


def plain_name(name: str) -> str:
    """A score's name as the catalogues spell it."""
    return re.sub("[^a-z0-9]", "", name.lower()).removesuffix("score")


def is_qvalue(name: str) -> bool:
    return bool(_QVALUE.search(plain_name(name)))


@lru_cache(maxsize=1 << 12)
def is_known_score(name: str) -> bool:
    """Whether a reader should keep this number; engines report dozens that are never used."""
    return plain_name(name) in PROBABILITIES | SEARCH_SCORES or is_qvalue(name)
