"""From rows to samples: repeats, replicates, fractions, normalisation and shared peptides."""

import numpy as np
import pandas as pd
import pytest

from abundia import QuantificationOptions, quantify
from abundia.errors import IncompatibleInputError, InputEmptyError
from support.ion_tables import centred, ion_table, matrix, simulate
from support.tables import peptide


def analysed(ions, design=None, groups=None, **options):
    options = QuantificationOptions(**{"method": "top3", "normalisation": "none", **options})
    return quantify(ions, design=design, groups=groups, quantification=options)


def signals(analysis):
    quantities = analysis.details.quantities
    index = pd.MultiIndex.from_frame(quantities.species[["proteins", "sequence"]].astype(str))
    return pd.DataFrame(quantities.signal, index, quantities.samples)


def design_of(runs, samples, **columns):
    return pd.DataFrame({"run": list(runs), "sample": list(samples), "condition": "c", **columns})


def test_repeats_add_up_unless_they_are_the_same_peak():
    rows = [("AAK", "P", 3), ("AAK", "P", 3), ("AAK", "P", 4)]
    assert matrix(analysed(ion_table(*rows))).loc["P", "a"] == 7
    assert matrix(analysed(ion_table(*rows, measure="spectral_count"))).loc["P", "a"] == 10


def test_an_ion_is_itself_whichever_proteins_a_run_names():
    found = signals(analysed(ion_table(("AAK", "P", 3, None), ("AAK", "P;Q", None, 6))))
    assert found.loc["P;Q", "AAK"].tolist() == [3, 6]


@pytest.mark.parametrize(("measure", "expected"), [("intensity", 6), ("spectral_count", 3)])
def test_replicates_are_averaged_and_fractions_summed(measure, expected):
    ions = ion_table(("AAK", "P", 2, 4, 10), ("CCK", "P", 6, None, None), measure=measure)
    design = design_of("abcd", "ssss", fraction=list("1121"))
    assert signals(analysed(ions, design))["s"].tolist() == [13, expected]


def test_a_sample_without_data_stays_empty(caplog):
    found = analysed(
        simulate(proteins=25, runs=2).ions,
        design_of(["run0", "run1", "lost"], "abc"),
        normalisation="steady",
        method="latent",
    )
    assert matrix(found).notna().sum().tolist() == [25, 25, 0]
    assert "No intensity in the run lost" in caplog.text


def loaded_unevenly(measure, runs):
    """Two in five proteins double in the later runs, and the runs' loads differ threefold."""
    changes = np.outer(np.arange(200) < 80, np.arange(runs) >= runs / 2) * np.log(2)
    ions = simulate(proteins=200, runs=runs, noise=0.3, changes=changes).ions
    ions["intensity"] *= 3.0 ** (ions["run"].str[-1].astype(int) % 2)
    if measure != "intensity":
        ions[measure] = np.random.default_rng(0).poisson(ions.pop("intensity") / 2e6)
    return ions


def steady_bias(analysis):
    totals = signals(analysis).groupby("proteins").sum().iloc[80:]
    return np.ptp(centred(np.log(totals.where(totals > 0))).median())


@pytest.mark.parametrize("runs", [2, 6])
@pytest.mark.parametrize("measure", ["intensity", "spectral_count"])
def test_normalisation_survives_a_large_changing_minority(measure, runs):
    ions = loaded_unevenly(measure, runs)
    assert steady_bias(analysed(ions, normalisation="steady")) < 0.06
    assert steady_bias(analysed(ions, normalisation="median")) > 0.1


def test_batches_with_their_own_responses_are_normalised_and_fitted_apart():
    changes = np.random.default_rng(2).normal(0, 1, (80, 6)) * (np.arange(80) < 20)[:, None]
    study = simulate(proteins=80, runs=6, changes=changes)
    ions, rng = study.ions.sample(frac=0.7, random_state=0), np.random.default_rng(1)
    effect = pd.Series(rng.lognormal(1, 0.35, len(study.peptides)), study.peptides["sequence"])
    shift = ions["sequence"].map(effect)
    ions["intensity"] *= np.where(ions["run"] >= "run3", shift, 1 / shift)
    runs, errors = list(study.amounts), {}
    for name, batch in (("apart", list("xxxyyy")), ("together", "")):
        found = analysed(
            ions, design_of(runs, runs, batch=batch), method="latent", normalisation="steady"
        )
        error = np.log(matrix(found)) - study.amounts
        assert np.ptp(centred(error).median()) < 0.12
        errors[name] = centred(error[runs[3:]]).stack().std()
    assert errors["apart"] < min(0.06, 0.8 * errors["together"])


def test_each_fraction_is_scaled_against_its_like():
    ions = simulate(proteins=40, runs=2, noise=0).ions
    ions["run"] += np.where(ions["sequence"] < "M", "_early", "_late")
    ions.loc[ions["run"] == "run1_late", "intensity"] *= 5
    runs = sorted(set(ions["run"]))
    design = design_of(runs, "aabb", fraction=list("1212"))
    found = signals(analysed(ions, design, normalisation="steady"))
    assert found["b"].to_numpy() == pytest.approx(found["a"].to_numpy())


