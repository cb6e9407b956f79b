import numpy as np
import pandas as pd
import pytest

import abundia
from abundia.confidence.decoys import Decoys
from abundia.inference.picked import picked_groups, picked_qvalues
from support.resources import shared
from support.tables import peptide, psm_table, read

NUMBERS = ["abundance", "score", "probability", "q_value", "split_weight"]


def simulate(seed, proteins=1500):
    """A search whose PSM probabilities are right by construction; P0 to P499 may be present."""
    rng = np.random.default_rng(seed)
    right = np.repeat(np.arange(500), rng.poisson(rng.lognormal(0.7, 1, 500)))
    wrong = rng.integers(2 * proteins, size=4000)
    score = np.r_[rng.normal(3, 1, len(right)), rng.normal(0, 1, len(wrong))]
    odds = len(right) / (len(wrong) / 2) * np.exp(3 * score - 4.5)
    names = [f"DECOY_P{n - proteins}" if n >= proteins else f"P{n}" for n in np.r_[right, wrong]]
    rows = zip(map(peptide, range(len(names))), names, odds / (1 + odds), strict=True)
    return psm_table(*rows), {f"P{n}" for n in right}


def infer(psms, **options):
    return abundia.infer(psms, inference=abundia.InferenceOptions(**options)).proteins


@pytest.mark.parametrize("decoys", [True, False])
def test_probabilities_match_how_often_proteins_are_present(decoys):
    tables = []
    for psms, present in map(simulate, range(20)):
        groups = infer(psms if decoys else psms[~psms["proteins"].str.startswith("DECOY")])
        assert groups["q_value"].notna().all() == decoys
        assert groups["probability"].is_monotonic_decreasing
        tables.append(groups[~groups["decoy"]].assign(true=groups["accession"].isin(present)))
    groups = pd.concat(tables, ignore_index=True)
    bins = groups.groupby(pd.cut(groups["probability"], [-1, 0.1, 0.5, 0.95, 1]))
    stated = bins["probability"].mean().tolist()
    assert bins["true"].mean().tolist() == pytest.approx(stated, abs=0.05)


def test_q_values_hold_the_error_rate():
    true = false = 0
    for seed in range(4):
        psms, present = simulate(seed)
        found = set(infer(psms, protein_fdr=0.05).query("accepted")["accession"])
        true, false = true + len(found & present), false + len(found - present)
    assert 0.02 < false / (true + false) < 0.065
    assert true > 4 * 300


def test_many_poor_psms_do_not_outrank_one_good_one():
    noise = [(peptide(n), "NOISE", 0.1) for n in range(30)]
    assert infer(psm_table(*noise, ("AAAK", "REAL", 0.99)))["accession"][0] == "REAL"


@pytest.mark.parametrize("remnant", ["P0;DECOY_Q", "DECOY_Q"])
def test_a_remnant_of_removed_decoys_gives_no_fdr(remnant, caplog):
    rows = [(peptide(n), f"P{n}", 0.1) for n in range(200)] + [("CCCK", remnant, 0.1)]
    rows += [(peptide(1000 + n), "REAL", 0.999) for n in range(20)]
    found = abundia.infer(psm_table(*rows))
    assert found.proteins.query("accepted")["accession"].tolist() == ["REAL"]
    assert found.psms["accepted"].sum() == 20
    assert found.proteins["q_value"].isna().all() and found.psms["q_value"].isna().all()
    assert ("seem to have been removed" in caplog.text) == (remnant == "DECOY_Q")


def test_a_filtered_list_keeps_its_fdr_with_few_decoys():
    rows = [(peptide(n), f"P{n // 5}", 0.98) for n in range(2000)] + [("CCCK", "DECOY_Q", 0.9)]
    assert infer(psm_table(*rows))["q_value"].notna().all()


def test_a_huge_protein_that_collects_noise_is_not_believed():
    names = ["TITIN"] * 28 + ["DECOY_TITIN"] * 22
    names += [f"{'DECOY_' * (n % 2)}P{n // 2}" for n in range(20) for _ in range(4)]
    groups = infer(psm_table(*((peptide(n), name, 0.1) for n, name in enumerate(names))))
    assert not groups["accepted"].any()
    assert groups["probability"].max() < 0.5


