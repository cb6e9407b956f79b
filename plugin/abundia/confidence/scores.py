"""Which of a file's scores to use."""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Floats
from abundia.data.score_names import PROBABILITIES, SEARCH_SCORES, Kind, is_qvalue, plain_name
from abundia.data.search import SearchResult


@dataclass(frozen=True)
class Score:
    """One score of every PSM in a file, under the file's name for it."""

    name: str
    kind: Kind
    values: Floats

    def ranking(self) -> Floats:
        """The score on a scale on which higher is better: -log10 for E-values and q-values."""
        if self.kind in ("evalue", "qvalue"):
            return -np.log10(np.maximum(self.values, 1e-6 if self.kind == "qvalue" else 1e-300))
        return -self.values if self.kind in ("lower", "pep") else self.values

    def describe(self) -> str:
        better = "higher" if self.kind in ("probability", "higher") else "lower"
        return f"{self.name} ({better} is better)"


def stated_probability(result: SearchResult) -> Score | None:
    """The best probability or PEP that the file itself holds."""
    own = {"probability": result.psms["probability"].to_numpy()}
    for score in _known(result.scores | own if _any(own["probability"]) else result.scores, True):
        if not ((score.values < 0) | (score.values > 1 + 1e-6)).any():
            return score
    return None


def search_score(result: SearchResult) -> Score | None:
    """The score to rank by: a well-known one, else the one that the file ranks by."""
    if known := _known(result.scores, False):
        return known[0]
    if result.main_score:
        name, higher = result.main_score
        values = result.scores[name]
        if is_qvalue(name):
            return Score(name, "qvalue", values)
        return Score(
            name, "higher" if higher else "lower" if (values < 0).any() else "evalue", values
        )
    values = result.psms["score"].to_numpy()
    return Score("score", "higher", values) if _any(values) else None


def was_filtered(result: SearchResult) -> bool:
    """Whether the file has q-values, which without decoys means that those were removed."""
    return any(map(is_qvalue, result.scores))


def _known(scores: dict[str, Floats], probabilities: bool) -> list[Score]:
    """The known scores in order of preference, those that most PSMs lack at the end."""
    catalogue = PROBABILITIES if probabilities else SEARCH_SCORES
    names = {plain_name(name): name for name in sorted(scores, reverse=True) if _any(scores[name])}
    found = [Score(names[k], kind, scores[names[k]]) for k, kind in catalogue.items() if k in names]
    return sorted(found, key=lambda score: bool(np.isnan(score.values).mean() > 0.5))


def _any(values: Floats) -> bool:
    return not np.isnan(values).all()
