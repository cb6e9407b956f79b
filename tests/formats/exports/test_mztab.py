import numpy as np
import pandas as pd
import pyopenms
import pytest
from pyteomics import mztab

import abundia
from abundia.formats.exports.mztab.cells import location
from abundia.formats.exports.mztab.spectra_files import format_terms
from support.mztab_rules import check_mztab
from support.resources import example
from support.tables import peptide, psm_table


@pytest.fixture(scope="module")
def written(simulated, tmp_path_factory):
    """The analysis and the file of each command that writes mzTab."""
    folder, references = tmp_path_factory.mktemp("mztab"), {"fasta": simulated.fasta}
    run = abundia.run(simulated.ids, simulated.spectra, design=simulated.design, **references)
    analyses = {
        "run": run,
        "counts": abundia.run(simulated.ids),
        "infer": abundia.infer(simulated.ids, **references),
        "quantify": abundia.quantify(run.ions, design=simulated.design, **references),
    }
    for name, analysis in analyses.items():
        abundia.write_mztab(analysis, folder / f"{name}.mzTab")
    return {name: (analysis, folder / f"{name}.mzTab") for name, analysis in analyses.items()}


@pytest.mark.parametrize(
    ("name", "sections"),
    [
        ("run", "PRT PEP PSM"),
        ("counts", "PRT PEP PSM"),
        ("infer", "PRT PSM"),
        ("quantify", "PRT PEP"),
    ],
)
def test_files_meet_the_rules_and_load_in_openms(written, name, sections, tmp_path, capfd):
    _, tables = check_mztab(written[name][1])
    assert list(tables) == sections.split()
    loaded = pyopenms.MzTabFile().load(str(written[name][1]))
    assert "Error" not in "".join(capfd.readouterr())
    if "search_engine_score[2]" in tables.get("PSM", [{}])[0]:
        return  # OpenMS reads a second PSM score, but cannot write one
    pyopenms.MzTabFile().store(str(tmp_path / "copy.mzTab"), loaded)
    lines = (tmp_path / "copy.mzTab").read_text().splitlines()
    copied = [line.split("\t")[1] for line in lines if line.startswith("PRT")]
    assert copied == [row["accession"] for row in tables["PRT"]]


def test_pyteomics_reads_the_same_abundances(written):
    analysis, path = written["run"]
    with path.open(encoding="utf-8") as file:
        proteins = mztab.MzTab(file).protein_table
    expected = analysis.proteins.filter(regex="^abundance_").to_numpy()
    assays = proteins.filter(like="abundance_assay").to_numpy(float, na_value=np.nan)
    assert proteins["accession"].tolist() == analysis.proteins["accession"].tolist()
    assert assays == pytest.approx(expected, nan_ok=True)
    whole = ~np.isnan(expected).any(axis=1)
    treated = proteins[whole].filter(like="study_variable[2]").to_numpy(float)
    deviation = expected[whole, 2:].std(axis=1, ddof=1)
    summary = [expected[whole, 2:].mean(axis=1), deviation, deviation / np.sqrt(2)]
    assert treated == pytest.approx(np.transpose(summary))


def test_fixed_modifications_are_in_psm_rows_only(written):
    metadata, tables = check_mztab(written["run"][1])
    assert metadata["fixed_mod[1]"] == "[UNIMOD, UNIMOD:4, Carbamidomethyl, ]"
    assert {row["modifications"] for row in tables["PEP"]} == {"null"}
    row = next(row for row in tables["PSM"] if row["sequence"].count("C") == 1)
    assert row["modifications"] == f"{row['sequence'].index('C') + 1}-UNIMOD:4"


def test_a_small_file_worked_by_hand(tmp_path):
    (tmp_path / "db.fasta").write_text(
        ">A a\tprotein OS=Bos taurus OX=9913 GN=x\nMAAMKCCCKDD\n>B\nAAMKCCCK\n>C,1\nCCCKEEEK\n"
    )
    psms = psm_table(
        ("[+42.0106]-AAM[+123.4567]K", "A;B", 1), ("CCCK", "A;B;C,1", 1), ("EEEK", "C,1", 1)
    )
    analysis = abundia.infer(psms.assign(spectrum="scan=1\n2"), fasta=tmp_path / "db.fasta")
    abundia.write_mztab(analysis, tmp_path / "r.mzTab")
    _, tables = check_mztab(tmp_path / "r.mzTab")
    first = next(row for row in tables["PRT"] if row["accession"] == "A")
    assert [first[key] for key in ("ambiguity_members", "taxid", "species")] == [
        "B",
        "9913",
        "Bos taurus",
    ]
    assert float(first["protein_coverage"]) == pytest.approx(8 / 11)
    assert first["num_psms_ms_run[1]"] == "2"
    assert first["num_peptides_unique_ms_run[1]"] == "1"
    keys = ("PSM_ID", "accession", "unique", "modifications", "pre", "post", "start", "end")
    assert sorted([row[key] for key in keys] for row in tables["PSM"]) == [
        ["1", "A", "0", "null", "K", "D", "6", "9"],
        ["1", "C%2C1", "0", "null", "-", "E", "1", "4"],
        ["2", "C%2C1", "1", "null", "K", "-", "5", "8"],
        ["3", "A", "1", "0-UNIMOD:1,3-CHEMMOD:+123.4567", "M", "C", "2", "5"],
    ]


