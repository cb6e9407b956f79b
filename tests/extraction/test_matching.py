"""Matching between runs, on simulated studies in which the absent ions are known."""

import numpy as np
import pandas as pd
import pytest

from abundia import ExtractionOptions, convert, extract
from abundia.extraction.transfer_errors import transfer_qvalues
from abundia.pipeline.demo import write_experiment
from abundia.simulation.experiment import simulate_experiment
from abundia.simulation.recovery import measure_transfers
from support.resources import example
from support.scan_files import feature_scans, psms_at, random_features, write_scans

FEATURES = random_features(260)


def test_transfers_are_rarely_false_and_recover_most_of_what_is_there(tmp_path):
    experiment = simulate_experiment(seed=11, proteins=200, replicates=2, absent=0.4)
    ions = extract(*write_experiment(experiment, tmp_path))
    transferred = ions[ions["status"] == "transferred"]
    amounts = experiment.amounts.stack()
    lacking = [
        all(amounts[protein, row.run] == 0 for protein in row.proteins.split(";"))
        for row in transferred.itertuples()
    ]
    assert np.mean(lacking) <= 0.02
    figures = measure_transfers(experiment, ions)
    assert (figures.made, figures.false) == (len(transferred), sum(lacking))
    assert figures.absent > 500
    assert figures.made - figures.false > 0.8 * figures.present
    assert figures.error < 0.15
    assert transferred["spectral_count"].isna().all()
    assert (transferred["transfer_q_value"] <= 0.01).all()
    assert not ions.duplicated(["run", "sequence", "charge"]).any()


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Two runs on different gradients; the second identifies only the first 60 features."""
    folder = tmp_path_factory.mktemp("pair")
    slower = FEATURES.assign(apex=1.2 * FEATURES["apex"] + 70, area=2 * FEATURES["area"])
    files = [
        write_scans(folder / f"{run}.mzML", feature_scans(features, np.arange(0, 520, 2.0)))
        for run, features in (("a", FEATURES), ("b", slower))
    ]
    psms = [psms_at(FEATURES, FEATURES["apex"], "a"), psms_at(slower, slower["apex"], "b")[:60]]
    return pd.concat(psms), files


def test_transfers_follow_the_other_gradient_and_measure_the_other_amount(pair):
    ions = extract(*pair)
    moved = ions[ions["status"] == "transferred"].merge(FEATURES, on="sequence")
    assert len(moved) > 190 and set(moved["run"]) == {"b"}
    assert (moved["intensity"] / moved["area"]).median() == pytest.approx(2, rel=0.03)
    assert (moved["retention_time"] - 1.2 * moved["apex"] - 70).abs().max() < 2


def test_nothing_crosses_fractions_or_is_matched_when_turned_off(pair):
    design = pd.DataFrame({"run": ["a", "b"], "sample": "s", "condition": "c", "fraction": [1, 2]})
    assert set(extract(*pair, design=design)["status"]) == {"fitted"}
    assert set(extract(*pair, extraction=ExtractionOptions(transfer_fdr=0))["status"]) == {"fitted"}


def test_an_identified_feature_is_not_given_to_its_isomer_too(pair):
    psms, files = pair
    isomer = psms[(psms["run"] == "b") & psms["sequence"].str.contains("L")]["sequence"].iloc[0]
    renamed = psms["sequence"].mask(
        (psms["run"] == "b") & (psms["sequence"] == isomer), isomer.replace("L", "I")
    )
    ions = extract(psms.assign(sequence=renamed), files)
    assert ions.loc[ions["sequence"] == isomer, "run"].tolist() == ["a"]


def test_runs_with_little_in_common_are_left_alone(pair, caplog):
    psms, files = pair
    assert set(extract(psms[:265], files)["status"]) == {"fitted"}
    assert "Nothing is matched to or from a, b" in caplog.text


@pytest.mark.parametrize(("run", "identified"), [("blank", True), ("rich", False)])
def test_blank_runs_and_absent_proteins_are_not_filled_at_the_expense_of_others(run, identified):
    rich = pd.DataFrame({"score": np.linspace(1, 9, 1000), "shifted": 0.0, "run": "rich"})
    poor = pd.DataFrame({"score": [8.0, 7, 6, 5], "shifted": [1.0, 0, 1, 0], "run": run})
    both = pd.concat([rich.assign(identified=True), poor.assign(identified=identified)])
    q_value = transfer_qvalues(both.assign(decoy=False, decoy_count=1))
    assert q_value[:1000].max() == pytest.approx(3 / 1002)
    assert q_value[1000:].tolist() == [1, 1, 1, 1]


def test_runs_with_the_same_ions_have_nothing_to_transfer(pair):
    psms, files = pair
    ions = extract(psms[psms["sequence"].isin(FEATURES["sequence"][:60])], files)
    assert ions["status"].tolist() == ["fitted"] * 120


def test_a_poor_alignment_still_gives_true_areas(pair, tmp_path):
    psms, files = pair
    apex = FEATURES["apex"] + 300 + np.random.default_rng(0).normal(0, 70, len(FEATURES))
    scans = feature_scans(FEATURES.assign(apex=apex), np.arange(0, 900, 2.0))
    psms = pd.concat([psms[psms["run"] == "a"], psms_at(FEATURES, apex, "b")[:60]])
    ions = extract(psms, [files[0], write_scans(tmp_path / "b.mzML", scans)])
    moved = ions[ions["status"] == "transferred"].merge(FEATURES, on="sequence")
    assert len(moved) > 160
    assert np.log2(moved["intensity"] / moved["area"]).abs().quantile(0.9) < 0.1


def test_real_identifications_that_are_withheld_come_back_as_transfers():
    files, options = sorted(example("BSA").glob("*.mzML")), ExtractionOptions(transfer_fdr=0.1)
    psms = convert(sorted(example("BSA").glob("*.idXML"))).assign(probability=1.0)
    fitted = extract(psms, files, extraction=options).query("status == 'fitted'")
    shared = fitted[fitted.duplicated(["sequence", "charge"], keep=False)]
    withheld = shared[shared["run"] == "BSA2"][::4]
    hidden = psms["run"].str.contains("BSA2") & psms["sequence"].isin(list(withheld["sequence"]))
    both = withheld.merge(
        extract(psms[~hidden], files, extraction=options), on=["run", "sequence", "charge"]
    )
    assert both["status_y"].tolist() == ["transferred"] * len(withheld) and len(withheld) >= 4
    assert both["intensity_y"].tolist() == pytest.approx(both["intensity_x"].tolist(), rel=0.02)
