"""The committed files that follow from the declarations."""

import shutil
import sys
import tomllib

from abundia_nodes.commands import topp_nodes
from abundia_nodes.descriptors.checkout import generated_files
from support.platforms import DESCRIPTORS, call
from support.resources import ROOT

REMEDY = "run: python -m abundia_nodes.descriptors"


def test_no_generated_file_is_stale_or_left_over():
    files = {ROOT / name: text for name, text in generated_files(ROOT).items()}
    stale = [p for p, text in files.items() if not p.exists() or p.read_text("utf-8") != text]
    assert stale == [], REMEDY
    assert set(DESCRIPTORS.glob("*/*")) <= set(files)


def test_each_tool_is_an_installed_script():
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
    assert set(scripts) == {"abundia", *topp_nodes()}, REMEDY


def test_one_command_repairs_all_of_them(tmp_path):
    (tmp_path / "openms_nodes" / "abundia_nodes").mkdir(parents=True)
    shutil.copytree(
        ROOT / "example_workflows" / "toppas", tmp_path / "example_workflows" / "toppas"
    )
    for path in (shutil.copy(ROOT / "pyproject.toml", tmp_path), *tmp_path.rglob("*.toppas")):
        lines = (tmp_path / path).read_text("utf-8").splitlines(keepends=True)
        kept = [line for line in lines if "AbundiaLFQ =" not in line and '"psm_fdr"' not in line]
        assert kept != lines
        (tmp_path / path).write_text("".join(kept), "utf-8")
    call(sys.executable, "-m", "abundia_nodes.descriptors", cwd=tmp_path)
    for name in generated_files(ROOT):
        assert (tmp_path / name).read_text("utf-8") == (ROOT / name).read_text("utf-8"), name
