from dataclasses import dataclass
from pathlib import Path

import pytest

from abundia_nodes.main import main


@dataclass
class Outcome:
    code: int
    stdout: str
    stderr: str


@dataclass
class Simulated:
    experiment: object
    folder: Path
    ids: list
    spectra: list
    fasta: Path
    design: Path


@pytest.fixture(autouse=True, scope="session")
def own_temporary_folder(tmp_path_factory):
    """A job that fails leaves its finished runs behind."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(tmp_path_factory.mktemp("tmp")))
        yield


@pytest.fixture
def cli(capfd):
    """Runs `abundia` in this process, and asserts its exit code. Lists become several words."""

    def call(*words, code=0):
        flat = [w for word in words for w in (word if isinstance(word, list) else [word])]
        capfd.readouterr()
        outcome = Outcome(main([str(word) for word in flat]), *capfd.readouterr())
        assert outcome.code == code, outcome.stderr
        return outcome

    return call


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """A small simulated study on disk: two conditions with two replicates each. Do not alter it."""
    from abundia.pipeline.demo import write_experiment
    from abundia.simulation.experiment import simulate_experiment

    experiment = simulate_experiment(seed=7, proteins=60, replicates=2)
    folder = tmp_path_factory.mktemp("simulated")
    ids, spectra = write_experiment(experiment, folder)
    return Simulated(
        experiment, folder, ids, spectra, folder / "database.fasta", folder / "design.tsv"
    )
