"""The shipped TOPPAS workflows, run by the real ExecutePipeline in a copy of OpenMS."""

import shutil

import pandas as pd
import pytest
from lxml import etree

from abundia_nodes.main import main
from support.mztab_rules import check_mztab
from support.platforms import AWKWARD, WORKFLOWS, call, mztab_abundances, scratch_openms
from support.resources import example

ALBUMIN = "P02769|ALBU_BOVIN"


@pytest.fixture(scope="module")
def openms(tmp_path_factory):
    prefix = scratch_openms(tmp_path_factory.mktemp("open ms"), "IDFilter", "IDMapper")
    assert main(["install-nodes", "-openms", str(prefix)]) == 0
    return prefix


@pytest.fixture
def folder(tmp_path):
    """The example as its README sets it up."""
    folder = shutil.copytree(WORKFLOWS / "toppas", tmp_path / AWKWARD)
    shutil.copytree(example("FRACTIONS"), folder / "FRACTIONS")
    return folder


def execute(openms, workflow, code=0):
    said = call(
        *(openms / "bin" / "ExecutePipeline", "-in", workflow, "-out_dir", workflow.parent),
        code=code,
        OPENMS_DATA_PATH=openms / "share" / "OpenMS",
        OPENMS_HOME_PATH=workflow.parent,
    )
    return said, {path.parent.name: path for path in workflow.parent.glob("TOPPAS_out/*/*")}


def test_spectra_to_mztab(openms, folder):
    _, outputs = execute(openms, folder / "spectra_to_mztab.toppas")
    metadata, tables = check_mztab(outputs["mzTab"])
    assert metadata["assay[2]-ms_run_ref"] == "ms_run[3],ms_run[4]"
    assert mztab_abundances(tables).idxmax().tolist() == [ALBUMIN] * 3
    assert ALBUMIN in pd.read_csv(outputs["proteins"], sep="\t")["accession"].tolist()


def test_more_than_ten_files_which_come_in_the_ini_alone(openms, folder):
    data, workflow = folder / "FRACTIONS", folder / "spectra_to_mztab.toppas"
    tree = etree.parse(workflow)
    for item in tree.xpath("//LISTITEM[contains(@value, '/BSA') and contains(@value, '_F')]"):
        original = folder / item.get("value")
        twin = original.with_name(original.name.replace("BSA", "bïs"))
        twin.write_bytes(original.read_bytes().replace(b"FRACTIONS/BSA", "bïs".encode()))
        item.addnext(etree.Element("LISTITEM", value=f"FRACTIONS/{twin.name}"))
    tree.write(workflow, encoding="UTF-8", xml_declaration=True)
    runs = sorted(path.stem for path in data.glob("*.mzML"))
    design = {"run": runs, "sample": [r[:4] for r in runs], "fraction": [r[-1] for r in runs]}
    pd.DataFrame(design).assign(condition="a").to_csv(
        data / "BSA_design.tsv", sep="\t", index=False
    )

    _, outputs = execute(openms, workflow)
    metadata, _ = check_mztab(outputs["mzTab"])
    assert "ms_run[12]-location" in metadata
    albumin = pd.read_csv(outputs["proteins"], sep="\t", index_col="accession").loc[ALBUMIN]
    assert albumin["abundance_bïs2"] == pytest.approx(albumin["abundance_BSA2"])


def test_features_to_mztab_passes_a_renamed_table_between_nodes(openms, folder):
    _, outputs = execute(openms, folder / "features_to_mztab.toppas")
    _, tables = check_mztab(outputs["features_mzTab"])
    assert mztab_abundances(tables).idxmax().tolist() == [ALBUMIN] * 3
    kept = etree.parse(outputs["idXML"]).xpath("//ProteinHit")
    assert ALBUMIN in [hit.get("accession") for hit in kept]
    assert min(float(hit.get("score")) for hit in kept) >= 0.9


def test_a_failing_node_explains_itself_in_the_pipelines_output(openms, folder):
    (folder / "FRACTIONS" / "BSA_design.tsv").write_text("run\tsample\tcondition\nother\ts\tc\n")
    said, outputs = execute(openms, folder / "spectra_to_mztab.toppas", code=None)
    assert "the design has no row for the run BSA1_F1" in said
    assert not outputs
