"""mzTab as search results and as ions."""

import pytest
from pyteomics import mztab

import abundia
from abundia.data.journal import Journal
from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.pipeline.inputs import load_ions
from support.resources import shared
from support.text_files import cells, write_rows

HEAD = (
    "COM|made by hand",
    "MTD|mzTab-version|1.0.0",
    "MTD|psm_search_engine_score[1]|[MS, MS:1001493, percolator:PEP, ]",
    "MTD|fixed_mod[1]|[UNIMOD, UNIMOD:4, Carbamidomethyl, ]",
    "MTD|fixed_mod[1]-site|C",
    "MTD|ms_run[1]-location|file:///d/a%201.mzML",
    "MTD|ms_run[2]-location|file:///d/b.mzML",
    "MTD|assay[1]-ms_run_ref|ms_run[1]",
    "MTD|assay[2]-ms_run_ref|ms_run[2]",
    "MTD|study_variable[1]-assay_refs|assay[1]",
    "MTD|study_variable[2]-assay_refs|assay[2]",
    "PRH|accession|description|ambiguity_members",
    'PRT|1E5|"open|B,C',
)
PEPTIDES = (
    "PEH|sequence|accession|modifications|charge|retention_time"
    "|peptide_abundance_study_variable[1]|peptide_abundance_study_variable[2]",
    "PEP|ACK|1E5|null|2|60¦61|10|null",
    "PEP|GGK|1E5|0|2|70|5|6",
    "PEP|GGK|D|0|2|70|5|6",
)
PSMS = (
    "PSH|sequence|PSM_ID|accession|search_engine_score[1]|modifications|spectra_ref|charge",
    "PSM|SSCK|1|D|0.125|1[MS,MS:1001876, modification probability, 0.8]¦2-MOD:00046,3-UNIMOD:4"
    "|ms_run[1]:scan=7|2",
    "PSM|GGK|2|1E5|0.25|0-CHEMMOD:+42.0106|ms_run[2]:index=3|3",
    "PSM|GGK|2|D|0.25|0-CHEMMOD:+42.0106|ms_run[2]:index=3|3",
)


def test_psms_and_ions_worked_by_hand(tmp_path):
    path = write_rows(tmp_path / "r.mzTab", *HEAD, *PEPTIDES, *PSMS)
    assert cells(abundia.convert(path), "run spectrum sequence charge proteins probability") == [
        ("a 1", "scan=7", "S[+79.9663]SC[+57.0215]K", 2, "D", 0.875),
        ("b", "index=3", "[+42.0106]-GGK", 3, "1E5;B;C;D", 0.75),
    ]
    assert cells(load_ions(path, Journal()), "run sequence proteins intensity retention_time") == [
        ("a 1", "AC[+57.0215]K", "1E5;B;C", 10, 60),
        ("a 1", "GGK", "1E5;B;C;D", 5, 70),
        ("b", "GGK", "1E5;B;C;D", 6, 70),
    ]


def test_the_specifications_example_as_pyteomics_reads_it():
    path = shared("data/formats/mztab/psi_labelfree_complete_quant.mzTab")
    with path.open(encoding="utf-8") as file:
        theirs = mztab.MzTab(file).spectrum_match_table
    theirs = theirs.drop_duplicates(["spectra_ref", "sequence"])
    columns = ["search_engine_score[1]", "retention_time", "charge"]
    expected = sorted(theirs[columns].itertuples(index=False, name=None))
    assert sorted(cells(abundia.convert(path), "score retention_time charge")) == expected


def test_our_own_file_gives_its_psms_and_ions_back(simulated, tmp_path):
    first = abundia.run(simulated.ids, design=simulated.design)
    abundia.write_mztab(first, tmp_path / "r.mzTab")
    psms, columns = abundia.convert(tmp_path / "r.mzTab"), "run spectrum sequence charge"
    assert set(cells(psms, columns)) <= set(cells(first.psms, columns))
    assert len(psms) > 0.9 * first.psms["accepted"].sum()
    ions = load_ions(tmp_path / "r.mzTab", Journal())
    assert set(cells(ions, "run sequence charge")) <= set(cells(first.ions, "run sequence charge"))
    assert ions["spectral_count"].count() > 0.9 * len(first.ions)


@pytest.mark.parametrize(
    ("read", "rows", "error", "message"),
    [
        (abundia.convert, PEPTIDES, IncompatibleInputError, "no PSM section"),
        (abundia.quantify, PSMS, IncompatibleInputError, "no peptide abundances"),
        (abundia.convert, (*PSMS, "PSM|GGK|3"), InputCorruptError, "truncated"),
    ],
)
def test_a_missing_part_is_named(tmp_path, read, rows, error, message):
    with pytest.raises(error, match=message):
        read(write_rows(tmp_path / "r.mzTab", *HEAD, *rows))


def test_labelled_assays_are_refused():
    with pytest.raises(IncompatibleInputError, match="iTRAQ"):
        abundia.quantify(shared("data/formats/mztab/psi_itraq_complete_quant.mzTab"))
