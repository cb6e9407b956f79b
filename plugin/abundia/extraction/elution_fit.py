"""The default fit: a tailing elution peak times the peptide's isotope pattern, on a baseline.

The isotope with the share p_k has, at time t, the height

    m_k(t) = b_k + p_k H exp(-z^2 / (2 + s z)),    z = (t - mu) / sigma,

where b_k is its baseline, and the peak is the exponential-Gaussian hybrid of Lan and Jorgenson
(2001), with apex mu, width sigma and skew s. The abundance is the peak's area over all isotopes.
It is fitted by reweighted Gauss-Newton steps, with

    weight = p_k / (n^2 (1 + r^2)^2 (1 + e^2 / d)),
    n = sqrt((c_1 m)^2 + g m + v_k + (c_3 f)^2) + c_2 H p_0,

where n is a point's noise, g the run's counting noise, v_k the variance of the background, f the
floor, r the residual in units of noise, and e the mass error in standard deviations. Signal above
the model, as a co-eluting ion adds it, loses its weight sooner than signal below. An absent peak
is censored: it counts only where the model exceeds its limit, and the less the further it does,
as a neighbour may have drawn it off its mass. A trace with a background scatters both ways and has
no mass of its own. mu, log sigma and s have t-distributed priors, which decide where only the top
of a peak shows.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from abundia.data.arrays import Floats
from abundia.extraction.apexes import Apexes
from abundia.extraction.baseline import background_variance
from abundia.extraction.calibration import Calibration
from abundia.extraction.traces import ElutionFit, IsotopeTraces

# The start is close, so further steps change areas by less than their errors.
_STEPS, _DAMPING = 3, 0.02
_LONGEST_STEP = np.array([1.0, 1.0, 0.6, 0.5], np.float32)[:, None]
# c_1 to c_3: the spray's flicker, the shape's misfit, and the detector's noise.
_RELATIVE_NOISE, _BASE_NOISE, _FLOOR_NOISE = 0.1, 0.03, 0.4
# Weights fall to a quarter at this many times the noise, above the model and below it.
_ABOVE, _BELOW = 1.8, 3.0
_OFF_MASS = 2.25  # d: one and a half standard deviations halve a point's weight
_CENSORED_HEIGHT = 0.6  # an absent peak is put at this part of its limit
# Sigmas from the apex within which signal that the main isotopes agree on is always the ion's.
_CORE = 1.5
# The priors: standard deviations of log H and of mu (in sigmas), and their degrees of freedom.
_HEIGHT_PRIOR, _APEX_PRIOR, _T_DEGREES = 10.0, 1.5, 4.0
_USUAL_MISFIT = 0.5  # a reduced chi-square, which counts as one more point in every peak


@dataclass(frozen=True)
class ShapePrior:
    """What is expected of each ion's peak: `sigma` (seconds) and `skew`, with their spreads.

    `width_spread` is a standard deviation of log sigma. The fit begins at `start` times sigma.
    """

    sigma: Floats
    skew: Floats
    width_spread: float
    skew_spread: float
    start: float = 1.0


class _Points:
    """A block's traces, in units of each ion's starting height and expected sigma."""

    def __init__(
        self, traces: IsotopeTraces, apexes: Apexes, shapes: ShapePrior, run: Calibration
    ) -> None:
        self.time, self.share = (traces.time - apexes.time) / shapes.sigma, traces.share[:, None]
        self.observed, self.own = traces.intensity / apexes.height, apexes.own / apexes.height
        self.floor = np.clip(traces.floor / apexes.height, 1e-6, 1e3)
        self.baseline, background = traces.baseline / apexes.height, traces.baseline > 0
        self.counting = self.floor * np.float32(run.counting_noise) / traces.scans
        self.scatter = background_variance(traces) / apexes.height**2
        self.above = 1 / np.where(background, _BELOW, _ABOVE).astype(np.float32)
        self.unseen, self.present = 1 - traces.seen, (traces.seen > 0).astype(np.float32)
        self.hidden = traces.limit * (_CENSORED_HEIGHT / apexes.height)
        variance = run.mass_variance(self.observed * (traces.scans / self.floor))
        tolerated = np.where(background, np.inf, _OFF_MASS).astype(np.float32)
        self.reliability = self.share / (1 + traces.mass_error**2 / (tolerated * variance))

    def weigh(self, height: Floats, elution: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The residuals, their noise and their weights. Most of a fit's time is spent here."""
        model, peak = elution * self.share, height * self.share[0]
        model += self.baseline
        expected = np.maximum(elution, self.own * (np.abs(z) < _CORE)) * self.share
        expected += self.baseline
        censored = np.minimum(model, self.hidden)
        filled = self.unseen * censored
        filled += self.observed

        noise = _RELATIVE_NOISE**2 * expected
        noise += self.counting
        noise *= expected
        noise += (_FLOOR_NOISE * np.minimum(self.floor, peak)) ** 2
        noise += self.scatter
        np.sqrt(noise, out=noise)
        noise += _BASE_NOISE * peak

        excess = np.subtract(filled, expected, out=expected)
        excess /= noise
        weight = np.maximum(excess * self.above, excess * (-1 / _BELOW), out=excess)
        weight *= weight.clip(0, 1e3, out=weight)
        weight += 1
        weight *= noise
        weight *= weight
        np.divide(self.reliability, weight, out=weight)
        doubted = model > censored
        censored /= model
        censored *= doubted
        weight *= np.maximum(self.present, censored, out=censored)
        filled -= model
        return filled, noise, weight


