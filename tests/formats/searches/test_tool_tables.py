"""The tables of Percolator, mokapot, Sage, FragPipe, MaxQuant and MSstats, worked by hand."""

import gzip

import pytest

import abundia
from abundia.data.journal import Journal
from abundia.errors import IncompatibleInputError, InputCorruptError, OptionError
from abundia.pipeline.inputs import load_ions
from support.text_files import cells, write_rows

PSM = "run scan sequence charge proteins probability decoy"
POUT = "PSMId|score|q-value|posterior_error_prob|peptide|proteinIds"
SAGE = (
    "psm_id|peptide|proteins|filename|scannr|rank|label|expmass|charge|hyperscore|rt"
    "|sage_discriminant_score|posterior_error"
)
FRAGPIPE = (
    "Spectrum|Spectrum File|Peptide|Modified Peptide|Charge|Retention|Observed M/Z"
    "|Calculated Peptide Mass|Expectation|PeptideProphet Probability|Assigned Modifications"
    "|Protein|Mapped Proteins"
)
EVIDENCE = (
    "Sequence|Modified sequence|Proteins|Leading proteins|Type|Raw file|Charge|m/z|Mass"
    "|Retention time|PEP|MS/MS count|MS/MS scan number|Score|Intensity|Reverse",
    "ACK|_ACK_|B;A|A|MULTI-MSMS|one|2|189.5938|377.1733|10|0.125|2|7|90|300|",
    "ACK|_ACK_|B;A|A|MULTI-SECPEP|one|2|189.5938|377.1733|12|1.5|1|9|20|100|",
    "ACK|_ACK_|B;A|A|MULTI-MATCH|two|2|189.5938|377.1733|11|NaN|0||NaN|50|",
    "AMK|_(ac)AM(ox)K_|CON__C|CON__C|MSMS|two|1|407.1959|406.1886|20|0.25|1|5|50||",
    "GGK|_GGK_||REV__A|MULTI-MSMS|two|1|261.1557|260.1485|30|0.5|1|8|10|999|+",
)
MSSTATS = (
    "ProteinName|PeptideSequence|PrecursorCharge|FragmentIon|ProductCharge|IsotopeLabelType"
    "|Condition|BioReplicate|Run|Intensity"
)


def ions_of(path):
    return load_ions(path, Journal()).sort_values(["run", "sequence", "charge"])


def test_percolator_targets_and_decoys_with_ragged_proteins(tmp_path, caplog):
    targets = write_rows(
        tmp_path / "t.pout",
        POUT,
        "/d/one_7_2_1|2.5|0.001|0.125|K.ACM[15.9949]K.A|sp¦B¦X|A|C",
        "/d/one_7_2_2|0.5|0.1|0.9|K.GGGK.A|D",
        "/d/two_9_3_1|1.5|0.001|0.25|-.n[42.0106]AAK.-|A|",
    )
    decoys = write_rows(tmp_path / "d.pout", POUT, "/d/one_8_2_1|-1|0.5|1|K.CAAK.A|DECOY_A|DECOY_C")
    assert cells(abundia.convert([targets, decoys]), PSM) == [
        ("one", 7, "AC[+57.0215]M[+15.9949]K", 2, "A;C;sp|B|X", 0.875, False),
        ("one", 8, "C[+57.0215]AAK", 2, "DECOY_A;DECOY_C", 0, True),
        ("two", 9, "[+42.0106]-AAK", 3, "A", 0.75, False),
    ]
    assert "+57.0215 on C is assumed" in caplog.text
    assert "several files" not in caplog.text


@pytest.mark.parametrize(
    ("peptide", "fixed", "expected"),
    [
        ("ACK", ["none"], "ACK"),
        ("ACK", ["Methylthio (C)", "+28.0313 (N-term)"], "[+28.0313]-AC[+45.9877]K"),
        ("AC[57.0215]CK", ["Carbamidomethyl (C)"], "AC[+57.0215]CK"),
    ],
)
def test_fixed_modifications_can_be_stated(tmp_path, peptide, fixed, expected):
    path = write_rows(tmp_path / "t.pout", POUT, f"a_1_2_1|1|0|0|K.{peptide}.A|A")
    options = abundia.ConfidenceOptions(fixed_modifications=fixed)
    assert abundia.convert(path, confidence=options)["sequence"].tolist() == [expected]
    with pytest.raises(OptionError, match=r"-fixed_modifications: 'C\+57'"):
        abundia.convert(path, confidence=abundia.ConfidenceOptions(fixed_modifications=["C+57"]))


