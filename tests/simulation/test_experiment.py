import numpy as np
import pytest

from abundia.simulation.experiment import simulate_experiment
from abundia.simulation.runs import simulate_run, true_ions


def test_a_seed_fixes_the_spectra():
    first, again, other = (
        simulate_run(simulate_experiment(seed, 20, 1), "control_1")[0] for seed in (1, 1, 2)
    )
    assert np.array_equal(first.mz, again.mz) and not np.array_equal(first.mz, other.mz)


def test_absent_proteins_leave_one_whole_condition_and_change_nothing_else():
    whole, holed = (simulate_experiment(1, 300, 2, absent).amounts for absent in (0, 0.3))
    lost = (holed == 0) & (whole > 0)
    assert {tuple(row) for row in lost.to_numpy()} == {(0, 0, 0, 0), (1, 1, 0, 0), (0, 0, 1, 1)}
    assert holed[~lost].equals(whole[~lost])


def test_the_spectra_hold_the_true_areas():
    experiment = simulate_experiment(1, 30, 1)
    spectra, _ = simulate_run(experiment, "treated_1")
    ion = true_ions(experiment, "treated_1").nlargest(1, "area").iloc[0]
    steps = (spectra.mz - ion["mz"]) * ion["charge"] / 1.00335
    own = (np.abs(steps - steps.round()) < 0.03) & (steps > -0.5) & (steps < 4.5)
    assert 1.5 * spectra.intensity[own].sum() == pytest.approx(ion["area"], rel=0.06)
