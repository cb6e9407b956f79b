"""The Galaxy wrappers: linted, filled in by Galaxy's template engine, and run."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from lxml import etree

from abundia_nodes.commands import topp_nodes
from support.mztab_rules import check_mztab
from support.platforms import DESCRIPTORS, agreement_with_truth, call
from support.resources import program

# The wrappers have no paper to cite and ship no test data. The other two would go online.
SKIPPED = ["CitationsMissing", "TestsMissing", "BioToolsValid", "EDAMTermsValid"]


def reports(folder, values_by_tool):
    python = Path(program("galaxy-tool-test", "galaxy-tool-util")).resolve().with_name("python")
    jobs = {
        name: {
            "wrapper": str(DESCRIPTORS / "galaxy" / f"{name}.xml"),
            "skip": SKIPPED,
            "values": values,
        }
        for name, values in values_by_tool.items()
    }
    (folder / "jobs.json").write_text(json.dumps(jobs))
    call(python, Path(__file__).with_name("galaxy_driver.py"), "jobs.json", "out.json", cwd=folder)
    return json.loads((folder / "out.json").read_text())


def uploaded(folder, paths, label=str):
    """Datasets as Galaxy keeps them: numbered, with their names apart."""
    first = len(list(folder.glob("dataset_*")))
    return [
        (str(shutil.copy(path, folder / f"dataset_{number}.dat")), label(path.name))
        for number, path in enumerate(paths, first)
    ]


@pytest.fixture(scope="module")
def untouched(tmp_path_factory):
    return reports(tmp_path_factory.mktemp("galaxy"), {name: {} for name in topp_nodes()})


@pytest.mark.parametrize("name", topp_nodes())
def test_wrapper_passes_the_linter_and_gives_the_nodes_own_defaults(name, untouched, cli, tmp_path):
    assert untouched[name]["problems"] == []
    call("bash", "-c", untouched[name]["command"] + " -write_ini galaxy.ini", cwd=tmp_path)
    node = topp_nodes()[name]
    main_output = node.outputs[0].name
    cli(node.command, f"-{main_output}", f"{main_output}.dat", "-write_ini", tmp_path / "own.ini")
    assert (tmp_path / "galaxy.ini").read_text() == (tmp_path / "own.ini").read_text()


def test_a_job_runs_on_numbered_datasets_with_any_names(simulated, tmp_path):
    values = {
        "ids": uploaded(tmp_path, simulated.ids, lambda name: "Comet on 'data' $(1)/é"),
        "in_": uploaded(tmp_path, simulated.spectra[::-1]),
        "fasta": uploaded(tmp_path, [simulated.fasta], lambda name: ".."),
        "design": uploaded(tmp_path, [simulated.design]),
        "wanted": "out,out_proteins",
        "protein_fdr": "0.05",
        "il_equivalent": True,
    }
    command = reports(tmp_path, {"AbundiaLFQ": values})["AbundiaLFQ"]["command"]
    assert "-il_equivalent" in command
    said = call("bash", "-c", command, cwd=tmp_path)
    assert "protein groups at q <= 0.05" in said
    check_mztab(tmp_path / "out.dat")
    assert (
        agreement_with_truth(pd.read_csv(tmp_path / "out_proteins.dat", sep="\t"), simulated) > 0.8
    )
    assert not (tmp_path / "out_ions.dat").exists()


def test_text_reaches_the_node_unchanged(tmp_path):
    values = {"decoy_mark": "-##'$(é)", "case": "wild type, it's"}
    command = reports(tmp_path, {"AbundiaLFQ": values})["AbundiaLFQ"]["command"]
    call("bash", "-c", command + " -write_ini galaxy.ini", cwd=tmp_path)
    ini = etree.parse(tmp_path / "galaxy.ini")
    assert ini.xpath("//*[@name='decoy_mark']/@value") == [values["decoy_mark"]]
    assert ini.xpath("//*[@name='case']/*/@value") == ["wild type", "it's"]
