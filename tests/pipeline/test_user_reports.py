"""What users of similar tools stumble over: designs, scores, decoys, gaps and partial jobs."""

import numpy as np
import pytest

import abundia
from support.mztab_rules import check_mztab
from support.resources import shared
from support.tables import peptide, psm_table, read
from support.text_files import cells, write_rows

HEADER = "run|sequence|proteins|probability"


def test_the_design_is_checked_before_the_results_are_read(cli, tmp_path):
    broken = write_rows(tmp_path / "broken.idXML", "<IdXML><cut")
    design = write_rows(tmp_path / "d.tsv", "run|sample|condition", "a|s|x", "a|t|y")
    words = ("run", "-ids", broken, "-design", design, "-out", tmp_path / "r.mzTab")
    assert "d.tsv: the run 'a' is listed again in data row 2" in cli(*words, code=3).stderr


@pytest.mark.parametrize(
    ("file", "used"),
    [
        ("idxml/msgf_qvalue_decoys_BSA1_F1.idXML", "Posterior Error Probability (lower is better)"),
        ("idxml/percolator_svmscore_unindexed.idXML", "Percolator_PEP (lower is better)"),
        ("idxml/xtandem_posterior_probability.idXML", "Posterior Probability (higher is better)"),
        ("pepxml/comet_iprophet_ptmprophet.pep.xml", "interprophet (higher is better)"),
        ("pepxml/comet_raw_decoys.pep.xml", "fitted from expect (lower is better)"),
        ("mzid/omssa_1.1_decoys.mzid", "fitted from OMSSA:evalue (lower is better)"),
    ],
)
def test_the_usable_score_is_found_and_named(cli, tmp_path, file, used):
    words = ("infer", "-in", shared(f"data/formats/{file}"), "-out_proteins", tmp_path / "p.tsv")
    assert used in cli(*words).stderr


def test_decoys_are_counted_and_no_fdr_is_claimed_without_them(cli, tmp_path):
    rows = [f"a|{peptide(n)}|P{n}{'~x' * (n > 7)}|{0.1 if n > 7 else 0.99}" for n in range(10)]
    out = tmp_path / "p.tsv"
    words = ("infer", "-in", write_rows(tmp_path / "t.tsv", HEADER, *rows), "-out_proteins", out)
    message = cli(*words).stderr
    assert "Decoys: none" in message
    assert "no FDR" in message
    assert read(out)["q_value"].isna().all()
    assert "Decoys: 2 PSMs, by suffix ~x" in cli(*words, "-decoy_mark", "~x").stderr
    assert read(out)["q_value"].notna().all()


def test_flagged_decoys_do_not_take_the_targets_of_their_name_with_them():
    psms = psm_table(("AAAK", "P", 0.99), ("CCCK", "P", 0.1), ("DDDK", "Q", 0.1))
    proteins = abundia.infer(psms.assign(decoy=[0, 1, 1])).proteins
    assert sorted(cells(proteins, "accession decoy")) == [
        ("DECOY_P", True),
        ("DECOY_Q", True),
        ("P", False),
    ]


def test_terminal_stacked_and_unknown_modifications_reach_mztab(tmp_path):
    psms = psm_table(("[+42.0106]-AC[+57.0215][+1.2345]M[+15.9949]K[+123.4567]", "P", 0.99))
    abundia.write_mztab(abundia.infer(psms), tmp_path / "r.mzTab")
    assert check_mztab(tmp_path / "r.mzTab")[1]["PSM"][0]["modifications"] == (
        "0-UNIMOD:1,2-CHEMMOD:+58.2560,3-UNIMOD:35,4-CHEMMOD:+123.4567"
    )


def test_times_come_from_the_spectra_and_proteins_from_the_fasta(simulated):
    psms = abundia.convert(simulated.ids[0])
    whole = abundia.extract(psms, simulated.spectra[0])
    lacking = psms.assign(retention_time=np.nan, proteins="")
    with pytest.raises(abundia.AbundiaError, match=r"none of its peptides has a protein.*-fasta"):
        abundia.extract(lacking, simulated.spectra[0])
    found = abundia.extract(lacking, simulated.spectra[0], fasta=simulated.fasta)
    assert cells(found, "sequence proteins status") == cells(whole, "sequence proteins status")
    assert found["intensity"].to_numpy() == pytest.approx(
        whole["intensity"].to_numpy(), rel=0.01, nan_ok=True
    )


def test_an_ion_table_without_proteins_says_so(tmp_path):
    path = write_rows(tmp_path / "i.tsv", "run|sequence|proteins|intensity", "a|AAAK||5")
    with pytest.raises(abundia.AbundiaError, match=r"i\.tsv: none of its ions has a protein"):
        abundia.quantify(path)


def test_spectra_without_ms1_are_named(cli, tmp_path):
    ids = shared("data/formats/pepxml/comet_raw_decoys.pep.xml")
    spectra = shared("data/formats/mzml/ms2_only_pairs_with_comet_myrimatch.mzML")
    words = ("extract", "-ids", ids, "-in", spectra, "-psm_fdr", 1, "-out", tmp_path / "i.tsv")
    assert "MS1" in cli(*words).stderr
    assert set(read(tmp_path / "i.tsv")["status"]) == {"no_ms1"}


def test_each_part_runs_alone_on_several_files_of_different_formats(cli, tmp_path):
    own = write_rows(tmp_path / "a.tsv", HEADER, "a|AAAK|P|1", "a|AAAK|P|1", "a|GGK|REV_P|0")
    pout = write_rows(
        tmp_path / "b.pout",
        "PSMId|score|q-value|posterior_error_prob|peptide|proteinIds",
        "b_1_2_1|3|0|0|K.DDDK.A|P",
    )
    out = tmp_path / "out.tsv"
    cli("convert", "-in", own, pout, "-out", out)
    assert len(read(out)) == 4
    cli("infer", "-in", own, pout, "-out_proteins", out)
    assert read(out)["accession"][0] == "P"
    cli("extract", "-ids", own, pout, "-out", out)
    assert cells(read(out), "run sequence spectral_count") == [("a", "AAAK", 2), ("b", "DDDK", 1)]


def test_two_searches_of_several_runs_are_counted_once_and_said_so(caplog):
    psms = psm_table(("AAAK", "P", 0.99), ("AAAK", "P", 0.99), ("AAAK", "P", 0.99))
    psms = psms.assign(run=["a", "b", "c"], spectrum="scan=1")
    assert abundia.extract([psms, psms.copy()])["spectral_count"].tolist() == [1, 1, 1]
    assert "The run a, b, c is in several files" in caplog.text