@pytest.mark.parametrize(
    ("path", "url"),
    [
        ("E:\\d\\a b.mzML", "file:///E:/d/a%20b.mzML"),
        ("file://C:/a.mzML", "file:///C:/a.mzML"),
        ("\\\\server\\share\\a.mzML", "file://server/share/a.mzML"),
        ("/d/\xe9.mzML", "file:///d/%C3%A9.mzML"),
        ("a.mzML", "null"),
    ],
)
def test_locations_are_urls(path, url):
    assert location(path) == url


def test_terms_have_their_names_in_the_vocabulary(written):
    example()
    vocabulary = pyopenms.ControlledVocabulary()
    vocabulary.loadFromOBO("MS", "/usr/share/openms/CV/psi-ms.obo")
    values = {value for _, path in written.values() for value in check_mztab(path)[0].values()}
    # The mzTab specification keeps this term's earlier name.
    values.remove("[MS, MS:1002038, unlabeled sample, ]")
    terms = [value.split(", ")[1:3] for value in values if value.startswith("[MS,")]
    assert len(terms) >= 5
    assert terms == [[term, vocabulary.getTerm(term).name] for term, _ in terms]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("file://", ""),
        ("\tnull\t", "\t\t"),
        ("\tnull\t", "\t"),
        ("UNIMOD:4\t", "UniMod:4\t"),
        ("ms_run[1]:", "ms_run[99]:"),
        ("MTD\tquantification_method", "COM\t"),
        ("protein_coverage", "coverage"),
    ],
)
def test_the_checker_notices_faults(written, old, new, tmp_path):
    text = written["run"][1].read_text(encoding="utf-8")
    (tmp_path / "bad.mzTab").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises((AssertionError, KeyError)):
        check_mztab(tmp_path / "bad.mzTab")


def test_a_protein_accepted_on_weak_psms_is_listed_with_its_best(tmp_path):
    weak = [(peptide(n), "WEAK", 0.8 + n / 1000) for n in range(12)]
    analysis = abundia.infer(psm_table(*weak, ("AAAK", "STRONG", 1), ("CCCK", "STRONG", 1)))
    abundia.write_mztab(analysis, tmp_path / "r.mzTab")
    _, tables = check_mztab(tmp_path / "r.mzTab")
    assert {row["accession"] for row in tables["PRT"]} == {"WEAK", "STRONG"}
    assert [row["sequence"] for row in tables["PSM"] if row["accession"] == "WEAK"] == [peptide(11)]


def test_standards_make_the_proteins_unit_absolute(tmp_path):
    psms = psm_table(("AAAK", "P", 1.0), ("CCCK", "P", 1.0))
    analysis = abundia.run(psms, standards=pd.DataFrame({"accession": ["P"], "amount": [5]}))
    abundia.write_mztab(analysis, tmp_path / "r.mzTab")
    metadata = check_mztab(tmp_path / "r.mzTab")[0]
    assert "PRIDE:0000394, Absolute" in metadata["protein-quantification_unit"]
    assert "Relative" in metadata["peptide-quantification_unit"]


def test_psms_have_q_values_under_the_term_that_pride_knows(written, tmp_path):
    metadata, tables = check_mztab(written["infer"][1])
    assert metadata["psm_search_engine_score[2]"] == "[MS, MS:1002354, PSM-level q-value, ]"
    psms = written["infer"][0].psms
    highest = max(float(row["search_engine_score[2]"]) for row in tables["PSM"])
    assert psms["q_value"].sub(highest).abs().min() < 1e-9 < highest
    abundia.write_mztab(abundia.infer(psm_table(("AAAK", "P", 1))), tmp_path / "r.mzTab")
    assert "psm_search_engine_score[2]" not in check_mztab(tmp_path / "r.mzTab")[0]


def test_runs_state_their_formats(written):
    metadata, _ = check_mztab(written["run"][1])
    assert metadata["ms_run[4]-format"] == "[MS, MS:1000584, mzML format, ]"
    thermo = "controllerType=0 controllerNumber=1 scan=7"
    assert format_terms("a.RAW", thermo, ("", "")) == ("MS:1000563", "MS:1000768")
    assert format_terms("a.mgf.gz", "index=3", ("", "")) == ("MS:1001062", "MS:1000774")
    assert format_terms("a", thermo, ("", "")) is None


def test_free_text_is_no_formula_and_opens_no_quote(tmp_path):
    (tmp_path / "db.fasta").write_text('>A =1+1\nAAAK\n>B "open\nGGGK\n')
    psms = psm_table(("AAAK", "A", 1), ("GGGK", "B", 1))
    abundia.write_mztab(abundia.infer(psms, fasta=tmp_path / "db.fasta"), tmp_path / "r.mzTab")
    rows = check_mztab(tmp_path / "r.mzTab")[1]["PRT"]
    assert {row["description"] for row in rows} == {"'=1+1", "'\"open"}