def test_without_a_run_in_the_ids_targets_and_decoys_share_that_of_their_files(tmp_path, caplog):
    files = [
        write_rows(tmp_path / name, POUT, row)
        for name, row in {
            "x/percolator.target.psms.txt": "target_0_1_2_1|1|0|0|K.AAK.A|A",
            "x/percolator.decoy.psms.txt": "decoy_0_2_2_1|1|0|0|K.GGK.A|A",
            "y/liver_target_psms.tsv": "5|1|0|0|K.SSK.A|B",
        }.items()
    ]
    assert cells(abundia.convert(files), "run proteins decoy") == [
        ("liver", "B", False),
        ("x", "A", False),
        ("x", "DECOY_A", True),
    ]
    assert "liver_target_psms.tsv: it names neither runs nor spectra" in caplog.text


@pytest.mark.parametrize(
    "scores",
    [
        "mokapot score|mokapot q-value|mokapot PEP",
        "mokapot_score|mokapot_qvalue|mokapot_posterior_error_prob",
    ],
)
def test_mokapot(tmp_path, scores, caplog):
    path = write_rows(
        tmp_path / "mokapot.psms.txt",
        f"SpecId|Label|ScanNr|ExpMass|CalcMass|FileName|Peptide|{scores}|Proteins",
        'x_7_2_1|True|7|367.15|367.146829|/d/one.mzML|K.ACK.A|2|0.01|0.125|"B|A"',
        "x_8_3_1|False|8|261.16|261.155732|/d/one.mzML|K.GGK.A|0|0.5|0.75|zzA",
    )
    assert cells(abundia.convert(path), PSM) == [
        ("one", 7, "AC[+45.9877]K", 2, "A;B", 0.875, False),
        ("one", 8, "GGK", 3, "zzA", 0.25, True),
    ]
    assert "assumed" not in caplog.text


def test_sage_has_minutes_and_logarithms(tmp_path):
    rows = (
        "1|[+42.010565]-AC[+57.0215]K|A;B|one.mzML.gz|file=0 scan=7|1|1|998|2|30|1.5|2|-2",
        "2|SSK|C|one.mzML.gz|file=0 scan=7|2|1|998|2|10|1.5|0|-0.4",
        "3|GGK|rev_A|two.mgf|12|1|-1|600|3|5|2|-1|0.0",
    )
    psms = abundia.convert(write_rows(tmp_path / "results.sage.tsv", SAGE, *rows))
    assert cells(psms, PSM + " retention_time score") == [
        ("one", 7, "[+42.0106]-AC[+57.0215]K", 2, "A;B", pytest.approx(98 / 99), False, 90, 2),
        ("two", 12, "GGK", 3, "rev_A", 0, True, 120, -1),
    ]
    assert psms["mz"].tolist() == pytest.approx([500.007276, 201.007276])


def test_sages_placeholder_is_no_pep(tmp_path):
    path = write_rows(tmp_path / "r.tsv", SAGE, "1|AAK|A|one.mzML|7|1|1|998|2|30|1.5|0|1.0")
    assert cells(abundia.convert(path), "probability score") == [(None, 30)]


def test_fragpipe_files_of_one_name_are_told_apart_by_their_spectra(tmp_path):
    first = write_rows(
        tmp_path / "a" / "psm.tsv",
        FRAGPIPE,
        "one.1.00007.00007.2|interact.pep.xml|AMCK|n[43]AM[147]CK|2|90.5|284.1|566.2193|1e-5|0.99"
        "|2M(15.9949), 3C(57.0214), N-term(42.0106)|sp¦A¦X Protein, first|B, sp¦C¦Y",
    )
    second = write_rows(
        tmp_path / "b" / "psm.tsv",
        FRAGPIPE,
        "two.00009.00009.3|interact.pep.xml|ACK||3|30|126.7|377.1733|1e-3|0.95||B",
    )
    assert cells(abundia.convert([first, second]), PSM + " retention_time mz") == [
        (
            "one.1",
            7,
            "[+42.0106]-AM[+15.9949]C[+57.0215]K",
            2,
            "B;sp|A|X;sp|C|Y",
            0.99,
            False,
            90.5,
            284.1,
        ),
        ("two", 9, "AC[+57.0215]K", 3, "B", 0.95, False, 30, 126.7),
    ]


def test_evidence_as_search_results(tmp_path):
    psms = abundia.convert(write_rows(tmp_path / "evidence.txt", *EVIDENCE))
    assert cells(psms, PSM + " retention_time") == [
        ("one", 7, "AC[+57.0215]K", 2, "A;B", 0.875, False, 600),
        ("one", 9, "AC[+57.0215]K", 2, "A;B", 0, False, 720),
        ("two", 8, "GGK", 1, "REV__A", 0.5, True, 1800),
        ("two", 5, "[+42.0106]-AM[+15.9949]K", 1, "CON__C", 0.75, False, 1200),
    ]


