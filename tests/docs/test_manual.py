"""The manual's commands run as they stand, and its links lead somewhere."""

import os
import re
import subprocess
import sys
import sysconfig

import pandas as pd
import pytest

import abundia
from support.mztab_rules import check_mztab
from support.resources import ROOT, example, program
from support.tables import read

PAGES = [
    ROOT / "README.md",
    ROOT / "example_workflows/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)


def run_shell(script, folder):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    command = [program("bash", "a POSIX system"), "-euc", script]
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_the_readmes_real_example(tmp_path):
    example()
    run_shell(next(b for b in blocks("README.md", "sh") if "abundia run" in b), tmp_path)
    assert check_mztab(tmp_path / "bsa.mzTab")[1]["PRT"][0]["accession"] == "P02769|ALBU_BOVIN"


def test_the_tutorial(tmp_path):
    example()
    run_shell("".join(blocks("docs/tutorial.md", "sh")), tmp_path)
    whole, steps = (read(tmp_path / name) for name in ("proteins.tsv", "stepwise.tsv"))
    pd.testing.assert_frame_equal(whole, steps, rtol=1e-9)
    assert read(tmp_path / "comparison.tsv")["log2_fold_change"].notna().any()


def test_the_python_example(simulated, tmp_path):
    (tmp_path / "abundia_demo").symlink_to(simulated.folder)
    (tmp_path / "example.py").write_text(blocks("docs/python.md", "python")[0])
    subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True, capture_output=True)
    assert len(check_mztab(tmp_path / "result.mzTab")[1]["PRT"]) > 20


def test_the_public_api_is_what_the_manual_lists():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    for name in set(abundia.__all__) - {"__version__"}:
        assert getattr(abundia, name).__doc__
        assert f"`{name}" in page


def test_the_readme_and_ci_share_the_test_command():
    command = (ROOT / ".ci/run").read_text().splitlines()[-1]
    assert any(block.strip().endswith(command) for block in blocks("README.md", "sh"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    for target, anchor in LINK.findall(page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
