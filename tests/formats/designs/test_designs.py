"""Designs in our own layout, OpenMS's, SDRF and MSstats's, as text and as workbooks."""

import datetime
import re
import unicodedata

import pytest
from openpyxl import Workbook

from abundia.data.design import match_design
from abundia.data.journal import Journal
from abundia.data.openms import load_pyopenms
from abundia.errors import AbundiaError
from abundia.formats.recognition import read_design
from support.resources import shared
from support.tables import read
from support.text_files import cells, write_rows

COLUMNS = "run sample condition fraction batch"
FILES = "Fraction_Group|Fraction|Spectra_Filepath|Label|Sample"
SDRF = "Source Name|comment[label]|comment[data file]|comment[fraction identifier]"


@pytest.fixture
def design(tmp_path):
    return lambda *rows: cells(
        read_design(write_rows(tmp_path / "d.tsv", *rows), Journal()), COLUMNS
    )


def workbook(path, **sheets):
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return cells(read_design(path, Journal()), COLUMNS)


def test_real_designs_have_their_known_counts():
    facts = read(shared("data/formats/FACTS.tsv"))
    facts = facts[facts["file"].str.match("sdrf/|design/")]
    assert len(facts) == 6
    for name, text in zip(facts["file"], facts["other_facts"], strict=True):
        journal = Journal()
        found = read_design(shared(f"data/formats/{name}"), journal).nunique()
        known = {key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", text)}
        assert found["run"] == known["files"]
        assert found["sample"] == known.get("samples", known.get("sources"))
        assert found["fraction"] == known["fractions"]
        if levels := re.search(r"\]': (\d+)", text):
            assert found["condition"] == int(levels[1])
        assert ["DIA" in note.text for note in journal.notes] == [True] * ("PXD004684" in name)


def test_openms_groups_the_same_files_into_samples():
    openms = load_pyopenms()
    for path in sorted(shared("data/formats/design").iterdir()):
        theirs = {}
        for entry in openms.ExperimentalDesignFile().load(str(path), False).getMSFileSection():
            stem = re.split(r"[\\/]", entry.path)[-1].removesuffix(".mzML")
            theirs.setdefault(entry.sample, set()).add((stem, str(entry.fraction)))
        samples = read_design(path, Journal()).groupby("sample")
        ours = [set(cells(rows, "run fraction")) for _, rows in samples]
        assert sorted(map(sorted, ours)) == sorted(map(sorted, theirs.values()))


def test_openms_with_two_tables_a_comment_and_a_sample_called_sample(design):
    rows = ("1|1|C:\\d\\a.mzML|1|sample", "#2|1|x.mzML|1|x", "2|1|/d/b.RAW|1|other", "||||")
    samples = ("Sample|MSstats_Condition|MSstats_BioReplicate", "other|x|1", "sample|x|1")
    assert design(FILES, *rows, *samples) == [
        ("b", "other", "x", "1", ""),
        ("a", "sample", "x", "1", ""),
    ]


def test_sdrf_conditions_are_the_factors_that_vary(design):
    header = f"{SDRF}|Factor Value [dose]|factor value[organ]|factor value[dose]|comment[batch]"
    assert design(
        header,
        "s|AC=MS:1002038;NT=label free sample|a.raw|1|low|liver|NT=early;AC=X:1|b1",
        "s|label free sample|b.raw|1|high|liver|early|b1",
        "t|not available|c.raw|not applicable|low|liver|late|b2",
    ) == [
        ("b", "s_high_early", "high_early", "1", "b1"),
        ("a", "s_low_early", "low_early", "1", "b1"),
        ("c", "t", "low_late", "", "b2"),
    ]


def test_sdrf_without_factors(design, caplog):
    assert design(SDRF, "s|label free sample|a.raw|1") == [("a", "s", "s", "1", "")]
    assert "no factor value" in caplog.text


def test_an_msstats_annotation_with_paired_subjects(design):
    assert design("Raw.file|Condition|BioReplicate|Run", "a.raw|pre|1|1", "b.raw|post|1|2") == [
        ("b", "post_1", "post", "", ""),
        ("a", "pre_1", "pre", "", ""),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        ("Run|Condition|Patient|age", "a.raw|pre|p1|61", "b.raw|post|p1|62"),
        ("run|condition|subject|donor|age", "a|pre|p1|x|61", "b|post|p1|y|62"),
        ("Run|Condition|BioReplicate|age", "a|pre|p1|61", "a|pre|p1|61", "b|post|p1|62"),
        (
            *(FILES, "1|1|a.mzML|1|1", "2|1|b.mzML|1|2", ""),
            *("Sample|MSstats_Condition|MSstats_BioReplicate|Age", "1|pre|p1|61", "2|post|p1|62"),
        ),
    ],
)
def test_subjects_and_covariates_are_kept(rows, tmp_path):
    found = read_design(write_rows(tmp_path / "d.tsv", *rows), Journal()).sort_values("run")
    assert cells(found, "condition subject age") == [("pre", "p1", "61"), ("post", "p1", "62")]
    assert found["sample"].is_unique


