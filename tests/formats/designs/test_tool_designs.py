"""FragPipe's designs, and SDRFs as PRIDE holds them."""

import pandas as pd
import pytest

from abundia.data.journal import Journal
from abundia.errors import IncompatibleInputError, InputEmptyError
from abundia.pipeline.inputs import load_design
from support.text_files import cells, write_rows

ANNOTATION = "file|sample|sample_name|condition|replicate"
SDRF = "source name|assay name|comment[label]|comment[data file]|factor value[time]"


@pytest.fixture(params=["file", "frame"])
def design(request, tmp_path):
    def call(columns, *rows):
        source = write_rows(tmp_path / "d", *rows)
        if request.param == "frame":
            source = pd.read_csv(source, sep="\t", header=None if "DDA" in rows[0] else 0)
        return cells(load_design(source, Journal()).sort_values("run"), columns)

    return call


def test_a_manifest(design):
    rows = [f"C:\\d\\{n}.raw|{c}|{r}|DDA" for n, c, r in ("ax1", "bx2", "cy1", "dy2", "ey2")]
    assert design("run sample condition subject", *rows, "l.raw|||DIA-Lib") == [
        ("a", "x_1", "x", "1"),
        ("b", "x_2", "x", "2"),
        ("c", "y_1", "y", "1"),
        ("d", "y_2", "y", "2"),
        ("e", "y_2", "y", "2"),
    ]


def test_a_manifest_that_numbers_its_experiments(design):
    found = design("sample condition subject", "a.d|wt_1||DDA+", "b.d|wt_2||DDA+")
    assert found == [("wt_1", "wt", ""), ("wt_2", "wt", "")]


@pytest.mark.parametrize(
    "row", ["/d/a.raw|x_1|x_1|x|1", "/d/a.raw|/d/a.raw|x_1|x|1"], ids=["DDA", "DIA"]
)
def test_an_annotation(design, row):
    assert design("run sample condition age", f"{ANNOTATION}|age", f"{row}|61") == [
        ("a", "x_1", "x", "61")
    ]


def test_an_annotation_of_channels_is_refused(design):
    with pytest.raises(IncompatibleInputError, match="label-free"):
        design("run", "plex|channel|sample|sample_name|condition|replicate", "p|126|s|s|x|1")


def test_a_run_with_several_files_and_a_labelled_part(design):
    rows = (
        "s|r1|label free sample|a.wiff|0",
        "s|r1|label free sample|a.wiff.scan|0",
        "t|r2|NT=label-free;AC=MS:1002038|b.d.tar.gz|1",
        "u|r3|TMT126|c.raw|1",
    )
    assert design("run sample", SDRF, *rows) == [("a", "s"), ("b", "t")]


def test_one_archive_for_all_runs(design):
    rows = "s|a|label free sample|raw.zip|0", "t|b|label free sample|raw.zip|1"
    assert design("run sample", SDRF, *rows) == [("a", "s"), ("b", "t")]


def test_individuals_replicates_and_covariates(design):
    extra = "individual", "biological replicate", "age", "Organism Part", "sex"
    header = "|".join([SDRF, *(f"Characteristics [{name}]" for name in extra)])
    rows = (
        "s|r|label free sample|a.raw|0|p1|1|40Y6M|liver|male",
        "s|r|label free sample|b.raw|0|p1|2|40Y6M|lung|male",
        "t|r|label free sample|c.raw|2|p2|1|not available|lung|male",
        "u|r|label free sample|d.raw|2|p3|1|6M|lung|male",
    )
    assert design("sample subject age organism_part time", header, *rows) == [
        ("s_1", "p1", "40.5", "liver", "0"),
        ("s_2", "p1", "40.5", "lung", "0"),
        ("t", "p2", "", "lung", "2"),
        ("u", "p3", "0.5", "lung", "2"),
    ]


def test_a_manifests_experiment_may_be_named_like_a_column(design):
    found = design("run condition", "a.raw|blank|1|DDA", "b.raw|sample|2|DDA")
    assert found == [("a", "blank"), ("b", "sample")]


def test_an_annotation_without_rows(design):
    with pytest.raises(InputEmptyError, match="lists no run"):
        design("run", ANNOTATION)
