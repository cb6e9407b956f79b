"""Levenberg-Marquardt for many small, independent problems at once."""

from collections.abc import Callable

import numpy as np

from abundia.data.arrays import Floats, Integers

# From parameters (problem, parameter) and the problems' numbers, the residuals (problem, point)
# and the derivatives of the model (problem, parameter, point).
Residuals = Callable[[Floats, Integers], tuple[Floats, Floats]]


def levenberg_marquardt(
    residuals: Residuals, start: Floats, longest_step: Floats, steps: int, tolerance: float = 1e-6
) -> Floats:
    """The parameters that minimise each problem's sum of squares.

    A problem is finished when a step changes its sum by less than `tolerance`, relatively.
    """
    theta = start.copy()
    rows: Integers = np.arange(len(start))
    cost, normal, gradient = _normal_equations(*residuals(theta, rows))
    damping, diagonal = np.full(len(theta), 1e-2), np.eye(start.shape[1])
    for _ in range(steps):
        damped = normal + diagonal * (damping[:, None, None] * normal + 1e-12)
        step = np.linalg.solve(damped, gradient[:, :, None])[:, :, 0]
        step /= np.maximum(np.abs(step / longest_step).max(axis=1, keepdims=True), 1)
        trial = theta[rows] + step
        new_cost, new_normal, new_gradient = _normal_equations(*residuals(trial, rows))
        better, going = new_cost < cost, np.abs(new_cost - cost) > tolerance * cost
        theta[rows[better]], cost[better] = trial[better], new_cost[better]
        normal[better], gradient[better] = new_normal[better], new_gradient[better]
        damping = np.maximum(damping * np.where(better, 0.3, 6), 1e-5)
        rows, cost, damping = rows[going], cost[going], damping[going]
        normal, gradient = normal[going], gradient[going]
        if not len(rows):
            break
    return theta


def _normal_equations(residual: Floats, jacobian: Floats) -> tuple[Floats, Floats, Floats]:
    return (
        np.einsum("nm,nm->n", residual, residual).astype(float),
        (jacobian @ jacobian.transpose(0, 2, 1)).astype(float),
        np.einsum("npm,nm->np", jacobian, residual).astype(float),
    )
