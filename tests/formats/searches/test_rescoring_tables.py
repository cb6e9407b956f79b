"""The dialects of Percolator, Crux, mokapot, MS2Rescore and Sage."""

import pandas as pd
import pytest

import abundia
from support.tables import peptide
from support.text_files import cells, write_rows

POUT = "PSMId|score|q-value|posterior_error_prob|peptide|proteinIds"
MOKAPOT = "mokapot score|mokapot q-value|mokapot PEP"
PSM = "run scan sequence charge proteins probability decoy"


def converted(tmp_path, *rows, name="t.psms.txt"):
    return abundia.convert(write_rows(tmp_path / name, *rows))


@pytest.mark.parametrize(
    "cell",
    ["A|B", "A,B", "A;B;", "A¦¦¦B", '"A|B"', "['A', 'B']", "A:B", "A B", "A one, two; 1,3-x|B y"],
)
def test_lists_of_proteins(tmp_path, cell):
    rows = (f"a_{n}_2_1|1|0|0|K.{peptide(n)}.A|{c}" for n, c in enumerate(["A", "B", cell], 1))
    assert converted(tmp_path, POUT, *rows)["proteins"].tolist() == ["A", "B", "A;B"]


def test_a_comma_in_a_name_stays_where_tabs_separate(tmp_path):
    assert cells(converted(tmp_path, POUT, "a_1_2_1|1|0|0|AAK|A,1|B"), "proteins") == [("A,1;B",)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_percolators_time_after_its_ragged_proteins(tmp_path, encoding):
    rows = "a_1_2_1|1|0|0|K.AAK.A|A|B|C|12.5", "a_2_2_1|1|0|0|K.GGK.A|A|13.5"
    path = write_rows(tmp_path / "t.pout", POUT + "|rt", *rows)
    path.write_bytes(path.read_text().encode(encoding))
    assert abundia.convert(path)["proteins"].tolist() == ["A;B;C", "A"]


@pytest.mark.parametrize(
    "text",
    [
        "K.n[42.0106]AM[15.9949]K3.T",
        ".[UNIMOD:1]-AM[U:Oxidation]K/3.",
        "[Acetyl]-AM[Common Variable:Oxidation on M]K/3",
        "<[Oxidation]@M>[+42.0106]-AMK/3",
    ],
)
def test_spellings_with_a_charge(tmp_path, text):
    psms = converted(tmp_path, POUT, f"scan=1|1|0|0|{text}|A")
    assert cells(psms, "sequence charge") == [("[+42.0106]-AM[+15.9949]K", 3)]


def test_a_symbol_gets_its_mass_from_the_table(tmp_path):
    header = f"SpecId|Label|ScanNr|CalcMass|Peptide|{MOKAPOT}|Proteins"
    psms = converted(tmp_path, header, "a_1_2_1|1|1|364.178|K.AM*K.A|1|0|0|A")
    assert psms["sequence"].tolist() == ["AM[+15.9949]K"]


@pytest.mark.parametrize(
    "rows",
    [
        (  # mokapot, from pepXML
            f"ms_data_file|scan|ret_time|label|calc_mass|peptide|charge|{MOKAPOT}|proteins",
            '/d/wt.mzML|7|60|True|377.1733|AC[160.0306]K|2|2|0|0.125|"B|A"',
            "/d/ko.mzML|7|60|False|260.1485|GGK|3|1|0|0.75|Z",
        ),
        (  # mokapot, inside MS2Rescore
            f"index|spectrum_id|peptide|is_target|run|calcmass|charge|{MOKAPOT}|protein_list",
            "0|scan=7|AC[UNIMOD:4]K|True|wt|377.1733|2|2|0|0.125|['B', 'A']",
            "1|scan=7|GGK|False|ko|260.1485|3|1|0|0.75|['Z']",
        ),
        (  # MS2Rescore's own table
            "peptidoform|spectrum_id|run|is_decoy|score|qvalue|pep|protein_list",
            "AC[Carbamidomethyl]K/2|7|wt|False|2|0|0.125|['B', 'A']",
            "GGK/3|7|ko|True|1|0|0.75|['Z']",
        ),
        (  # Crux 3
            "file_idx|file|scan|charge|spectrum precursor m/z|peptide mass|percolator score"
            "|percolator PEP|sequence|protein id|flanking aa|target/decoy",
            "0|wt.mzML|7|2|189.5939|320.15|2|0.125|ACK|B(12),A(3)|KA,KA|target",
            "1|ko.mzML|7|3|87.7234|260.15|1|0.75|GGK|Z(1)|KA|decoy",
        ),
        (  # Percolator 3.7, with columns in another order
            "PSMId|filename|Label|peptide|proteinIds|posterior_error_prob|score",
            "x.7.7.2_1|wt.mzML|1|K.AC[57.0215]K.A|B|A|0.125|2",
            "x.7.7.3_1|ko.mzML|-1|K.GGK.A|Z|0.75|1",
        ),
    ],
)
def test_the_same_psms_in_every_dialect(tmp_path, rows, caplog):
    assert cells(converted(tmp_path, *rows), PSM) == [
        ("ko", 7, "GGK", 3, "Z", 0.25, True),
        ("wt", 7, "AC[+57.0215]K", 2, "A;B", 0.875, False),
    ]
    assert not caplog.text


def test_unmarked_decoys_are_known_by_their_file(tmp_path):
    files = [
        write_rows(tmp_path / "a.targets.psms.tsv", POUT, "a_1_2_1|1|0|0|AAK|A"),
        write_rows(tmp_path / "a.decoys.psms.tsv", POUT, "a_2_2_1|0|1|1|GGK|zA"),
    ]
    assert abundia.convert(files)["decoy"].tolist() == [False, True]


def test_chimeric_hits_stay_and_rivals_go(tmp_path):
    hits = [("LVNELTEFAK", 0.01), ("GDYDHHVK", 0.02), ("IVNELTFEAK", 0.03), ("SHPSVHASNK", 0.9)]
    rows = [f"a.7.7.2_{n}|{-n}|0|{pep}|{text}|A" for n, (text, pep) in enumerate(hits, 1)]
    expected = ["GDYDHHVK", "LVNELTEFAK"]
    assert converted(tmp_path, POUT, *rows[::-1])["sequence"].tolist() == expected
    sage = pd.DataFrame(hits, columns=["peptide", "pep"]).assign(
        **dict.fromkeys(("label", "charge", "scannr", "sage_discriminant_score"), 2),
        **{"proteins": "A", "filename": "a.mzML", "rank": [1, 2, 3, 4]},
        posterior_error=[-2, -2, -2, -0.31],
    )
    sage.drop(columns="label").assign(is_decoy=False).to_parquet(tmp_path / "results.parquet")
    assert abundia.convert(tmp_path / "results.parquet")["sequence"].tolist() == expected


@pytest.mark.parametrize("form", ["a_{}_2_1", "scan={}"])
def test_two_runs_under_one_name_are_noticed_and_kept(tmp_path, form, caplog):
    rows = [
        f"{form.format(n % 4 + 1)}|1|0|0|{'AG'[n // 4] * 9}{'DEFH'[n % 4]}K|A" for n in range(8)
    ]
    assert len(converted(tmp_path, POUT, *rows)) == 8
    assert "seems to hold several runs" in caplog.text


def test_folders_tell_the_runs_of_separate_files_apart(tmp_path):
    files = [
        write_rows(tmp_path / folder / f"{kind}.psms.txt", POUT, f"a_{scan}_2_1|1|0|0|AAK|{name}")
        for scan, folder in enumerate(("ko", "wt"), 1)
        for kind, name in (("target", "A"), ("decoy", "DECOY_A"))
    ]
    assert (
        sorted(cells(abundia.convert(files), "run scan")) == [("ko/a", 1)] * 2 + [("wt/a", 2)] * 2
    )


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["sp¦P1¦A:sp¦P2¦B"], ["sp|P1|A;sp|P2|B"]),
        (["P1", "DECOY:P1"], ["P1", "DECOY:P1"]),
        (["P1", "P1:p.V600E"], ["P1", "P1:p.V600E"]),
        (["tr¦A0A024R161¦A0A024R161_HUMAN"], ["tr|A0A024R161|A0A024R161_HUMAN"]),
    ],
)
def test_a_colon_or_bar_separates_only_whole_names(tmp_path, given, expected):
    rows = (f"a_{n}_2_1|1|0|0|{peptide(n)}|{cell}" for n, cell in enumerate(given, 1))
    assert converted(tmp_path, POUT, *rows)["proteins"].tolist() == expected
