"""Localisation probabilities, from each tool's file to the PSM and ion tables."""

import pandas as pd
import pytest

import abundia
from abundia.data.journal import Journal
from abundia.data.localisation import parse_localisation
from abundia.errors import InputCorruptError
from abundia.formats.sequences.site_probabilities import PERCENTAGES, from_annotated, from_lists
from abundia.pipeline.inputs import load_ions
from support.resources import shared
from support.search_files import hit, query, summary, write_pepxml
from support.text_files import cells, hits_of, write_rows

PSMS = "run|sequence|charge|proteins|probability|localisation"
SITE = "AS[+79.9663]PTK"


def localised(path):
    return cells(load_ions(path, Journal()), "run localisation")


def test_a_column_is_parsed_by_row_and_position():
    column = pd.Series(["", "2:0.9;4:0.1", "11:1", "2:0.9;4:0.1"], [9, 8, 7, 6])
    assert cells(parse_localisation(column), "row position probability") == [
        *[(1, 2, 0.9), (1, 4, 0.1), (2, 11, 1.0), (3, 2, 0.9), (3, 4, 0.1)]
    ]
    assert parse_localisation(column[:1]).empty


def test_spectronauts_percentages_and_lists():
    texts = [
        "_[Acetyl (Protein N-term): 100%]S[Phospho (STY): 0%]C[Carbamidomethyl (C)]"
        "T[Phospho (STY): 99,5%]K_",
        "_AAK_",
    ]
    column = pd.Series(texts, dtype="category")
    assert from_annotated([column], column.index, PERCENTAGES).tolist() == ["1:0;3:0.995", ""]
    pair = pd.Series(["2;4", "", "3"]), pd.Series(["0.75;0.25", "NaN", "1"])
    assert from_lists([pair], pair[0].index).tolist() == ["2:0.75;4:0.25", "", "3:1"]


def test_maxquant_gives_an_ion_the_probabilities_of_its_best_psm(tmp_path):
    path = write_rows(
        tmp_path / "evidence.txt",
        "Modified sequence|Oxidation (M) Probabilities|Phospho (STY) Probabilities|Raw file"
        "|Charge|Proteins|PEP|Intensity|Type",
        "_M(ox)S(ph)PTK_|M(1)SPTK|MS(0.6)PT(0.4)K|a|2|A|0.01|90|MULTI-MSMS",
        "_M(ox)S(ph)PTK_|M(1)SPTK|MS(0.98)PT(0.02)K|a|2|A|0.001|10|MULTI-MSMS",
        "_M(ox)S(ph)PTK_|||b|2|A||10|MULTI-MATCH",
    )
    assert localised(path) == [("a", "1:1;2:0.98;4:0.02"), ("b", "")]
    assert hits_of(path)["localisation"].tolist() == ["1:1;2:0.6;4:0.4", "1:1;2:0.98;4:0.02"]


def test_fragpipe(tmp_path):
    psms = write_rows(
        tmp_path / "psm.tsv",
        "Spectrum|Peptide|Charge|Assigned Modifications|Protein|STY:79.9663"
        "|STY:79.9663 Best Localization|n:42.0106",
        "a.1.1.2|ASPTK|2|N-term(42.0106), 2S(79.9663)|A|AS(0.8000)PT(0.2000)K|0.8|n(1.0)ASPTK",
        "a.2.2.2|GGK|2||A|||",
    )
    assert hits_of(psms)["localisation"].tolist() == ["2:0.8;4:0.2", ""]
    ions = write_rows(
        tmp_path / "combined_ion.tsv",
        "Peptide Sequence|Charge|Assigned Modifications|Protein|Mapped Proteins|a Intensity"
        "|b Intensity|a Localization|b Localization",
        "ASPTK|2|2S(79.9663)|A||5|6|S:79.9663@AS(0.7)PTK;T:79.9663@ASPT(0.3)K;|",
    )
    assert localised(ions) == [("a", "2:0.7;4:0.3"), ("b", "")]


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        (
            "Site.Occupancy.Probabilities",
            "(UniMod:1){1.0}AS(UniMod:21){0.9}PT{0.1}K2",
            "2:0.9;4:0.1",
        ),
        ("PTM.Site.Confidence", "0.7", "2:0.7"),
    ],
)
def test_diann(tmp_path, column, cell, expected):
    path = write_rows(
        tmp_path / "report.tsv",
        f"Run|Protein.Ids|Modified.Sequence|Precursor.Charge|Precursor.Quantity|{column}",
        f"a|A|(UniMod:1)AS(UniMod:21)PTK|2|10|{cell}",
    )
    assert localised(path) == [("a", expected)]


