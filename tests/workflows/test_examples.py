"""The example workflows for CWL, Snakemake, the TPP, Python and KNIME's Python Script node."""

import gzip
import runpy
import shutil
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pandas as pd
import pytest
from lxml import etree
from matplotlib.image import imread

import abundia
from abundia_nodes.commands import topp_nodes
from support.mztab_rules import check_mztab
from support.platforms import (
    AWKWARD,
    DESCRIPTORS,
    WORKFLOWS,
    agreement_with_truth,
    call,
    mztab_abundances,
    topp,
    validate,
)
from support.resources import BSA_FASTA, example, program, shared

ALBUMIN = "P02769|ALBU_BOVIN"


@pytest.fixture
def study(simulated, tmp_path):
    """A folder like the one that `abundia demo` writes."""
    return shutil.copytree(simulated.folder, tmp_path / AWKWARD / "abundia_demo")


def assert_recovered(folder, simulated):
    _, tables = check_mztab(folder / "result.mzTab")
    assert mztab_abundances(tables).shape[1] == len(simulated.ids)
    assert agreement_with_truth(pd.read_csv(folder / "proteins.tsv", sep="\t"), simulated) > 0.8


def test_every_cwl_tool_is_valid():
    tools = [DESCRIPTORS / "cwl" / f"{name}.cwl" for name in topp_nodes()]
    python = Path(program("cwltool", "cwltool")).resolve().with_name("python")
    # One process for all, since cwltool takes seconds to start.
    script = "import sys, cwltool.main as m\nfor f in sys.argv[1:]: m.main(['--validate', f])"
    said = call(python, "-c", script, *tools)
    assert said.count("is valid CWL") == len(tools) and "WARNING" not in said


def test_cwl_workflow(study, simulated):
    lines = (WORKFLOWS / "cwl" / "job.yml").read_text().splitlines(keepends=True)
    # The study in the tests has two replicates, and the demo three.
    (study.parent / "job.yml").write_text("".join(line for line in lines if "_3." not in line))
    words = ("--outdir", "results", WORKFLOWS / "cwl" / "lfq.cwl", "job.yml")
    call(program("cwltool", "cwltool"), *words, cwd=study.parent)
    assert_recovered(study.parent / "results", simulated)


def test_snakemake_workflow(study, simulated, tmp_path):
    words = ("--snakefile", WORKFLOWS / "snakemake" / "Snakefile", "--directory", study)
    said = call(program("snakemake", "snakemake"), *words, "--cores", 1, XDG_CACHE_HOME=tmp_path)
    assert said.count("rule extract:") == len(simulated.ids)
    assert said.count("rule quantify:") == 1
    assert_recovered(study / "results", simulated)


def test_python_script_plots(study, simulated):
    said = call(
        sys.executable, WORKFLOWS / "python" / "plot_abundances.py", study, cwd=study.parent
    )
    _, tables = check_mztab(study.parent / "abundances.mzTab")
    assert f"Plotted {len(tables['PRT'])} protein groups" in said
    red, _, blue, _ = imread(study.parent / "abundances.png").T
    assert (blue - red > 0.4).sum() > 10 * len(tables["PRT"])


def test_knime_script_with_a_stand_in_for_knimes_tables(simulated, monkeypatch):
    ions = abundia.extract(simulated.ids, simulated.spectra)
    # KNIME's tables come with nullable types and text row keys, and without categories.
    frames = [ions.astype(dict.fromkeys(ions.select_dtypes("category"), "str"))]
    frames.append(pd.read_csv(simulated.design, sep="\t"))
    frames = [frame.convert_dtypes().rename(index="Row{}".format) for frame in frames]
    for name in ("knime", "knime.scripting", "knime.scripting.io"):
        monkeypatch.setitem(sys.modules, name, knio := ModuleType(name))
    knio.input_tables = [SimpleNamespace(to_pandas=frame.copy) for frame in frames]
    knio.output_tables, knio.Table = [None], SimpleNamespace(from_pandas=pd.DataFrame)
    runpy.run_path(str(WORKFLOWS / "knime" / "python_script.py"))
    assert agreement_with_truth(knio.output_tables[0], simulated) > 0.8


def write_interact(path, prophets):
    """Comet's real results in one file, with Prophet elements made from its E-values."""
    runs = [
        etree.XML(gzip.decompress(p.read_bytes()))
        for p in sorted(shared("data/bsa_comet").glob("*.gz"))
    ]
    root, namespace = runs[0], f"{{{runs[0].nsmap[None]}}}"
    root.extend(summary for run in runs[1:] for summary in run.findall("{*}msms_run_summary"))
    for hit in root.iter("{*}search_hit"):
        expect = float(hit.find("{*}search_score[@name='expect']").get("value"))
        for prophet in prophets:
            result = etree.SubElement(hit, f"{namespace}analysis_result", analysis=prophet)
            etree.SubElement(
                result, f"{namespace}{prophet}_result", probability=f"{1 / (1 + 5 * expect):.4f}"
            )
    root.getroottree().write(path)


def test_tpp_postprocessing(tmp_path):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    write_interact(folder / "interact.ipro.pep.xml", ("peptideprophet", "interprophet"))
    for run in example("BSA").glob("*.mzML"):
        topp("FileConverter", "-in", run, "-out", folder / f"{run.stem}.mzXML")
    script = WORKFLOWS / "tpp" / "postprocess.py"
    said = call(sys.executable, script, folder / "interact.ipro.pep.xml", example(BSA_FASTA))
    assert "interprophet" in said and "BSA3.mzXML" in said
    validate(protxml := folder / "interact.ipro.abundia.prot.xml", "protXML_v6.xsd")
    assert etree.parse(protxml).find(".//{*}protein").get("protein_name") == ALBUMIN
    _, tables = check_mztab(folder / "interact.ipro.abundia.mzTab")
    assert mztab_abundances(tables).idxmax().tolist() == [ALBUMIN] * 3
