"""`abundia install-nodes`, on copies of the real OpenMS."""

import errno
import shutil
from pathlib import Path

import pytest

from abundia_nodes import installer
from abundia_nodes.commands import topp_nodes
from support.platforms import AWKWARD, DESCRIPTORS, call, scratch_openms


@pytest.fixture
def prefix(tmp_path, monkeypatch):
    """No other OpenMS is in reach of a test."""
    prefix = scratch_openms(tmp_path / AWKWARD / "OpenMS-2.6")
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path / "nothing"))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.delenv("OPENMS_DATA_PATH", raising=False)
    return prefix


def registry(prefix):
    return prefix / "share" / "OpenMS" / "TOOLS"


def state(prefix):
    paths = [*(prefix / "bin").iterdir(), *registry(prefix).rglob("*")]
    return {path: path.is_file() and path.read_bytes() for path in paths}


def file_info(prefix, code=0, **settings):
    settings["OPENMS_DATA_PATH"] = registry(prefix).parent
    return call(prefix / "bin" / "FileInfo", "--help", code=code, **settings)


def test_install_repeat_and_undo(prefix, cli):
    untouched = state(prefix)
    assert "Would write" in cli("install-nodes", "-openms", prefix, "-dry_run").stderr
    assert state(prefix) == untouched

    assert "Warning" not in cli("install-nodes", "-openms", prefix).stderr
    installed = state(prefix)
    assert {p.stem for p in installed if p not in untouched} == {
        *topp_nodes(),
        "Abundia",
        "INTERNAL",
    }
    assert "abundia infer" in call(prefix / "bin" / "AbundiaInference", "--help")
    file_info(prefix)
    assert "Nothing to do" in cli("install-nodes", "-openms", prefix / "bin").stderr
    assert "Would remove" in cli("install-nodes", "-openms", prefix, "-undo", "-dry_run").stderr
    assert state(prefix) == installed

    cli("install-nodes", "-openms", prefix, "-undo")
    assert state(prefix) == untouched
    assert "Nothing to do" in cli("install-nodes", "-openms", prefix, "-undo").stderr


def test_openms_really_reads_the_entries(prefix, cli):
    """No headless tool lists the palette, but each refuses a name that it meets twice."""
    shipped = DESCRIPTORS / "openms"
    file_info(prefix, OPENMS_TTD_INTERNAL_PATH=shipped)
    cli("install-nodes", "-openms", prefix)
    assert "AbundiaLFQ" in file_info(prefix, code=None, OPENMS_TTD_INTERNAL_PATH=shipped)


def test_an_upgraded_openms_gets_the_newer_form_alone(prefix, cli):
    cli("install-nodes", "-openms", prefix)
    retired = shutil.copy(prefix / "bin" / "AbundiaLFQ", prefix / "bin" / "AbundiaRetired")
    (registry(prefix) / "OpenMS.tsv").write_text("FileInfo\tFile Handling\n")
    cli("install-nodes", "-openms", prefix)
    assert not list(registry(prefix).rglob("Abundia.ttd")) and not retired.exists()
    rows = [
        line.split("\t") for line in (registry(prefix) / "Abundia.tsv").read_text().splitlines()
    ]
    assert rows == [[name, "Abundia"] for name in topp_nodes()]


@pytest.mark.parametrize("variable", ["PATH", "PROGRAMFILES"])
def test_openms_is_found(variable, prefix, cli, monkeypatch):
    monkeypatch.setenv(variable, str(prefix / "bin" if variable == "PATH" else prefix.parent))
    assert str(prefix / "bin" / "AbundiaLFQ") in cli("install-nodes", "-dry_run").stderr


def test_unclear_or_wrong_places_are_refused(prefix, cli, tmp_path, monkeypatch):
    assert "-openms" in cli("install-nodes", "-dry_run", code=1).stderr
    assert "no such folder" in cli("install-nodes", "-openms", tmp_path / "x", code=1).stderr
    assert "no OpenMS programs" in cli("install-nodes", "-openms", tmp_path, code=11).stderr
    (tmp_path / "FileInfo").symlink_to(prefix / "bin" / "FileInfo")
    assert (
        f"Give -openms {prefix / 'bin'}"
        in cli("install-nodes", "-openms", tmp_path, code=11).stderr
    )
    prefix.with_name("OpenMS-3.4").mkdir()
    monkeypatch.setenv("PROGRAMFILES", str(prefix.parent))
    assert "several" in cli("install-nodes", "-dry_run", code=6).stderr
    (prefix / "share").rename(prefix / "moved")
    assert "OPENMS_DATA_PATH" in cli("install-nodes", "-openms", prefix, code=11).stderr


@pytest.mark.parametrize("name", ["Abundia.ttd", "Abundia.tsv", None])
def test_a_second_registration_is_refused(name, prefix, cli, monkeypatch):
    if name:
        shutil.copy(DESCRIPTORS / "openms" / name, registry(prefix) / f"by_hand_{name}")
    else:
        monkeypatch.setenv("OPENMS_TTD_INTERNAL_PATH", str(DESCRIPTORS / "openms"))
    before = state(prefix)
    assert "already registers" in cli("install-nodes", "-openms", prefix, code=11).stderr
    assert state(prefix) == before


def test_files_of_others_are_neither_replaced_nor_removed(prefix, cli):
    (prefix / "bin" / "AbundiaLFQ").write_text("mine")
    before = state(prefix)
    assert "not Abundia's" in cli("install-nodes", "-openms", prefix, code=11).stderr
    cli("install-nodes", "-openms", prefix, "-undo")
    assert state(prefix) == before


def test_undo_spares_pips_launchers_in_a_shared_environment(prefix, cli, monkeypatch):
    cli("install-nodes", "-openms", prefix)
    monkeypatch.setattr(installer, "_script_folders", lambda: [prefix / "bin"])
    cli("install-nodes", "-openms", prefix, "-undo")
    assert (prefix / "bin" / "AbundiaLFQ").exists()
    assert not list(registry(prefix).rglob("Abundia*"))


def test_entries_that_break_stock_tools_are_taken_back(prefix, cli, monkeypatch):
    before = state(prefix)
    monkeypatch.setattr(installer, "ttd_text", lambda names: "<ttd><tool")
    assert "taken back" in cli("install-nodes", "-openms", prefix, code=11).stderr
    assert state(prefix) == before
    file_info(prefix)


def test_a_full_disk_halfway_leaves_nothing_behind(prefix, cli, monkeypatch):
    before, write = state(prefix), Path.write_bytes

    def failing(path, content):
        if "AbundiaInference" in path.name:
            write(path, content[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", failing)
    said = cli("install-nodes", "-openms", prefix, code=5).stderr
    assert f"{prefix}: it cannot be changed (No space left on device)" in said
    assert state(prefix) == before