def test_ptmprophet_in_a_long_file(tmp_path):
    def scored(n):
        peptide = f"AS(0.{n + 100})PT(0.{900 - n})Kc(1.000)"
        result = f'<analysis_result><ptmprophet_result ptm_peptide="{peptide}"/></analysis_result>'
        return query(n + 1, hit("ASPTK", 0.9).replace("</search_hit>", result + "</search_hit>"))

    path = write_pepxml(tmp_path / "a.pep.xml", summary("a", *map(scored, range(60))))
    expected = [f"2:{(n + 100) / 1000};4:{(900 - n) / 1000}" for n in range(60)]
    assert hits_of(path)["localisation"].tolist() == expected


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"AScore_1": 20, "AScore_2": 0}, "2:0.99;4:0"),
        ({"Luciphor_local_flr": 0.04}, "1:0.96;2:0.96;4:0.96"),
    ],
)
def test_openms(tmp_path, params, expected):
    stated = "".join(f'<UserParam name="{n}" value="{v}"/>' for n, v in params.items())
    path = tmp_path / "a.idXML"
    path.write_text(
        '<IdXML><IdentificationRun><PeptideIdentification><PeptideHit score="1" charge="2" '
        f'sequence="M(Oxidation)S(Phospho)PT(Phospho)YK">{stated}</PeptideHit>'
        "</PeptideIdentification></IdentificationRun></IdXML>"
    )
    assert hits_of(path)["localisation"].tolist() == [expected]


def test_mztab(tmp_path):
    path = write_rows(
        tmp_path / "a.mzTab",
        "MTD|mzTab-version|1.0.0",
        "PSH|sequence|PSM_ID|accession|charge|spectra_ref|modifications",
        "PSM|ASPTK|1|A|2|ms_run[1]:scan=1|2[MS, MS:1001876, modification probability, 0.8]¦"
        "4[MS, MS:1001876, modification probability, 0.2]-UNIMOD:21",
        "PSM|ASPTK|2|A|2|ms_run[1]:scan=2|4[MS,MS:1002380,false localization rate,0.03]-UNIMOD:21",
    )
    assert hits_of(path)["localisation"].tolist() == ["2:0.8;4:0.2", "4:0.97"]


def test_the_best_accepted_psm_of_each_run_gives_the_ion_its_cell(tmp_path):
    scored = write_rows(
        tmp_path / "a.tsv",
        PSMS,
        f"a|{SITE}|2|A|0.95|2:1;4:0",
        f"a|{SITE}|2|A|0.99|2:0.5;4:0.5",
        f"a|{SITE}|2|A|0.99|2:0.8;4:0.2",
        f"a|{SITE}|2|A|1|",
        f"b|{SITE}|2|A|0.01|2:1;4:0",
        f"b|{SITE}|2|A|0.99|",
    )
    plain = write_rows(tmp_path / "c.tsv", PSMS, "c|GGK|2|A|0.99|")
    assert "localisation" not in abundia.extract(plain)
    abundia.write_table(abundia.convert([scored, plain]), tmp_path / "psms.tsv")
    abundia.write_table(abundia.extract(tmp_path / "psms.tsv"), tmp_path / "ions.tsv")
    assert localised(tmp_path / "ions.tsv") == [("a", "2:0.8;4:0.2"), ("b", ""), ("c", "")]


def test_measured_ions_keep_their_cell(simulated):
    psms = abundia.convert(simulated.ids[0]).assign(localisation="1:0.9")
    ions = abundia.extract(psms, simulated.spectra[0])
    assert ions["intensity"].count() and set(ions["localisation"]) == {"1:0.9"}


def test_a_users_column_of_that_name_is_ignored_and_a_damaged_one_refused(tmp_path):
    header = "run|sequence|proteins|intensity|localisation"
    own = write_rows(tmp_path / "own.tsv", header, "a|AAK|A|1|nucleus")
    assert "localisation" not in load_ions(own, Journal())
    with pytest.raises(InputCorruptError, match="2:95' in data row 1"):
        load_ions(write_rows(tmp_path / "bad.tsv", header, "a|ASK|A|1|2:95"), Journal())


def test_a_real_maxquant_export_scores_each_phosphate():
    ions = load_ions(shared("data/tables/maxquant_phospho_evidence.txt.gz"), Journal())
    sites = parse_localisation(ions["localisation"])
    totals = sites.groupby("row")["probability"].sum()
    variable = ions["sequence"].astype(str).str.count(r"\+79.9663|\+15.9949").iloc[totals.index]
    assert len(totals) > 50 and totals.to_numpy() == pytest.approx(variable.to_numpy(), abs=0.01)