@pytest.mark.parametrize("proteins", [1, 5])
def test_a_few_hopeless_psms_make_no_likely_protein(proteins):
    groups = infer(psm_table(*((peptide(n), f"P{n}", 0.001) for n in range(proteins))))
    assert groups["probability"].max() < 0.011


def test_a_protein_that_only_borrows_peptides_is_not_accepted():
    rows = [(peptide(n), "MAIN;ISOFORM" if n else "MAIN", 1.0) for n in range(20)]
    rows += [(peptide(100 + n), f"OTHER{n // 3}", 0.999) for n in range(12)]
    groups = infer(psm_table(*rows)).set_index("accession")
    assert groups.index[~groups["accepted"]].tolist() == ["ISOFORM"]
    assert groups.loc["ISOFORM", "probability"] <= 0.5


def test_a_single_protein_is_accepted():
    groups = infer(psm_table(("AAAK", "CON__P1", 0.999), ("CCCK", "CON__P1", 0.99)))
    assert groups[["accepted", "contaminant"]].to_numpy().tolist() == [[True, True]]


def tangled(seed):
    """Many shared peptides and equal probabilities, so that the LP has many optima."""
    rng = np.random.default_rng(seed)
    cells = [";".join(f"P{n}" for n in rng.choice(40, rng.integers(1, 4))) for _ in range(70)]
    return psm_table(*((peptide(n), cell, rng.choice([0.9, 1])) for n, cell in enumerate(cells)))


@pytest.mark.parametrize("method", ["evidence_lp", "lp", "equal_division"])
@pytest.mark.parametrize("seed", range(3))
def test_neither_order_nor_names_matter(method, seed):
    psms = tangled(seed)
    renamed = psms.sample(frac=1, random_state=seed)
    flip = {"pat": r"\d+", "repl": lambda match: str(99 - int(match[0])), "regex": True}
    renamed["proteins"] = renamed["proteins"].str.replace(**flip)
    first, second = infer(psms, method=method), infer(renamed, method=method)
    back = second["members"].str.replace(**flip).str.split(";").map(set)
    assert back.tolist() == first["members"].str.split(";").map(set).tolist()
    pd.testing.assert_frame_equal(first[NUMBERS], second[NUMBERS], check_exact=True)


def test_decoy_labels_do_not_move_scores():
    psms, _ = simulate(2)
    unmarked = abundia.infer(psms, confidence=abundia.ConfidenceOptions(decoy_mark="none")).proteins
    assert not unmarked["decoy"].any()
    pd.testing.assert_frame_equal(*(t[["accession", "score"]] for t in (infer(psms), unmarked)))


def test_picked_competition_worked_by_hand():
    names = ["A", "rev_A", "B", "rev_B", "C", "rev_C", "D"]
    score, decoy = np.array([9.0, 8, 7, 7, 2, 5, 4]), np.array([n[0] == "r" for n in names])
    decoys = Decoys({name: name[4:] for name in names if name[0] == "r"})
    picked = picked_groups([[name] for name in names], score, decoys)
    assert picked.tolist() == [True, False, True, True, False, True, True]
    q_value = picked_qvalues(score, decoy, picked, np.ones(7))
    assert q_value.tolist() == pytest.approx([0, 1 / 2, 1 / 2, 1 / 2, 1, 2 / 3, 2 / 3])


def test_the_homologue_mixture_is_inferred_better_than_by_epifany(cli, tmp_path):
    folder = shared("data/inference/prest_a")
    cli("infer", "-in", folder / "psms.tsv.gz", "-out_proteins", tmp_path / "p.tsv")
    table = (
        read(folder / "truth.tsv")
        .merge(read(tmp_path / "p.tsv"), how="left")
        .fillna({"probability": 0})
    )
    accepted = table.loc[table["q_value"] <= 0.01, "present"]
    assert accepted.sum() >= 165
    assert accepted.mean() >= 0.97
    assert ((table["probability"] - table["present"]) ** 2).mean() <= 0.03
