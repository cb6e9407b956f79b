"""Which hits of XML results are PSMs, and what their scores mean."""

import pytest

import abundia
from support.search_files import hit, query, summary, write_idxml, write_mzid, write_pepxml
from support.tables import peptide
from support.text_files import cells

# The best hit; a second peptide; an isomer of the first; and a hit that is probably wrong.
RANKED = [("LVNELTEFAK", 0.01), ("GDYDHHVK", 0.02), ("IVNELTFEAK", 0.03), ("SHPSVHASNK", 0.9)]


def test_chimeric_hits_with_their_own_probability_are_psms(tmp_path):
    hits = (hit(text, 1 - pep, rank) for rank, (text, pep) in enumerate(RANKED, 1))
    for path in (
        write_pepxml(tmp_path / "a.pep.xml", summary("a", query(1, *hits))),
        write_idxml(tmp_path / "a.idXML", *RANKED),
        write_mzid(tmp_path / "a.mzid", [(text, {"percolator:PEP": pep}) for text, pep in RANKED]),
    ):
        found = cells(abundia.convert(path), "sequence probability")
        assert found == [("GDYDHHVK", 0.98), ("LVNELTEFAK", 0.99)], path.name


def test_lower_hits_without_a_probability_are_none(tmp_path):
    hits = hit("LVNELTEFAK", 0.99), hit("GDYDHHVK", rank=2)
    assert (
        len(abundia.convert(write_pepxml(tmp_path / "a.xml", summary("a", query(1, *hits))))) == 1
    )


@pytest.mark.parametrize("strays", [[-3], [1.7], [-1] * 8])
def test_stray_values_cost_only_their_own_psms(tmp_path, strays, caplog):
    queries = (query(n + 1, hit(peptide(n), p)) for n, p in enumerate([0.9] * 5 + strays))
    psms = abundia.convert(write_pepxml(tmp_path / "a.pep.xml", summary("a", *queries)))
    assert psms.sort_values("scan")["probability"].tolist() == [0.9] * 5 + [0] * len(strays)
    assert f"{len(strays)} PSMs have no peptideprophet, or one out of its range" in caplog.text


def test_a_score_that_is_mostly_out_of_range_is_no_probability(tmp_path, caplog):
    queries = (query(n + 1, hit(peptide(n), n)) for n in range(9))
    psms = abundia.convert(write_pepxml(tmp_path / "a.pep.xml", summary("a", *queries)))
    assert psms["probability"].isna().all()
    assert "peptideprophet is not used" in caplog.text


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ({"xi:score": 10}, 10),
        ({"Byonic:Delta Score": 5, "KSDP score": 10}, 10),
        ({"OpenXQuest:intsum": 5, "OpenXQuest:combined score": 10}, 10),
        ({"Phenyx:Pepzscore": 5, "Phenyx:PepPvalue": 0.01}, 2),
        ({"SpectraST:dot": 0.8, "SpectraST:delta": 3, "SpectraST:discriminant score F": 10}, 10),
        ({"ProteinScape:IntensityCoverage": 0.3, "ProteinScape:SequestMetaScore": 10}, 10),
        ({"ProSight:spectral P-score": 0.01}, 2),
        ({"PSM-level combined FDRScore": 0.01}, 2),
        ({"number of matched peaks": 10}, None),
    ],
)
def test_the_vocabulary_or_the_name_gives_a_scores_direction(tmp_path, scores, expected):
    path = write_mzid(tmp_path / "a.mzid", [("AAAK", scores)])
    assert cells(abundia.convert(path), "score") == [(expected,)]


def test_each_engine_of_a_combined_file_keeps_its_score(tmp_path):
    spectra = [("AAAK", {"Mascot:score": 40})], [("GGGK", {"SEQUEST:xcorr": 3})]
    psms = abundia.convert(write_mzid(tmp_path / "a.mzid", *spectra))
    assert cells(psms, "sequence score") == [("AAAK", 40), ("GGGK", 3)]


def test_a_confidence_in_percent(tmp_path):
    path = write_mzid(tmp_path / "a.mzid", [("AAAK", {"PeptideShaker PSM confidence": 75})])
    assert cells(abundia.convert(path), "probability") == [(0.75,)]


@pytest.mark.parametrize("name", ["MOD:00719", "MetO", "oxidation", "UniMod:35"])
def test_psi_mod_and_unimod_names(tmp_path, name):
    path = write_idxml(tmp_path / "a.idXML", (f"AM({name})K", 0.01))
    assert cells(abundia.convert(path), "sequence") == [("AM[+15.9949]K",)]


def test_ion_mobility_is_a_column_only_where_it_is_stated(tmp_path):
    mobile = query(1, hit("AAAK", 0.9), extra='ion_mobility="0.85"')
    path = write_pepxml(tmp_path / "a.pep.xml", summary("a", mobile))
    assert cells(abundia.convert(path), "ion_mobility") == [(0.85,)]
    voltage = '<UserParam name="IM" value="-45"/>'
    path = write_idxml(tmp_path / "a.idXML", ("AAAK", 0.1), extra=voltage)
    assert "ion_mobility" not in abundia.convert(path)
