"""Running the installed executables, and the real OpenMS beside them."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
from lxml import etree

from support.resources import ROOT, lacking, program

SCRIPTS = Path(sysconfig.get_path("scripts"))
DESCRIPTORS = ROOT / "openms_nodes" / "descriptors"
WORKFLOWS = ROOT / "example_workflows"
AWKWARD = "Zoë's données (1)"


def call(*words, code=0, cwd=None, **settings):
    """Run a program with this environment's executables on the PATH, and give its output."""
    environment = os.environ | {
        "PATH": os.pathsep.join([str(SCRIPTS), os.environ["PATH"]]),
        "PYTHONUTF8": "1",
        "LC_ALL": "C.UTF-8",
        "QT_QPA_PLATFORM": "offscreen",
        "OPENMS_DISABLE_UPDATE_CHECK": "ON",
    }
    # Importing pyopenms points this at its own data, which OpenMS's programs must not inherit.
    environment.pop("OPENMS_DATA_PATH", None)
    done = subprocess.run(
        [str(word) for word in words],
        cwd=cwd,
        env=environment | {name: str(value) for name, value in settings.items()},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    assert done.returncode != 0 if code is None else done.returncode == code, done.stdout
    return done.stdout


def topp(name, *words, **keywords):
    """Run one of OpenMS's own tools."""
    return call(program(name, "Debian's topp"), *words, **keywords)


def openms_data():
    folder = Path(program("FileInfo", "Debian's topp")).resolve().parents[1] / "share" / "openms"
    if not folder.is_dir():
        lacking("needs the shared data of Debian's OpenMS")
    return folder


def validate(path, schema):
    """Check a file against one of the schemas that OpenMS ships."""
    etree.XMLSchema(file=str(openms_data() / "SCHEMAS" / schema)).assertValid(etree.parse(path))


def scratch_openms(prefix, *tools):
    """A small copy of OpenMS that may be changed. Copies, since links lead back to the original."""
    (prefix / "bin").mkdir(parents=True)
    for name in ("ExecutePipeline", "FileInfo", *tools):
        shutil.copy(program(name, "Debian's topp"), prefix / "bin")
    data = prefix / "share" / "OpenMS"
    shutil.copytree(
        openms_data() / "TOOLS", data / "TOOLS", ignore=shutil.ignore_patterns("Abundia*")
    )
    for entry in openms_data().iterdir():
        if entry.name != "TOOLS":
            (data / entry.name).symlink_to(entry)
    return prefix


def mztab_abundances(tables):
    """The protein section's abundances, with a column for each assay."""
    proteins = pd.DataFrame(tables["PRT"]).set_index("accession")
    return proteins.filter(regex="^protein_abundance_assay").replace("null", np.nan).astype(float)


def agreement_with_truth(proteins, simulated):
    """The correlation of a protein table's log abundances with the simulated amounts."""
    found = proteins.set_index("accession").filter(regex="^abundance_").mean(axis=1)
    truth = simulated.experiment.amounts.mean(axis=1)
    both = pd.concat([found, truth[truth > 0]], axis=1).dropna()
    assert len(both) >= 20
    return np.log(both).corr().iloc[0, 1]
