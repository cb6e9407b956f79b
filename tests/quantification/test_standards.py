"""Absolute amounts from standards."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneOut, cross_val_predict

from abundia import QuantificationOptions, quantify
from abundia.errors import IncompatibleInputError, InputCorruptError, InputEmptyError
from support.ion_tables import ion_table, matrix

LEVELS = 10.0 ** np.arange(1, 9)
IONS = ion_table(
    *[
        (f"A{r}K", f"sp|P0000{at}|X", LEVELS[at] / 2, LEVELS[at] * 2)
        for at, r in enumerate("CDEFGHIL")
    ]
)


def calibrated(accessions, amounts):
    standards = pd.DataFrame({"accession": accessions, "amount": amounts})
    options = QuantificationOptions(method="top3", normalisation="none")
    return quantify(IONS, standards=standards, quantification=options)


def test_one_standard_sets_the_scale():
    found = calibrated(["P00001"], [5.0])
    assert matrix(found)["b"].to_numpy() == pytest.approx(LEVELS / 10)
    assert found.details.quantities.absolute


def test_many_standards_set_the_slope_and_leave_ratios_alone(caplog):
    caplog.set_level("INFO")
    x = np.log(LEVELS[:7, None])
    y = 1.3 * x[:, 0] + np.random.default_rng(0).normal(0, 0.5, 7)
    found = matrix(calibrated([f"P0000{at}" for at in range(7)], np.exp(y)))
    expected = LinearRegression().fit(x, y).predict(np.log(LEVELS[:, None]))
    assert np.log(found).mean(axis=1).to_numpy() == pytest.approx(expected)
    assert (found["b"] / found["a"]).to_numpy() == pytest.approx(4)
    errors = cross_val_predict(LinearRegression(), x, y, cv=LeaveOneOut()) - y
    assert f"cross-validated fold error is {np.exp(np.abs(errors).mean()):.2f}" in caplog.text


def test_standards_without_amount_or_signal_are_named(caplog):
    calibrated(["P00001", "P00002", "Q99999"], [5.0, None, 3.0])
    assert "left out P00002" in caplog.text
    assert "no abundance for the standard Q99999" in caplog.text


@pytest.mark.parametrize(
    ("accessions", "amounts", "error", "words"),
    [
        (["Q99999"], [1], IncompatibleInputError, "none of the standards"),
        (["P00001", "sp|P00001|X"], [1, 2], InputCorruptError, "more than once"),
        (["P00001"], [0], InputEmptyError, "above 0"),
        (["P00001"], ["5 fmol"], InputCorruptError, "must be a number"),
    ],
)
def test_bad_standards_are_refused(accessions, amounts, error, words):
    with pytest.raises(error, match=words):
        calibrated(accessions, amounts)
