"""The first half of the latent model: each protein's profile, and its peptides at that profile."""

from dataclasses import dataclass

import numpy as np

from abundia.data.arrays import Flags, Floats
from abundia.data.journal import Journal
from abundia.quantification.normalisation import mean_of_known
from abundia.quantification.profiles import fit_profiles
from abundia.quantification.sharing import Assignment, sum_rows
from abundia.quantification.signals import Signals

# A shared ion follows the sum of its proteins, so it yields to any ion that is a protein's own.
_SHARED_TRUST = 0.05


@dataclass(frozen=True)
class Evidence:
    """`profile`, `variance` and `unlinked` are those of `Profiles`; logs are natural.

    For each of the assignment's peptides, `log_signal` is its signal where the profile is 0, and
    `seen` the share of its protein's samples that have it. They are NaN and 0 for a peptide that
    went to another group. `own` marks the peptides of one group only.
    """

    profile: Floats
    variance: Floats
    unlinked: Flags
    log_signal: Floats
    seen: Floats
    own: Flags


def gather_evidence(signals: Signals, assignment: Assignment, journal: Journal) -> Evidence:
    own = np.bincount(assignment.peptide, ~assignment.unique) == 0
    if signals.counted:
        return _of_counts(signals, assignment, own)
    return _of_intensities(signals, assignment, own, journal)


def _of_intensities(
    signals: Signals, assignment: Assignment, own: Flags, journal: Journal
) -> Evidence:
    used = assignment.share > 0
    group, peptide, unique = (
        assignment.group[used],
        assignment.peptide[used],
        assignment.unique[used],
    )
    logs = signals.values[assignment.row[used]]
    np.log(logs, out=logs)
    trust = np.where(unique | (np.bincount(group, unique)[group] == 0), 1, _SHARED_TRUST)
    fit = fit_profiles(logs, group, trust, assignment.group_count, signals.batch, journal)
    ion_seen = np.isfinite(logs).sum(axis=1) / np.isfinite(fit.profile).sum(axis=1)[group]
    seen = np.zeros(len(own))
    np.maximum.at(seen, peptide, ion_seen)
    signal = np.exp(fit.level) * assignment.share[used] * ion_seen / seen[peptide]
    log_signal = _log(sum_rows(signal, peptide, len(own)))
    return Evidence(fit.profile, fit.variance, fit.unlinked, log_signal, seen, own)


def _of_counts(signals: Signals, assignment: Assignment, own: Flags) -> Evidence:
    """A missing count is 0, so the Poisson fit of the profile is the sum over the peptides."""
    counts, protein = assignment.peptide_signals(signals), assignment.peptides.protein
    totals = sum_rows(counts, protein, assignment.group_count)
    logs = _log(totals)
    profile = logs - mean_of_known(logs)[:, None]
    relative = np.nan_to_num(np.exp(profile))[protein]
    exposure = (relative * (counts > 0)).sum(axis=1)
    seen = (counts > 0).sum(axis=1) / (relative > 0).sum(axis=1).clip(min=1)
    log_signal = _log(counts.sum(axis=1)) - _log(exposure)
    unlinked = np.zeros(len(totals), dtype=bool)
    return Evidence(profile, np.exp(-logs) / signals.exposure, unlinked, log_signal, seen, own)


def _log(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))
