"""A full disk, an unwritable folder or an interrupt leaves earlier outputs whole."""

import os

import pytest

from abundia.errors import OptionError, OutputError
from abundia.formats.files.outputs import check_outputs, write_outputs
from support.text_files import write_rows


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("port", ["out", "out_proteins", "out_idxml", "out_protxml"])
@pytest.mark.parametrize("name", ["result", "result.gz"])
def test_a_disk_that_fills_up(cli, tmp_path, port, name):
    resource = pytest.importorskip("resource")
    rows = [f"a|{residue}AAK|P{residue}|0.99" for residue in "ACDEFGHIKLMNPQRSTVWY"]
    psms = write_rows(tmp_path / "psms.tsv", "run|sequence|proteins|probability", *rows)
    out = tmp_path / name
    cli("infer", "-in", psms, f"-{port}", out)
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)

    def cramped(writers):
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
        try:
            write_outputs(writers)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("abundia_nodes.main.write_outputs", cramped)
        message = cli("infer", "-in", psms, f"-{port}", out, code=5).stderr
    assert f"{out}: it cannot be written" in message
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("failure", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (PermissionError, OutputError)]
)
def test_a_failure_in_the_last_output_changes_none(tmp_path, failure, seen):
    first, last = tmp_path / "first", tmp_path / "last"
    first.write_text("earlier")

    def fail(path):
        path.write_text("half")
        raise failure

    with pytest.raises(seen):
        write_outputs({first: lambda path: path.write_text("later"), last: fail})
    assert contents(tmp_path) == {"first": b"earlier"}


def test_outputs_are_checked_without_a_trace(tmp_path):
    given = write_rows(tmp_path / "given", "x")
    os.link(given, tmp_path / "linked")
    for outputs, error, message in [
        ([tmp_path / "linked"], OptionError, "also an input"),
        ([tmp_path / "new", tmp_path / "." / "new"], OptionError, "two outputs"),
        ([tmp_path], OutputError, "a folder"),
        ([given / "below a file"], OutputError, "cannot be written"),
    ]:
        with pytest.raises(error, match=message):
            check_outputs(outputs, [given])
    assert sorted(contents(tmp_path)) == ["given", "linked"]