def test_msms_txt_gives_a_psm_per_scan(tmp_path):
    path = write_rows(
        tmp_path / "msms.txt",
        "Raw file|Scan number|Modified sequence|Proteins|Charge|Type|Mass|Retention time|PEP"
        "|Reverse",
        "one|7|_ACK_|A|2|MULTI-MSMS|377.1733|10|0.125|",
        "one|8|_ACK_|A|2|MSMS|377.1733|10.5|0.25|",
        "one|9|_GGK_||1|MSMS|260.1485|11|0.5|+",
    )
    assert cells(abundia.convert(path), PSM + " retention_time") == [
        ("one", 7, "AC[+57.0215]K", 2, "A", 0.875, False, 600),
        ("one", 8, "AC[+57.0215]K", 2, "A", 0.75, False, 630),
        ("one", 9, "GGK", 1, "", 0.5, True, 660),
    ]


@pytest.mark.parametrize("through_r", [False, True])
def test_evidence_as_ions(tmp_path, through_r):
    header = EVIDENCE[0].replace(" ", ".").replace("/", ".") if through_r else EVIDENCE[0]
    path = write_rows(tmp_path / "e", header, *EVIDENCE[1:], delimiter="," if through_r else "\t")
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert cells(ions_of(path), "run sequence intensity spectral_count retention_time status") == [
        ("one", "AC[+57.0215]K", 400, 3, 600, "fitted"),
        ("two", "AC[+57.0215]K", 50, None, 660, "transferred"),
        ("two", "[+42.0106]-AM[+15.9949]K", None, 1, 1200, "no_signal"),
    ]


def test_peptides_txt(tmp_path):
    path = write_rows(
        tmp_path / "peptides.txt",
        "Sequence|Proteins|Leading razor protein|Intensity|Intensity a-1|Intensity A_1|Reverse"
        "|LFQ intensity a-1",
        "AAK|B;A|A|30|10|20||11",
        "CCK|C|C|5|0|5||0",
        "GGK||REV__A|9|9|0|+|9",
    )
    assert cells(ions_of(path), "run sequence proteins intensity") == [
        ("A_1", "AAK", "A;B", 20),
        ("A_1", "CCK", "C", 5),
        ("a-1", "AAK", "A;B", 10),
    ]


def test_msstats_sums_features_and_counts_a_shared_peptide_once(tmp_path):
    path = write_rows(
        tmp_path / "msstats.csv",
        MSSTATS,
        "A|AC[57.0215]K|2|precursor|2|L|x|1|one.raw|10",
        "A|AC[57.0215]K|2|precursor [M+1]|2|L|x|1|one.raw|5",
        "A|GGK|2|NA|NA|L|x|1|one.raw|7",
        "B|GGK|2|NA|NA|L|x|1|one.raw|7",
        "B|GGK|3|NA|NA|L|y|2|two.raw|NA",
        delimiter=",",
    )
    assert cells(ions_of(path), "run sequence charge proteins intensity") == [
        ("one", "AC[+57.0215]K", 2, "A", 15),
        ("one", "GGK", 2, "A;B", 7),
    ]


@pytest.mark.parametrize(
    ("extra", "runs"), [("Reference", ["f1", "f2"]), ("Other", ["1_1", "1_2"])]
)
def test_msstats_fractions_that_share_a_run_number_stay_apart(tmp_path, extra, runs):
    rows = [f"A|M(Oxidation)K|2|NA|0|L|x|1|1|{n}0|{n}|f{n}.mzML" for n in (1, 2)]
    path = write_rows(tmp_path / "m.csv", f"{MSSTATS}|Fraction|{extra}", *rows, delimiter=",")
    assert cells(ions_of(path), "run intensity") == list(zip(runs, (10, 20), strict=True))


@pytest.mark.parametrize(
    ("read", "rows", "error", "message"),
    [
        (abundia.convert, [MSSTATS], IncompatibleInputError, "abundia quantify"),
        (ions_of, [SAGE], IncompatibleInputError, "abundia extract"),
        (
            abundia.convert,
            ["SpecId|Label|ScanNr|x|Peptide|Proteins"],
            IncompatibleInputError,
            "input",
        ),
        (abundia.convert, [POUT.replace("|peptide", "")], IncompatibleInputError, "'peptide'"),
        (
            abundia.convert,
            [POUT, "a|1|0|low|AAK|A"],
            InputCorruptError,
            "prob is 'low' in data row 1",
        ),
        (abundia.convert, [FRAGPIPE, "a||AK||2||||||9M(16)|A"], InputCorruptError, "'9M\\(16\\)'"),
    ],
)
def test_wrong_tables_are_named(tmp_path, read, rows, error, message):
    with pytest.raises(error, match=rf"wrong\.tsv: .*{message}"):
        read(write_rows(tmp_path / "wrong.tsv", *rows))


@pytest.mark.parametrize("header", [POUT, SAGE, FRAGPIPE, EVIDENCE[0]])
def test_a_file_without_rows_is_a_warning_beside_another(tmp_path, header, caplog):
    files = [write_rows(tmp_path / "none.tsv", header), write_rows(tmp_path / "e.txt", *EVIDENCE)]
    assert len(abundia.convert(files)) == 4
    assert "none.tsv: there are no identifications" in caplog.text
