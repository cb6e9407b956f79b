from dataclasses import dataclass
from pathlib import Path

import pytest

from abundia_nodes.main import main

QUICK = (
    *("api/test_anndata", "api/test_conveniences", "confidence/", "data/", "maldi_tof/"),
    *("comparison/test_statistics", "comparison/test_milac", "comparison/test_models"),
    *("execution/test_storage", "formats/designs/test_tool", "formats/exports/test_hostile"),
    *("formats/files/test_saved", "formats/files/test_typed", "formats/ions/test_tool"),
    *("formats/ions/test_vendor", "formats/sequences/test_site"),
    *("formats/searches/test_resc", "formats/searches/test_tool", "formats/searches/test_xml"),
    *("formats/spectra/", "formats/test_mztab", "inference/test_linear", "inference/test_models"),
    "extraction/test_peak_index",
    *("pipeline/test_annotation", "nodes/test_file_names", "quantification/test_baselines"),
    *(
        "quantification/test_signals",
        "report/test_report",
        "report/test_workbook",
        "pipeline/test_enrichment",
        "response/test_storage",
    ),
)


def pytest_itemcollected(item):
    if item.path.relative_to(Path(__file__).parent).as_posix().startswith(QUICK):
        item.add_marker("quick")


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
