import numpy as np
import pandas as pd
import pytest

import abundia
from support.resources import shared
from support.studies import compared, design_of, ions_of, simulate_ions
from support.tables import peptide, read


@pytest.mark.parametrize(("counts", "batches"), [(False, None), (False, "xyzxyz"), (True, None)])
def test_three_against_three_finds_changes_and_little_else(counts, batches):
    design = design_of("aaabbb", batches)
    table = compared(simulate_ions(design, counts=counts), design)
    called = table.index[table["q_value"] <= 0.05]
    assert (called < 40).sum() >= (15 if counts else 35)
    assert (called >= 40).sum() <= 4
    assert (table.loc[table.index >= 40, "p_value"] <= 0.05).mean() <= 0.07
    changed = table[table.index < 40]
    signed = changed["log2_fold_change"] * np.where(changed.index % 2, 1, -1)
    assert signed.median() == pytest.approx(np.log2(2.5), abs=0.15)


def with_protein(ions, design, values):
    """Add P1000, whose ions have the given values by run; 0 is missing."""
    rows = [
        (run, peptide(90_000 + ion), "P1000", 2.0**20 * value)
        for ion, row in enumerate(values)
        for run, value in zip(design["run"], row, strict=True)
    ]
    return pd.concat([ions, pd.DataFrame(rows, columns=ions.columns)])


def test_absence_is_evidence_and_gets_no_invented_value():
    design = design_of("aaabbb")
    ions = simulate_ions(design)
    many = compared(with_protein(ions, design, [[0, 0, 0, 1, 1, 1]] * 8), design).loc[1000]
    one = compared(with_protein(ions, design, [[0, 0, 0, 0, 1, 0]]), design).loc[1000]
    assert many["log2_fold_change"] == np.inf
    assert (many["case_samples"], many["control_samples"]) == (3, 0)
    assert many["p_value"] < 1e-4
    assert np.isnan(one["p_value"])


def test_one_patients_absence_counts_once():
    """All ions vanish together wherever a patient lacks the protein."""
    rng, design = np.random.default_rng(0), design_of("aaabbb")
    ions = ions_of(rng.normal(0, 0.3, (600, 6)), design)
    lacks = rng.random((600, 6)) < 0.3
    owner, run = ions["proteins"].str[1:].astype(int), ions["run"].str[1].astype(int)
    p_value = compared(ions[~lacks[owner, run]], design)["p_value"]
    assert (p_value < 0.05).mean() < 0.07
    assert (p_value < 0.001).sum() <= 2


def test_fold_changes_are_those_of_the_protein_table():
    design = design_of("aaabbb")
    analysis = abundia.compare(simulate_ions(design, proteins=100), design)
    logs = np.log2(analysis.proteins.filter(like="abundance_")).to_numpy()
    gaps = analysis.comparison["log2_fold_change"] - (logs[:, 3:] - logs[:, :3]).mean(axis=1)
    assert gaps.abs().median() < 0.01
    assert gaps.abs().quantile(0.95) < 0.1


def test_peptides_that_disagree_are_not_believed():
    design = design_of("aaabbb")
    ions = simulate_ions(design)
    up, flat = [1, 1, 1, 8, 8, 8], [1] * 6
    assert compared(with_protein(ions, design, [up, up]), design).loc[1000, "q_value"] < 0.01
    assert compared(with_protein(ions, design, [up, flat]), design).loc[1000, "q_value"] > 0.05
    unequal = compared(with_protein(ions, design, [[1] * 3 + [32] * 3, [1] * 3 + [4] * 3]), design)
    assert unequal.loc[1000, "p_value"] < 0.01
    assert unequal.loc[1000, "standard_error"] > 0.5


def test_an_ion_on_one_side_has_no_say_although_subjects_are_paired():
    design = design_of("aaabbb").assign(subject=list("xyzxyz"))
    values = [[1, 1, 1, 4, 4, 4], [0, 3, 1, 0, 0, 0]]
    found = compared(with_protein(simulate_ions(design), design, values), design).loc[1000]
    assert found["log2_fold_change"] == pytest.approx(2, abs=0.6)
    assert found["standard_error"] < 1


def test_without_replicates_there_are_fold_changes_only(caplog):
    design = design_of("ab")
    table = compared(simulate_ions(design), design)
    assert table["p_value"].isna().all()
    assert table["log2_fold_change"][table.index < 40].abs().median() == pytest.approx(1.3, abs=0.2)
    assert "no replicate samples" in caplog.text


