"""How well a learner predicts peptides that it has not seen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.response.boosted import centre_within
from abundia.response.examples import Examples, pearson, shuffled_order
from abundia.response.learners import Learner
from abundia.response.model import Predictor

_FOLDS = 3
_MIN_PEPTIDES = 5
COLUMNS = ("validation", "peptides", "pearson_r", "mean_squared_error")
Row = tuple[str, int, float, float]


def validate(
    learner: Learner, examples: Examples, fitted: Predictor, other: Examples | None
) -> pd.DataFrame:
    """A row for each kind of validation. `fitted` has seen all `examples`, and none of `other`."""
    rows = [agreement("held_out", held_out_predictions(learner, examples), examples)]
    if tuning := learner.tuning:
        rows.append(("ten_fold", tuning.peptides, tuning.pearson_r, tuning.squared_error))
    shuffled = replace(examples, target=examples.target[shuffled_order(len(examples), seed=1)])
    rows.append(agreement("shuffled", held_out_predictions(learner, shuffled), shuffled))
    if other is not None:
        predicted = fitted.predict(other.peptides, examples.enzyme)
        known = set(examples.peptides.sequences())
        new = np.array([sequence not in known for sequence in other.peptides.sequences()])
        rows.append(agreement("across", predicted, other))
        rows.append(agreement("across_unshared", predicted[new], other[new]))
    return pd.DataFrame(rows, columns=COLUMNS)


def held_out_predictions(learner: Learner, examples: Examples) -> Floats:
    """Each third of the proteins, predicted from the other two."""
    predicted, fold = np.empty(len(examples)), examples.protein_folds(_FOLDS)
    for test in (fold == number for number in range(_FOLDS)):
        fitted = learner.fit(examples[~test])
        predicted[test] = fitted.predict(examples.peptides[test], examples.enzyme)
    return predicted


def agreement(name: str, predicted: Floats, examples: Examples) -> Row:
    """Latent targets are compared within proteins of five or more peptides, and others centred."""
    protein = examples.peptides.protein * examples.latent
    rows = np.bincount(protein)[protein] >= _MIN_PEPTIDES
    if not rows.any():
        return name, 0, np.nan, np.nan
    first, second = (centre_within(v[rows], protein[rows]) for v in (predicted, examples.target))
    return name, int(rows.sum()), pearson(first, second), float(np.mean((first - second) ** 2))
