"""The manual's commands run as they stand, and its links lead somewhere."""

import os
import re
import subprocess
import sys
import sysconfig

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
    """What the script prints on standard error."""
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    command = [program("bash", "a POSIX system"), "-euc", script]
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stderr.decode()


def test_the_tutorials_demo(tmp_path):
    printed = run_shell("".join(blocks("docs/tutorial.md", "sh")[:-1]), tmp_path)
    (shown,) = blocks("docs/tutorial.md", "text")
    lines = {re.sub(r"\d", "0", line) for line in printed.splitlines()}
    assert lines >= {re.sub(r"\d", "0", line) for line in shown.splitlines()}
    assert "Warning" not in printed
    folder = tmp_path / "abundia_demo"
    hits, truth = (read(folder / name).set_index("accession") for name in ("hits.tsv", "truth.tsv"))
    ratio = truth.filter(like="treated").mean(axis=1) / truth.filter(like="control").mean(axis=1)
    right = ~ratio.reindex(hits.index).between(1 / 1.5, 1.5)
    assert right.sum() >= 30 and right.mean() >= 0.9
    steps = read(folder / "stepwise.tsv").set_index("accession")["log2_fold_change"]
    assert (steps - hits["log2_fold_change"]).abs().max() < 0.01


def test_the_tutorials_real_run(tmp_path):
    example()
    program("comet-ms", "Debian's comet-ms")
    run_shell(blocks("docs/tutorial.md", "sh")[-1], tmp_path)
    found = read(tmp_path / "bsa.tsv").set_index("accession")["abundance_BSA1"]
    assert found["P02769|ALBU_BOVIN"] > 0.9 * found.sum()
    assert "P00761|TRYP_PIG" in found
    assert not found.index.str.contains("SORC5").any()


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
