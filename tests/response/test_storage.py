"""Model files: old ones keep their predictions, and bad ones are refused."""

import json
import pickle
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from abundia.api.predict import predict
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.sequences.fasta import read_fasta
from abundia.response.peptides import digest_proteins
from abundia.response.storage import checksum, default_model
from support.resources import shared

STORED = Path(__file__).parent / "version_1"
PEPTIDES = pd.DataFrame({"sequence": ["AAK"]})


@pytest.mark.parametrize("name", ["boosted", "svr", "llm"])
def test_a_version_1_model_predicts_what_it_always_did(name):
    expected = pd.read_csv(STORED / "predictions.tsv", sep="\t")
    found = predict(expected, model=STORED / f"{name}.json", fasta=STORED / "protein.fasta")
    assert found["log_response"].to_numpy() == pytest.approx(expected[name].to_numpy(), abs=1e-5)


def test_a_version_2_model_predicts_what_it_always_did():
    """Written by hand: no trees, 1 per alanine, 0.5 per pair GP, and 0.2 for GPAIK alone."""
    peptides = pd.DataFrame({"sequence": ["GPAIK", "GPALK", "AGPGPK", "PGK", "GPAIKK"]})
    found = predict(peptides, model=STORED.parent / "version_2" / "pooled.json")
    assert found["log_response"].tolist() == pytest.approx([1.7, 1.7, 2, 0, 1.5])


def test_the_shipped_model_remembers_no_ups_peptide():
    database = read_fasta(shared("data/absolute/ups2_yeast_dda/proteins.fasta.gz"))
    predictor, remembered = default_model().predictor, {}
    for kind in ("ups", "_YEAST"):
        proteins = database.sequences_of([name for name in database.accessions if kind in name])
        remembered[kind] = np.count_nonzero(predictor.own_effects(digest_proteins(proteins[:500])))
    assert remembered["ups"] == 0 and remembered["_YEAST"] > 500


def test_the_shipped_model_is_small():
    assert (
        len(resources.files("abundia.response").joinpath("default_model.json").read_bytes())
        < 2_000_000
    )


def altered(change, reseal=True):
    document = json.loads((STORED / "boosted.json").read_text())
    change(document)
    if reseal:
        document["sha256"] = checksum(document["model"])
    return json.dumps(document, indent=1).encode()


def predictor_with(**values):
    return lambda document: document["model"]["predictor"].update(values)


def test_a_reformatted_file_still_opens(tmp_path):
    (tmp_path / "m.json").write_bytes(altered(lambda document: None, reseal=False))
    expected = predict(PEPTIDES, model=STORED / "boosted.json")
    assert predict(PEPTIDES, model=tmp_path / "m.json").equals(expected)


@pytest.mark.parametrize(
    ("content", "error", "words"),
    [
        (lambda: altered(lambda d: d.update(version=3)), IncompatibleInputError, "Update Abundia"),
        (lambda: altered(lambda d: None)[:900], InputCorruptError, "truncated"),
        (lambda: altered(predictor_with(intercept=9.0), False), InputCorruptError, "checksum"),
        (lambda: altered(predictor_with(weights=[1.0])), InputCorruptError, "damaged"),
        (lambda: altered(predictor_with(intercept=float("nan"))), InputCorruptError, "not finite"),
        (lambda: altered(lambda d: d["model"].pop("enzyme")), InputCorruptError, "is missing"),
        (lambda: b'{"other": 1}', IncompatibleInputError, "not a response model"),
        (lambda: pickle.dumps({"version": 1}), IncompatibleInputError, "not a response model"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(content, error, words, tmp_path):
    (tmp_path / "m.json").write_bytes(content())
    with pytest.raises(error, match=rf"m\.json: .*{words}"):
        predict(PEPTIDES, model=tmp_path / "m.json")