def test_batches_that_equal_conditions_are_reported(caplog):
    design = design_of("aabb")
    ions = simulate_ions(design, proteins=60)
    batched = compared(ions, design.assign(batch=list("xxyy")))
    pd.testing.assert_frame_equal(batched, compared(ions, design))
    assert "No batch links b and a" in caplog.text


def test_named_pairs():
    design = design_of("aabbcc")
    ions = simulate_ions(design, proteins=40)

    def pairs(**options):
        return (
            (compared(ions, design, **options)[["case", "control"]].sum(axis=1)).unique().tolist()
        )

    assert pairs() == ["ba", "ca", "cb"]
    assert pairs(control=("c",)) == ["ac", "bc"]
    assert pairs(case=("a",), control=("b",)) == ["ab"]
    with pytest.raises(abundia.AbundiaError, match="no condition z"):
        pairs(case=("z",))
    with pytest.raises(abundia.AbundiaError, match="no two conditions"):
        compared(ions, design.assign(condition="a"))


def test_the_order_of_rows_does_not_matter():
    design = design_of("aabb")
    ions = simulate_ions(design, proteins=80)
    shuffled = compared(ions.sample(frac=1, random_state=1), design[::-1])
    pd.testing.assert_frame_equal(compared(ions, design), shuffled)


def test_spiked_proteins_in_three_laboratories(cli, tmp_path):
    folder, out = shared("data/relative/cptac_abc"), tmp_path / "c.tsv"
    cli("compare", "-in", folder / "ions.tsv.gz", "-design", folder / "design.tsv", "-out", out)
    called = read(out).query("q_value <= 0.05").merge(read(folder / "truth.tsv"))
    right = (called["spiked"] == 1) & (called["log2_fold_change"] > 0)
    assert right.sum() >= 92
    assert (~right).mean() <= 0.07


def test_msstats_export(cli, tmp_path):
    (tmp_path / "ions.tsv").write_text(
        "run\tsequence\tcharge\tproteins\tintensity\n"
        "r1\tAAAK\t2\tA,1\t5\nr2\tCCCK\t3\tB\t7\nr2\tDDDK\t2\tA,1;B\t9\nr1\tCCCK\t3\tB\t\n"
    )
    (tmp_path / "design.tsv").write_text("run\tsample\tcondition\nr1\ts1\tx\nr2\ts2\ty\n")
    out = tmp_path / "msstats.csv"
    cli(
        "compare",
        "-in",
        tmp_path / "ions.tsv",
        "-design",
        tmp_path / "design.tsv",
        "-out_msstats",
        out,
    )
    assert out.read_text().splitlines() == [
        "ProteinName,PeptideSequence,PrecursorCharge,FragmentIon,ProductCharge,IsotopeLabelType,"
        "Condition,BioReplicate,Run,Fraction,Intensity",
        '"A,1",AAAK,2,NA,NA,L,x,s1,r1,1,5.0',
        "B,CCCK,3,NA,NA,L,y,s2,r2,1,7.0",
    ]


def test_a_condition_without_data_is_a_warning(caplog, tmp_path):
    analysis = abundia.compare(simulate_ions(design_of("aa"), proteins=20), design_of("aabb"))
    assert analysis.comparison.empty
    assert "condition b has no signal" in caplog.text
    abundia.write_report(analysis, tmp_path / "r.html")
    assert "condition b has no signal" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_what_a_design_cannot_answer_is_said_once_before_the_data_are_read():
    design = design_of("ab")
    notes = abundia.compare(simulate_ions(design, proteins=30), design).details.provenance.notes
    assert ["no replicate samples" in note.text for note in notes] == [True] + [False] * len(
        notes[1:]
    )


def test_with_nothing_to_compare_the_peptide_table_has_its_own_columns():
    ions = simulate_ions(design_of("aabb"), proteins=20)
    whole = abundia.compare(ions, design_of("aabb"), peptides=True).peptides
    half = ions[ions["run"].isin(design_of("aabb")["run"][:2])]
    empty = abundia.compare(half, design_of("aabb"), peptides=True).peptides
    assert empty.empty and {"sequence", "usage_q_value"} <= set(empty) <= set(whole)
