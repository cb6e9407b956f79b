"""Logistic regression with a normal prior on the coefficients.

    P(y_i = 1) = f + (1 - f) expit(o_i + c[g_i] + x_i . b)

The coefficients b and the intercepts c of the groups g are fitted; the offsets o and the lower
asymptote f are given, and usually 0. The posterior mode is found by Fisher scoring with step
halving, which for f = 0 is Newton's method (iteratively reweighted least squares).
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit

from abundia.data.arrays import Flags, Floats, Integers

_MAX_ITERATIONS, _MAX_HALVINGS = 200, 40
# Keeps the information matrix invertible where a predictor is constant or the classes separate.
_JITTER = 1e-12


@dataclass(frozen=True)
class LogisticFit:
    """The `coefficients` b, and the `intercepts` c of the groups (empty without groups)."""

    coefficients: Floats
    intercepts: Floats


def fit_logistic(
    x: Floats,
    y: Floats | Flags,
    *,
    weights: Floats | Integers | Flags | float = 1.0,
    offset: Floats | float = 0.0,
    prior_mean: Floats | float = 0.0,
    prior_precision: Floats | float = 0.0,
    bounds: tuple[Floats | float, Floats | float] = (-np.inf, np.inf),
    groups: Integers | None = None,
    group_precision: float = 0.0,
    asymptote: float = 0.0,
    tolerance: float = 1e-9,
) -> LogisticFit:
    """The most probable coefficients for the rows of `x`, which gets no constant column added.

    A label `y` may be soft: a share of successes, out of `weights` trials. `prior_precision` is a
    number, one per coefficient, or a matrix. `groups` numbers each row's group from 0; their
    intercepts have a normal prior about 0, of `group_precision`, and there may be thousands.
    The fit ends with the first step that is expected to gain less log posterior than `tolerance`.
    """
    rows, width = x.shape
    label, trials = np.asarray(y, dtype=float), np.asarray(weights, dtype=float)
    mean = np.full(width, prior_mean, dtype=float)
    precision = np.asarray(prior_precision, dtype=float)
    precision = precision if precision.ndim == 2 else np.diag(np.full(width, precision))
    by_group = sparse.csr_array((0, rows))
    if groups is not None and rows:
        by_group = sparse.csr_array((np.ones(rows), (groups, np.arange(rows))))

    def evaluate(b: Floats, c: Floats) -> tuple[Floats, float]:
        """The linear predictor, and the negative log posterior."""
        eta = offset + x @ b + by_group.T @ c
        penalty = (b - mean) @ precision @ (b - mean) + group_precision * c @ c
        return eta, float(penalty / 2 - (trials * _log_likelihood(eta, label, asymptote)).sum())

    b, c = np.clip(mean, *bounds), np.zeros(by_group.shape[0])
    eta, loss = evaluate(b, c)
    for _ in range(_MAX_ITERATIONS):
        score, information = (trials * part for part in _derivatives(eta, label, asymptote))
        weighted = x * information[:, None]
        gradient_b = score @ x - precision @ (b - mean)
        gradient_c = by_group @ score - group_precision * c
        # The intercepts' block of the information is diagonal, so its Schur complement is cheap.
        diagonal, crossed = by_group @ information + group_precision + _JITTER, by_group @ weighted
        step_b = _bounded_step(
            weighted.T @ x + precision - (crossed.T / diagonal) @ crossed + _JITTER * np.eye(width),
            gradient_b - (gradient_c / diagonal) @ crossed,
            bounds[0] - b,
            bounds[1] - b,
        )
        step_c = (gradient_c - crossed @ step_b) / diagonal
        if (gradient_b @ step_b + gradient_c @ step_c) / 2 < tolerance:
            b, c = b + step_b, c + step_c
            break
        for _ in range(_MAX_HALVINGS):
            eta, new_loss = evaluate(b + step_b, c + step_c)
            if new_loss < loss:
                break
            step_b, step_c = step_b / 2, step_c / 2
        else:
            break  # Rounding hides whatever is left to gain.
        b, c, loss = b + step_b, c + step_c, new_loss
    return LogisticFit(np.clip(b, *bounds), c)


def _log_likelihood(eta: Floats, y: Floats, asymptote: float) -> Floats:
    """Per row, but for a constant."""
    success = np.logaddexp(np.log(asymptote), eta) if asymptote else eta
    return y * success - np.logaddexp(0, eta)


def _derivatives(eta: Floats, y: Floats, asymptote: float) -> tuple[Floats, Floats]:
    """Per row, the score and the Fisher information for the linear predictor."""
    fitted = expit(eta)
    above_asymptote = expit(eta - np.log(asymptote)) if asymptote else 1.0
    return y * above_asymptote - fitted, (1 - asymptote) * above_asymptote * fitted * (1 - fitted)


def _bounded_step(information: Floats, gradient: Floats, lower: Floats, upper: Floats) -> Floats:
    """The step d between the bounds that maximises gradient . d - d . information . d / 2."""
    step = np.linalg.solve(information, gradient)
    if ((lower <= step) & (step <= upper)).all():
        return step
    from scipy.optimize import lsq_linear

    root = np.linalg.cholesky(information).T
    return np.asarray(lsq_linear(root, root @ step, (lower, upper), method="bvls").x)