@pytest.mark.parametrize("others", [(0, 0), (5, None)])
def test_a_few_proteins_are_not_normalised_away(others, caplog):
    rows = [(peptide(n), f"OTHER{n}", *others) for n in range(6)]
    ions = ion_table(("AAK", "P", 1, 10), ("CCK", "Q", 2, 20), *rows)
    assert matrix(analysed(ions, normalisation="steady")).loc["P"].tolist() == [1, 10]
    assert "too few proteins to normalise" in caplog.text


def test_a_protein_with_most_of_the_ions_does_not_hold_itself_steady():
    rows = [(peptide(n), "ALBUMIN", 1, 10) for n in range(40)]
    rows += [(peptide(100 + n), f"OTHER{n}", 3, 3) for n in range(5)]
    found = matrix(analysed(ion_table(*rows), normalisation="steady"))
    assert found.loc["ALBUMIN"].tolist() == pytest.approx([1, 10])


def test_a_blank_is_not_scaled_up_to_the_others(caplog):
    rows = [(peptide(n), f"P{n}", 100, 400, 1 if n < 2 else None) for n in range(8)]
    found = matrix(analysed(ion_table(*rows), normalisation="steady"))
    assert found.loc["P0"].tolist() == pytest.approx([200, 200, 1])
    assert "The run c shares too few proteins" in caplog.text


def test_the_summary_gives_each_runs_whole_factor_and_names_a_lacking_fraction(caplog):
    caplog.set_level("INFO")
    rows = [(peptide(n), f"P{n}", 1, 16, None) for n in range(8)] + [("AAK", "Q", None, None, 1)]
    analysed(
        ion_table(*rows), design_of("abc", "stt", fraction=list("112")), normalisation="steady"
    )
    assert "by factors from 0.25 to 4." in caplog.text
    assert "the sample s has fewer fractions" in caplog.text


def test_a_run_in_two_tables_is_pointed_out(caplog):
    analysed([ion_table(("AAK", "P", 100)), ion_table(("AAK", "P", 900))])
    assert "The run a is in several ion tables" in caplog.text


def test_groups_find_their_ions_under_another_spelling(caplog):
    caplog.set_level("INFO")
    ions = ion_table(("AAK", ["sp|P02769|ALBU_BOVIN"], 5), ("CCK", "Q", 7), ("DDK", "LOST", 1))
    found = analysed(ions, groups=pd.DataFrame({"accession": ["P02769", "sp|Q|Q_HUMAN"]}))
    assert matrix(found)["a"].to_dict() == {"P02769": 5, "sp|Q|Q_HUMAN": 7}
    assert "1 of 3 distinct ions belong to no accepted group" in caplog.text


def test_runs_may_differ_by_their_folders_alone():
    ions = ion_table(("AAK", "P", 1, 2)).replace({"a": "wt/r.raw", "b": "ko/r.raw"})
    found = matrix(analysed(ions, design_of(["ko/r.raw", "wt/r.raw"], ["ko", "wt"])))
    assert found.loc["P"].to_dict() == {"ko": 2, "wt": 1}
    with pytest.raises(IncompatibleInputError, match="the rows x/a, y/a name the same run"):
        analysed(ion_table(("AAK", "P", 1)), design_of(["x/a", "y/a"], "st"))


SHARED = ion_table(("AAK", "P", 90), ("CCK", "Q", 10), ("DDK", "Q", 10), ("EEK", "P;Q", 100))


@pytest.mark.parametrize(
    ("rule", "expected", "peptides"),
    [("split", [90, 10], [2, 3]), ("razor", [90, 40], [1, 3]), ("unique", [90, 10], [1, 2])],
)
def test_shared_peptides(rule, expected, peptides):
    found = analysed(SHARED, shared_peptides=rule)
    assert matrix(found)["a"].tolist() == pytest.approx(expected)
    assert found.proteins["peptides"].tolist() == peptides


def test_every_given_group_gets_its_row_and_the_reason_for_a_gap():
    groups = pd.DataFrame({"accession": ["Z", "Q", "R", "P"]})
    ions = pd.concat([SHARED, ion_table(("FFK", "P;R", 5))])
    table = analysed(ions, groups=groups, shared_peptides="unique", method="latent").proteins
    assert table["accession"].tolist() == ["Z", "Q", "R", "P"]
    assert table["note"].tolist() == ["no signal", "", "only shared peptides", ""]
    assert table["abundance_a"].isna().tolist() == [True, False, True, False]


def test_groups_of_another_search_are_refused():
    with pytest.raises(IncompatibleInputError, match="No protein group, such as X"):
        analysed(SHARED, groups=pd.DataFrame({"accession": ["X"]}))


def test_decoys_are_left_out_and_contaminants_marked():
    ions = ion_table(
        ("AAK", "P;DECOY_Q", 1), ("CCK", "DECOY_Q", 2), ("DDK", "CON_T", 3), ("EEK", "", 4)
    )
    table = analysed(ions).proteins
    assert table[["members", "contaminant"]].to_numpy().tolist() == [["CON_T", True], ["P", False]]
    with pytest.raises(InputEmptyError, match="no protein but decoys"):
        analysed(ions.iloc[[1, 3]])


def test_a_transferred_ion_has_no_count():
    ions = ion_table(("AAK", "P", 5, 7)).assign(
        spectral_count=[2, None], status=["fitted", "transferred"]
    )
    found = matrix(analysed(ions, method="latent", measure="spectral_count"))
    assert found.loc["P"].notna().tolist() == [True, False]
