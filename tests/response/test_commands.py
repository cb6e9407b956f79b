"""`train`, `predict`, `evaluate` and `-model`, as a user runs them."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from abundia import QuantificationOptions, quantify
from abundia.api.predict import predict
from abundia.api.train import train
from abundia.errors import AbundiaError, IncompatibleInputError
from abundia.options.response import ResponseOptions
from support.ion_tables import ion_table, matrix, simulate, write_fasta
from support.resources import shared


def read(path):
    return pd.read_csv(path, sep="\t")


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    study, folder = simulate(proteins=100, runs=2, limit=15), tmp_path_factory.mktemp("trained")
    other = simulate(seed=1, proteins=20, runs=1).ions
    other["proteins"] = "other" + other["proteins"]
    shared_ions = study.ions[(study.ions["proteins"] < "P010") & (study.ions["run"] == "run0")]
    fasta = write_fasta(study.sequences, folder)
    training = train(study.ions, fasta=fasta, validation=[other, shared_ions])
    training.save(folder / "model.json")
    return folder / "model.json", training.metrics.set_index("validation"), len(other)


def test_the_metrics_tell_signal_from_chance(trained):
    _, metrics, unshared = trained
    assert metrics.loc[["held_out", "across", "across_unshared"], "pearson_r"].min() > 0.6
    assert abs(metrics.loc["shuffled", "pearson_r"]) < 0.1
    assert metrics.loc["across", "peptides"] > metrics.loc["across_unshared", "peptides"]
    assert metrics.loc["across_unshared", "peptides"] == pytest.approx(unshared, abs=8)


def test_predict_keeps_the_table_and_finds_the_true_response(trained, cli, tmp_path):
    table = simulate(seed=2, proteins=10).peptides.rename(columns={"log_response": "truth"})
    table["Note"] = "007"
    table.to_csv(tmp_path / "in.tsv", sep="\t", index=False)
    cli("predict", "-in", tmp_path / "in.tsv", "-model", trained[0], "-out", tmp_path / "out.tsv")
    found = pd.read_csv(tmp_path / "out.tsv", sep="\t", dtype={"Note": str})
    pd.testing.assert_frame_equal(found.drop(columns="log_response"), table)
    assert found["log_response"].corr(found["truth"]) > 0.85


def test_predict_ignores_modifications_and_uses_neighbours(tmp_path, caplog):
    table = pd.DataFrame({"sequence": ["AEMLGVEAK", "AEM[+15.9949]LGVEAK", "WWLGVEAK"]})
    bare = predict(table)["log_response"]
    placed = predict(table, fasta=write_fasta({"P": "MDDKAEMLGVEAKDDR"}, tmp_path))["log_response"]
    assert bare[0] == bare[1] != placed[0] == placed[1]
    assert bare[2] == pytest.approx(placed[2])
    assert "lacks 1 of the peptides" in caplog.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("peptide\nAAK\n", "needs the column sequence"),
        ("sequence\n", "no peptide"),
        ("sequence\nAAK\npep(ox)\n", "data row 2"),
    ],
)
def test_predict_refuses_a_table_without_usable_sequences(text, words, tmp_path):
    (tmp_path / "in.tsv").write_text(text)
    with pytest.raises(AbundiaError, match=words):
        predict(tmp_path / "in.tsv")


def test_the_shipped_model_needs_no_scikit_learn(tmp_path):
    ions, fasta = simulate(proteins=35, runs=2).write(tmp_path)
    script = (
        "import sys, abundia; abundia.quantify(sys.argv[1], fasta=sys.argv[2]); "
        "sys.exit(bool({'sklearn', 'pyopenms', 'aaindex'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script, ions, fasta], check=False).returncode == 0


def test_a_given_model_is_used_as_it_is(trained, caplog):
    study = simulate(seed=3, proteins=8, runs=1)
    options = QuantificationOptions(method="timm")
    found = quantify(study.ions, model=trained[0], quantification=options)
    ions = predict(study.ions, model=trained[0])
    expected = (ions["intensity"] / np.exp(ions["log_response"])).groupby(ions["proteins"]).mean()
    assert matrix(found)["run0"].to_numpy() == pytest.approx(expected.to_numpy())
    response = ions.sort_values("sequence")["log_response"].to_numpy()
    assert found.details.quantities.log_response == pytest.approx(response)
    assert "too few to learn" not in caplog.text


@pytest.mark.parametrize(
    ("method", "features"), [("svr", "sss"), ("llm", "mono"), ("linear", "aa"), ("svr", "seq")]
)
def test_each_published_learner_trains_and_is_reused(method, features, cli, tmp_path):
    ions, fasta = simulate(proteins=15, runs=1, scatter=0.1).write(tmp_path)
    model, metrics = tmp_path / "model.json.gz", tmp_path / "metrics.tsv"
    choices = "-method", method, "-features", features, "-grid", "coarse"
    cli("train", "-in", ions, *choices, "-out", model, "-out_metrics", metrics)
    figures = read(metrics).set_index("validation")["pearson_r"]
    assert figures.index.tolist() == ["held_out", "ten_fold", "shuffled"]
    assert figures["held_out"] > max(0.15, figures["shuffled"])
    cli(
        "quantify",
        "-in",
        ions,
        "-fasta",
        fasta,
        "-model",
        model,
        "-out_proteins",
        tmp_path / "p.tsv",
    )
    assert (read(tmp_path / "p.tsv")["abundance_run0"] > 0).sum() == 15


@pytest.mark.parametrize("target", ["auto", "sum"])
def test_maldi_targets_are_logs_of_trimmed_means(target, tmp_path):
    peptides = simulate(proteins=4).peptides
    truth = peptides["sequence"].str.count("F") / 2
    spectra = [
        peptides.assign(run=f"spot{at}", intensity=1.0, intensity_mic=np.exp(truth) * factor)
        for at, factor in enumerate([0.01, 1, 3, 500])
    ]
    ions = pd.concat(spectra).assign(intensity_sum=lambda table: 10 * table["intensity_mic"])
    train(ions, metrics=False, response=ResponseOptions(method="linear", target=target)).save(
        tmp_path / "m.json"
    )
    expected = truth + np.log(2 if target == "auto" else 20)
    found = predict(peptides, model=tmp_path / "m.json")["log_response"]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)


def test_training_refuses_what_it_cannot_learn_from(cli, tmp_path):
    with pytest.raises(IncompatibleInputError, match="needs the column intensity_mic"):
        train(simulate(proteins=5).ions, response=ResponseOptions(target="mic"))
    ion_table(("AAK", "P", 1), ("CCK", "Q", 2)).to_csv(tmp_path / "i.tsv", sep="\t", index=False)
    outcome = cli("train", "-in", tmp_path / "i.tsv", "-out", tmp_path / "m.json", code=4)
    assert "i.tsv: only 0 peptides" in outcome.stderr


def test_the_model_depends_on_neither_order_nor_names(tmp_path):
    ions = simulate(proteins=20, runs=2).ions
    renamed = ions.sample(frac=1, random_state=0).assign(proteins=lambda t: t["proteins"].str[::-1])
    for name, table in (("first", ions), ("second", renamed)):
        train(table, metrics=False).save(tmp_path / name)
    assert json.loads((tmp_path / "first").read_text()) == json.loads(
        (tmp_path / "second").read_text()
    )


@pytest.mark.parametrize(
    ("analysis", "column"),
    [("selection", "feature"), ("importance", "feature"), ("substrings", "substring")],
)
def test_timms_analyses_find_the_residue_that_matters(analysis, column, cli, tmp_path):
    ions = simulate(proteins=6, runs=1).ions
    ions["intensity"] *= 20.0 ** ions["sequence"].str.count("H")
    ions.to_csv(tmp_path / "ions.tsv", sep="\t", index=False)
    choices = "-analysis", analysis, "-grid", "coarse", "-repeats", 1
    cli("evaluate", "-in", tmp_path / "ions.tsv", *choices, "-out", tmp_path / "out.tsv")
    assert read(tmp_path / "out.tsv")[column][0] == "H"


def test_accuracy_on_held_out_yeast_proteins():
    folder = shared("data/absolute/ups2_yeast_dda")
    metrics = train(folder / "ions.tsv.gz", fasta=folder / "proteins.fasta.gz").metrics
    figures = metrics.set_index("validation")["pearson_r"]
    assert figures["held_out"] >= 0.45
    assert abs(figures["shuffled"]) < 0.05
