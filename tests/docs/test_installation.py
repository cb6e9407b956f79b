"""Installed as users install it, a whole job runs outside the checkout."""

import os
import shutil
import subprocess
import sys

from support.mztab_rules import check_mztab
from support.resources import ROOT, module


def test_a_job_runs_from_a_wheel(simulated, tmp_path):
    module("setuptools", "the test extra")
    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("plugin", "openms_nodes"):
        ignored = shutil.ignore_patterns("__pycache__", "*.egg-info")
        shutil.copytree(ROOT / name, source / name, ignore=ignored)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "--quiet"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "wheel", *offline, "-w", tmp_path, source], check=True)
    subprocess.run([*pip, "install", *offline, "-t", site, *tmp_path.glob("*.whl")], check=True)
    assert (site / "abundia" / "py.typed").exists()

    script = "import abundia_nodes.main as m, abundia; print(abundia.__file__); m.main()"
    words = ["run", "-ids", simulated.ids[0], "-in", simulated.spectra[0]]
    words += ["-fasta", simulated.fasta, "-out", "result.mzTab", "-out_report", "report.html"]
    environment = os.environ | {"PYTHONPATH": str(site)}
    command = [sys.executable, "-c", script, *words]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment)
    assert printed.decode().startswith(str(site))
    assert len(check_mztab(tmp_path / "result.mzTab")[1]["PRT"]) > 20
    assert (tmp_path / "report.html").stat().st_size > 100_000