class _Baselines:
    """The baselines that are not 0. They are linear, so each step eliminates them first."""

    def __init__(self, points: _Points) -> None:
        self._points, self._ions = points, np.flatnonzero(points.baseline.any(axis=(0, 1)))
        first, self._share = (v[:, 0].take(self._ions, -1) for v in (points.baseline, points.share))
        # Signal only adds, so a first estimate is low only by chance. A free one would take tails.
        self._free, self._highest = first[:, None] > 0, 2 * first

    def __len__(self) -> int:
        return len(self._ions)

    def eliminate(
        self, jacobian: Floats, weight: Floats, residual: Floats, data: Floats, gradient: Floats
    ) -> None:
        """Turn the normal equations `data` and `gradient` into their Schur complement."""
        ions = self._ions
        weight = weight.take(ions, -1) * self._free
        total = weight.sum(axis=1) + 1e-20
        crossed = np.einsum("ptn,ktn->pkn", jacobian.take(ions, -1), weight)
        self._offset = np.einsum("ktn,ktn->kn", weight, residual.take(ions, -1)) / total
        self._slope = crossed * (self._share / total)
        data[..., ions] -= np.einsum("pkn,qkn->pqn", self._slope, crossed)
        gradient[:, ions] -= (crossed * self._offset).sum(axis=1)

    def follow(self, step: Floats, length: Floats) -> None:
        """Move with the part `length` of a `step` of the other parameters."""
        ions, baseline = self._ions, self._points.baseline[:, 0]
        change = self._offset - (self._slope * step[:, None, ions]).sum(axis=0)
        baseline[:, ions] = np.clip(baseline[:, ions] + change * length[ions], 0, self._highest)