def test_an_excluded_run_needs_no_data_and_no_condition(tmp_path, caplog):
    rows = ("run|condition|exclude", "a|x|", "b||yes", "c|y|TRUE", "d|y|no")
    stated = read_design(write_rows(tmp_path / "d.tsv", *rows), Journal())
    matched = match_design(stated, ["a", "b", "d"], "d", Journal())
    assert cells(matched, "run sample") == [("a", "a"), ("d", "d")]
    assert not caplog.text


def test_a_workbook_with_notes_a_title_numbers_and_dates(tmp_path):
    header, day = [None, "Run", "Sample", "Condition", "Batch"], datetime.date(2024, 3, 1)
    rows = [["Plan"], [], header, [None, "a", 1.0, 'x\t"y"', day], [], [None, 7, 2, 0.5]]
    assert workbook(tmp_path / "d.xlsx", notes=[["one run each"]], plan=rows) == [
        ("a", "1", 'x "y"', "", "2024-03-01"),
        ("7", "2", "0.5", "", ""),
    ]


def test_openms_tables_on_two_sheets(tmp_path):
    files, samples = [FILES.split("|"), [1, 1, "a.mzML", 1, 5]], [["Sample", "Condition"], [5, "x"]]
    assert workbook(tmp_path / "d", samples=samples, files=files) == [("a", "5", "x", "1", "")]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["run|sample|condition", "a|s|x", "A.raw|t|x"], "'A.raw' is listed again in data row 2"),
        (["run|sample|condition", "a|s|x", "b|s|y"], "'s' is in the conditions x, y"),
        (["run|sample|condition", "a|s|x", "b||y"], "sample is '' in data row 2"),
        (["sample|condition", "a|s"], "needs the column run"),
        (["run|fraction", "a|1", "b|2"], "Add the column sample"),
        (["run|exclude", "a|", "b|perhaps"], "exclude is 'perhaps' in data row 2"),
        (["run|exclude", "a|yes"], "every run is excluded"),
        (["run|sample|donor", "a|s|1", "b|s|2"], "'s' is of the subjects 1, 2"),
        (["run|age|age", "a|1|2"], "two columns are named 'age'"),
        (["run|sample|condition"], "lists no run"),
        ([FILES, "1|1|a.mzML|1|1", "2|1|a.mzML|1|2"], "'a' is listed again in data row 2"),
        ([FILES, "1|1|a.mzML|1|1", "", "Sample|Condition", "2|x"], "1 is not in the second"),
        ([FILES, "1|1|a.mzML|1|1", "Sample|Condition", "1|x", "1|y"], "sample 1 twice"),
        ([FILES, "1|1||a.mzML|1|1"], "a.mzML 1 1' has more cells"),
        ([FILES], "lists no run"),
        ([SDRF], "lists no run"),
        (["source name|assay name", "s|run 1"], "comment\\[data file\\]"),
        ([SDRF, "s||a.raw|1", "t||a.raw|1"], "'a' is listed again in data row 2"),
    ],
)
def test_faults_name_their_row(design, rows, message):
    with pytest.raises(AbundiaError, match=rf"d\.tsv: .*{message}"):
        design(*rows)


def test_names_that_look_alike(tmp_path, caplog):
    apart = unicodedata.normalize("NFD", "é")
    rows = (f"{apart}|s|trait{apart}", "b|s|traité", "c|t|Traité")
    design = read_design(write_rows(tmp_path / "d", "run|sample|condition", *rows), Journal())
    assert set(match_design(design, ["É", "b", "c"], "d", Journal())["run"]) == {"É", "b", "c"}
    assert "Traité, traité count as different" in caplog.text
