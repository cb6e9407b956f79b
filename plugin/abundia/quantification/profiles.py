"""Each protein's course across samples: log signal = ion's level + protein's profile + noise.

The fit is by iteratively reweighted least squares. A value's weight is the inverse of its variance,
which follows from its intensity and from how well its ion agrees with the others in all samples,
and falls further, as for Student's t, if the value itself is far off. Weak ions are also biased,
by background and by the instrument's threshold, and bias does not average out: so an ion counts
in proportion to the square root of its signal as well. Logs are natural.
"""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Flags, Floats, Integers
from abundia.data.journal import Journal
from abundia.quantification.blocks import blocks_of, linked_samples
from abundia.quantification.normalisation import mean_of_known

# The prior precision of an ion's level about its protein's. It matters only for samples that
# share no ion, which it lets be compared through their ions' plain intensities.
_LEVEL_PRECISION = 0.1
_ION_DEGREES = 4.0
_CELL_DEGREES = 4.0
_ROUNDS = 6
_NOISE_CELLS = 150_000
_MEDIAN_CHI_SQUARE = 0.455
_LEAST_VARIANCE = 1e-8
_TINY = 1e-9


@dataclass(frozen=True)
class Noise:
    """The variance of a log signal at some values of it."""

    logs: Floats
    variances: Floats

    def at(self, logs: Floats) -> Floats:
        return np.interp(logs, self.logs, self.variances)


@dataclass(frozen=True)
class Profiles:
    """`profile` (groups by samples) has mean 0 in each row, and NaN where no ion was measured.

    `level` is each ion's log signal where the profile is 0. `variance` is the profile's, and NaN
    if no ion was compared often enough to tell. `unlinked` groups have samples that no chain of
    ions joins.
    """

    profile: Floats
    level: Floats
    variance: Floats
    unlinked: Flags


_GUESS = Noise(np.zeros(1), np.full(1, 0.04))


def fit_profiles(
    logs: Floats,
    group: Integers,
    trust: Floats,
    group_count: int,
    batch: Integers,
    journal: Journal,
) -> Profiles:
    """Fit ions (rows, sorted by `group`, each weighted by `trust`) by samples.

    An ion has its own level in each batch, and the same fit of these levels joins the batches.
    """
    batches = [batch == label for label in np.unique(batch)]
    if len(batches) == 1 or max(columns.sum() for columns in batches) < 2:
        return _fit(logs, group, trust, group_count, journal)
    parts = [_fit(logs[:, columns], group, trust, group_count, journal) for columns in batches]
    joint = _fit(np.array([part.level for part in parts]).T, group, trust, group_count, journal)
    profile, variance = np.full((2, group_count, len(batch)), np.nan)
    for at, (columns, part) in enumerate(zip(batches, parts, strict=True)):
        profile[:, columns] = part.profile + joint.profile[:, [at]]
        variance[:, columns] = part.variance if columns.sum() > 1 else joint.variance[:, [at]]
    centre = mean_of_known(profile)
    return Profiles(
        profile - centre[:, None],
        joint.level + centre[group],
        variance,
        np.any([part.unlinked for part in (*parts, joint)], axis=0),
    )


def _fit(
    logs: Floats, group: Integers, trust: Floats, group_count: int, journal: Journal
) -> Profiles:
    noise = _learn_noise(logs, group, trust)
    profile, variance = np.full((2, group_count, logs.shape[1]), np.nan)
    level, unlinked = np.full(len(logs), np.nan), np.zeros(group_count, dtype=bool)
    for block in journal.track(list(blocks_of(group, logs.shape[1])), "Fitting profiles"):
        fit = _BlockFit(block.take(logs), trust[block.rows], noise)
        fit.refine()
        present = fit.seen.any(axis=1)
        course = np.where(present, fit.profile, np.nan)
        centre = mean_of_known(course)[:, None]
        profile[block.groups] = course - centre
        if noise is not _GUESS:
            variance[block.groups] = np.where(present, fit.variance(), np.nan)
        measured = fit.seen.any(axis=2)
        level[block.rows[measured]] = (fit.level + fit.origin + centre)[measured]
        labels = linked_samples(fit.seen)
        unlinked[block.groups] = (present & (labels == np.arange(present.shape[1]))).sum(axis=1) > 1
    return Profiles(profile, level, variance, unlinked)


