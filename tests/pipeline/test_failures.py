"""Bad input gives one message that names the file, a TOPP exit code, and no output."""

import gzip
import shutil
import signal

import pytest

from support.mztab_rules import check_mztab
from support.tables import read


@pytest.fixture
def job(simulated, cli, tmp_path):
    """Runs a whole job on one run, with some of its files replaced."""
    out = tmp_path / "out"
    out.mkdir()

    def call(code, **replaced):
        files = {"ids": simulated.ids[0], "in": simulated.spectra[0], "fasta": simulated.fasta}
        files |= {"design": simulated.design, "out": out / "r.mzTab", "out_ions": out / "i.tsv"}
        words = [word for name, path in (files | replaced).items() for word in (f"-{name}", path)]
        stderr = cli("run", *words, code=code).stderr
        if code:
            assert not list(out.iterdir())
            assert stderr.count("Error:") == 1
            assert "Traceback" not in stderr
        return stderr[stderr.find("Error:") :] if code else stderr

    return call


def original(simulated, port):
    files = {"ids": simulated.ids[0], "in": simulated.spectra[0], "fasta": simulated.fasta}
    return files.get(port, simulated.design)


@pytest.mark.parametrize("port", ["ids", "in", "fasta", "design"])
def test_missing_empty_and_cut_archives(job, simulated, tmp_path, port):
    bad = tmp_path / original(simulated, port).name
    assert str(bad) in job(1, **{port: bad})
    bad.touch()
    assert str(bad) in job(4, **{port: bad})
    bad.write_bytes(gzip.compress(original(simulated, port).read_bytes(), 1)[:-40])
    assert str(bad) in job(3, **{port: bad})


@pytest.mark.parametrize("port", ["ids", "in", "design"])
def test_truncated(job, simulated, tmp_path, port):
    content, bad = original(simulated, port).read_bytes(), tmp_path / original(simulated, port).name
    bad.write_bytes(content[:-12] if port == "design" else content[: len(content) // 2])
    message = job(3, **{port: bad})
    assert str(bad) in message
    assert "truncated" in message


@pytest.mark.parametrize(
    ("port", "other"),
    [("ids", "in"), ("in", "ids"), ("fasta", "design"), ("design", "fasta"), ("ids", "fasta")],
)
def test_a_file_of_another_kind(job, simulated, port, other):
    assert original(simulated, other).name in job(11, **{port: original(simulated, other)})


def test_files_that_do_not_belong_together(job, simulated, tmp_path):
    assert "control_2" in job(11, ids=simulated.ids[:2])
    (tmp_path / "other.fasta").write_text(">OTHER\nMAAAK\n")
    assert "other.fasta" in job(11, fasta=tmp_path / "other.fasta")
    (tmp_path / "other.tsv").write_text("run\tsample\tcondition\nx\tx\tx\n")
    assert "control_1" in job(11, design=tmp_path / "other.tsv")
    shutil.copy(simulated.spectra[1], tmp_path / "control_1.mzML")
    assert "do not belong together" in job(11, **{"in": tmp_path / "control_1.mzML"})


def test_outputs_are_checked_first(job, simulated, tmp_path):
    assert "also an input" in job(6, out_ions=simulated.design)
    assert "nowhere" in job(5, out=tmp_path / "nowhere" / "r.mzTab")


def test_one_empty_run_is_a_warning(job, simulated, tmp_path):
    text = simulated.ids[1].read_text()
    empty = tmp_path / simulated.ids[1].name
    empty.write_text(text[: text.index("<spectrum_query")] + text[text.index("</msms_run_s") :])
    files = {"ids": [simulated.ids[0], empty], "in": simulated.spectra[:2]}
    assert "no identifications" in job(0, out_proteins=tmp_path / "p.tsv", **files)
    check_mztab(tmp_path / "out" / "r.mzTab")
    assert read(tmp_path / "p.tsv")["abundance_control_1"].count() > 20


def test_termination_while_writing_leaves_the_earlier_output(cli, simulated, tmp_path, monkeypatch):
    def terminated(table, path):
        path.write_text("half")
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("abundia.formats.files.tables.write_table", terminated)
    (tmp_path / "psms.tsv").write_text("earlier")
    cli("convert", "-in", simulated.ids[0], "-out", tmp_path / "psms.tsv", code=130)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_ini_never_replaces_an_input(cli, tmp_path):
    ids = tmp_path / "ids.tsv"
    ids.write_text("precious")
    assert "also an input" in cli("run", "-ids", ids, "-write_ini", ids, code=6).stderr
    assert ids.read_text() == "precious"