def fit_elution(
    traces: IsotopeTraces, apexes: Apexes, shapes: ShapePrior, run: Calibration
) -> ElutionFit:
    """The parameters are (log H, mu, log sigma, s), against the apex and the expected `shapes`."""
    baselines = _Baselines(points := _Points(traces, apexes, shapes, run))
    centre = np.zeros((4, len(shapes.sigma)), np.float32)
    centre[3] = shapes.skew
    spreads = _HEIGHT_PRIOR, _APEX_PRIOR * shapes.start, shapes.width_spread, shapes.skew_spread
    precision, theta = np.array(spreads)[:, None] ** -2, centre.copy()
    theta[2] = np.log(shapes.start)
    for _ in range(_STEPS):
        elution, z, ratio = _elution(points.time, theta)
        residual, noise, weight = points.weigh(np.exp(theta[0]), elution, z)
        # The pattern is fixed, so each point's isotopes reduce to one residual and one weight.
        total = np.einsum("ktn,kn->tn", weight, points.share[:, 0])
        weighted = np.einsum("ktn,ktn->tn", weight, residual)
        slope = elution * ratio * (2 - theta[3] * ratio)
        jacobian = np.stack([elution, slope * np.exp(-theta[2]), slope * z, elution * z * ratio**2])
        data = np.einsum("ptn,qtn->pqn", jacobian * total, jacobian).astype(float)
        prior = precision * (_T_DEGREES + 1) / (_T_DEGREES + precision * (theta - centre) ** 2)
        gradient = np.einsum("ptn,tn->pn", jacobian, weighted) - prior * (theta - centre)
        if baselines:
            baselines.eliminate(jacobian, weight, residual, data, gradient)
        step = _solve(data, prior + _DAMPING * data.diagonal().T, gradient)
        length = 1 / np.maximum(np.abs(step / _LONGEST_STEP).max(axis=0), 1)
        theta += step * length
        if baselines:
            baselines.follow(step, length)
    under_peak = elution > 0.05 * np.exp(theta[0])
    counted = (np.einsum("ktn,ktn->tn", weight, noise**2) * under_peak).sum(axis=0)
    misfit = (np.einsum("ktn,ktn->n", weight, residual**2) + _USUAL_MISFIT) / (counted + 1)
    return _result(points, apexes, shapes, theta, (data, prior, misfit))


def _result(
    points: _Points,
    apexes: Apexes,
    shapes: ShapePrior,
    theta: Floats,
    information: tuple[Floats, Floats, Floats],
) -> ElutionFit:
    """Variances are by the delta method, from the information in the data and in the priors.

    The area's is scaled by the peak's own misfit.
    """
    (data, prior, misfit), (skews, areas) = information, _log_unit_areas()
    unit_area = np.interp(theta[3], skews, areas)
    of_breadth = np.zeros(theta.shape)
    of_breadth[2], of_breadth[3] = 1, np.interp(theta[3], skews, np.gradient(areas, skews))
    of_area, with_breadth = of_breadth + np.eye(4)[0, :, None], _solve(data, prior, of_breadth)
    breadth_variance = (of_breadth * with_breadth).sum(axis=0)
    return ElutionFit(
        area=apexes.height * shapes.sigma * np.exp(theta[0] + theta[2] + unit_area),
        apex=apexes.time + shapes.sigma * theta[1],
        sigma=shapes.sigma * np.exp(theta[2]),
        skew=theta[3],
        fitted=_elution(points.time, theta)[0] * apexes.height * points.share,
        variance=(of_area * _solve(data / misfit, prior, of_area)).sum(axis=0),
        breadth=theta[2] + unit_area - np.interp(shapes.skew, skews, areas),
        breadth_variance=breadth_variance,
        breadth_precision=1 / breadth_variance - 1 / (of_breadth**2 / prior).sum(axis=0),
        baseline=points.baseline * apexes.height,
        covariance=(of_area * with_breadth).sum(axis=0),
    )


def _elution(time: Floats, theta: Floats) -> tuple[Floats, Floats, Floats]:
    """The model, with z and z / (2 + s z)."""
    log_height, apex, log_sigma, skew = theta
    z = (time - apex) * np.exp(-log_sigma)
    ratio = z / (2 + skew * z).clip(1e-2, np.inf)
    exponent = z * ratio
    return np.exp(log_height - exponent.clip(0, 20)), z, ratio * (exponent < 20)


def _solve(matrix: Floats, diagonal: Floats, vector: Floats) -> Floats:
    """x with (matrix + diagonal) x = vector, for each ion. LAPACK is slow on many small systems."""
    rows = np.concatenate([matrix, vector[:, None]], axis=1)
    for at in range(4):
        rows[at, at] += diagonal[at]
        pivot = rows[at, at + 1 :] / rows[at, at]
        rows[:, at + 1 :] -= rows[:, at, None] * pivot
        rows[at, at + 1 :] = pivot
    return rows[:, -1]


@cache
def _log_unit_areas() -> tuple[Floats, Floats]:
    """Skews, and the log areas under peaks of height 1 and sigma 1 that have them."""
    skews, z = np.linspace(-6, 6, 121), np.linspace(-60, 60, 1201)
    heights = np.exp(-(z**2) / np.maximum(2 + skews[:, None] * z, 1e-2))
    return skews, np.log(np.trapezoid(heights, z))
