import numpy as np
import pytest
from scipy import stats

from abundia.comparison.counts import compare_counts
from abundia.comparison.linear_model import fit_conditions
from abundia.comparison.pairs import Layout
from abundia.comparison.statistics import benjamini_hochberg, moderate, storey, t_to_z, two_sided


def test_the_linear_model_equals_a_dense_regression():
    rng = np.random.default_rng(0)
    layout = Layout(list("abc"), np.tile([0, 1, 2], 6), np.repeat([0, 1, 2], 6))
    values, weights = rng.normal(size=(20, 18)), rng.random((20, 18)) * (rng.random((20, 18)) > 0.2)
    fit = fit_conditions(values, weights, layout)
    dense = np.column_stack([np.eye(3)[layout.batch], np.eye(3)[layout.condition][:, 1:]])
    for row, (y, w) in enumerate(zip(values, np.sqrt(weights), strict=True)):
        beta, squares = np.linalg.lstsq(dense * w[:, None], y * w)[:2]
        unscaled = np.linalg.inv((dense.T * w**2) @ dense)[-1, -1]
        assert [part[row] for part in fit.contrast(2, 0)] == pytest.approx([beta[-1], unscaled])
        assert fit.df[row] == (w > 0).sum() - 5
        assert fit.variance[row] == pytest.approx(squares[0] / fit.df[row])


def test_a_condition_without_values_has_no_contrast():
    layout = Layout(list("abc"), np.repeat([0, 1, 2], 2), np.zeros(6, int))
    fit = fit_conditions(np.arange(6.0)[None], np.array([[1.0, 1, 1, 1, 0, 0]]), layout)
    assert fit.contrast(1, 0)[0] == pytest.approx([2])
    assert np.isnan(fit.contrast(2, 0)[0]).all()


def test_moderation_recovers_its_prior():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 20_000)
    variance = np.exp(x) * 8 / rng.chisquare(8, len(x)) * rng.chisquare(4, len(x)) / 4
    posterior, df = moderate(variance, np.full(len(x), 4.0), [x])
    assert df[0] == pytest.approx(12, rel=0.08)
    assert posterior == pytest.approx((8 * np.exp(x) + 4 * variance) / 12, rel=0.08)


def test_p_and_q_values_agree_with_scipy():
    t = np.linspace(-30, 5, 50)
    p_value = two_sided(t_to_z(t, np.full(50, 6.0)))
    assert p_value == pytest.approx(2 * stats.t.sf(np.abs(t), 6))
    expected = np.r_[np.nan, stats.false_discovery_control(p_value)]
    assert benjamini_hochberg(np.r_[np.nan, p_value]) == pytest.approx(expected, nan_ok=True)


def test_storey_worked_by_hand():
    # One of eight lies above 0.5, so the share of nulls is 2 (1 + 1) / 8.
    p_value = np.array([0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.8])
    assert storey(p_value) == pytest.approx([0.04] * 7 + [0.4])


def test_count_ratios_allow_for_depth():
    layout = Layout(["a", "b"], np.array([0, 0, 1, 1]), np.zeros(4, int))
    counts = np.array([[10.0, 10, 80, 80], [5, 5, 10, 10], [4, 4, 0, 0]])
    change = next(compare_counts(counts, np.array([1.0, 1, 2, 2]), layout, [(1, 0)]))[0]
    assert change.tolist() == pytest.approx([2, 0, -np.inf])