def _learn_noise(logs: Floats, group: Integers, trust: Floats) -> Noise:
    """The median squared residual along the intensity scale, from evenly spaced proteins."""
    rows = np.flatnonzero(group % max(1, logs.size // _NOISE_CELLS) == 0)
    logs, group, trust, noise = logs[rows], group[rows], trust[rows], _GUESS
    for _ in range(2):
        found = [np.empty((2, 0))]
        for block in blocks_of(group, logs.shape[1]):
            fit = _BlockFit(block.take(logs), trust[block.rows], noise)
            fit.weigh()
            squares, freedom = fit.residuals()
            usable = (freedom > 0.2) & (trust[block.rows] == 1)[..., None]
            found.append(np.array([fit.fitted()[usable], squares[usable] / freedom[usable]]))
        pairs = np.hstack(found)
        if pairs.shape[1] < 8:
            return noise
        bins = np.array_split(pairs[:, pairs[0].argsort()], 1 + min(15, pairs.shape[1] // 400), 1)
        at, squares = np.array([np.median(part, axis=1) for part in bins]).T
        noise = Noise(at, np.maximum(squares / _MEDIAN_CHI_SQUARE, _LEAST_VARIANCE))
    return noise


class _BlockFit:
    """The fit of one block's (protein, ion, sample) logs; plain least squares until `refine`."""

    def __init__(self, logs: Floats, trust: Floats, noise: Noise) -> None:
        self.seen, self.trust = np.isfinite(logs), trust[..., None]
        self.origin = np.nan_to_num(mean_of_known(logs.reshape(len(logs), -1)))[:, None]
        self.logs = np.where(self.seen, logs - self.origin[..., None], 0)
        self._solve(self.seen * self.trust / np.median(noise.variances))
        self.noise = noise.at(self.fitted())

    def weigh(self) -> None:
        """Fit again, with each value weighted by its expected noise alone."""
        self._solve(self.seen * self.trust / self.noise)

    def refine(self) -> None:
        """Fit again, robustly. Each ion's `noise` then includes its own excess scatter."""
        count = self.seen.sum(axis=2, keepdims=True)
        strength = np.exp(self.logs.sum(axis=2, keepdims=True) / count.clip(min=1) / 2) * (
            count > 0
        )
        strength *= (count > 0).sum(axis=1, keepdims=True) / (
            strength.sum(1, keepdims=True) + _TINY
        )
        weights, scatter = self.seen * self.trust * strength / self.noise, np.ones(count.shape)
        for _ in range(_ROUNDS):
            squares, freedom = self.residuals()
            squares /= self.noise
            damping = (_CELL_DEGREES + 1) / (_CELL_DEGREES + squares / (scatter * freedom + _TINY))
            total = (squares * damping).sum(axis=2, keepdims=True)
            scatter = (_ION_DEGREES + total) / (_ION_DEGREES + freedom.sum(axis=2, keepdims=True))
            self._solve(weights * np.where(freedom > 0.01, damping, 1) / scatter)
        self.noise = self.noise * scatter.clip(min=1)

    def fitted(self) -> Floats:
        return (self.level + self.origin)[..., None] + self.profile[:, None]

    def residuals(self) -> tuple[Floats, Floats]:
        """The squared residuals, and about 1 - leverage: the share of the noise that they keep."""
        squares = (self.logs - self.level[..., None] - self.profile[:, None]) ** 2
        freedom = 1 - self.weights / self.by_ion[..., None]
        freedom *= 1 - self.weights / self.by_sample[:, None]
        return squares * self.seen, freedom * self.seen

    def variance(self) -> Floats:
        """Of each sample's value: its ions' noise, and the doubt in the levels that it rests on."""
        present = self.seen.any(axis=1)
        mean = present / present.sum(axis=1, keepdims=True).clip(min=1)
        # The weights are not quite inverse variances, hence the sandwich.
        noise = (self.weights**2 * self.noise / self.trust).sum(axis=1) / self.by_sample**2
        if self._by_levels:
            loading = self.weights / self.by_sample[:, None]
            loading -= loading @ mean[..., None]
            return noise + (loading * np.linalg.solve(self._matrix, loading)).sum(1)
        contrast = np.eye(mean.shape[1]) - mean[..., None]
        centred = (contrast * np.linalg.solve(self._matrix, contrast)).sum(axis=1)
        return noise + np.maximum(centred - 1 / self.by_sample, 0)

    @property
    def _by_levels(self) -> bool:
        return bool(self.logs.shape[1] <= self.logs.shape[2])

    def _solve(self, weights: Floats) -> None:
        """Weighted least squares, exactly: the longer of the two axes is eliminated."""
        self.weights, weighted = weights, weights * self.logs
        self.by_ion, self.by_sample = (np.where(s > 0, s, 1) for s in map(weights.sum, (2, 1)))
        ions = self.by_ion + _LEVEL_PRECISION, weighted.sum(axis=2)
        samples = self.by_sample, weighted.sum(axis=1)
        if self._by_levels:
            self._matrix, _, self.profile = _eliminate(weights, ions, samples)
        else:
            self._matrix, self.profile, _ = _eliminate(weights.mT, samples, ions)
        # The prior only links samples: the levels themselves are not to be shrunk.
        self.level = (ions[1] - (weights @ self.profile[..., None])[..., 0]) / self.by_ion


def _eliminate(
    weights: Floats, kept: tuple[Floats, Floats], gone: tuple[Floats, Floats]
) -> tuple[Floats, Floats, Floats]:
    """Solve for two axes, each given as (diagonal, right-hand side), by the Schur complement."""
    scaled = weights / gone[0][:, None]
    matrix = np.eye(weights.shape[1]) * kept[0][..., None] - scaled @ weights.mT
    first = np.linalg.solve(matrix, kept[1][..., None] - scaled @ gone[1][..., None])
    return matrix, first[..., 0], (gone[1] - (weights.mT @ first)[..., 0]) / gone[0]
