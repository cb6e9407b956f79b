"""Tables and FASTA as people save them give the result of clean ones, or say what is unclear."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import abundia
from abundia.data.journal import Journal
from abundia.errors import AbundiaError
from abundia.formats.sequences.fasta import read_fasta
from abundia.pipeline.inputs import load_ions
from support.text_files import cells, tabbed

IONS = tabbed(
    "run|sequence|proteins|intensity|retention_time",
    "Müller|AM[+15.9949]K|NA|1234.5|0.25",
    "007|CCK|P1||10",
)
EXPECTED = [("Müller", "AM[+15.9949]K", "NA", 1234.5, 0.25), ("007", "CCK", "P1", None, 10)]
FASTA = ">sp|P1|A Protéine one\nMKXU\nBZK\n>P2\nAAAK\n"


def as_workbook(text):
    content = io.BytesIO()
    table = pd.read_csv(io.StringIO(text), sep="\t", dtype={"run": str}, keep_default_na=False)
    table.to_excel(content, index=False)
    return content.getvalue()


def as_zip(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("ions.tsv", text)
    return content.getvalue()


def with_commas(text):
    return text.replace("1234.5", "1234,5").replace("0.25", "0,25")


ANY_TEXT = {
    "clean": lambda text: text,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "stray byte": lambda text: b"\xa7 notes\n" + text.encode(),
    "old mac": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "no last line end": str.rstrip,
}
TABLES = ANY_TEXT | {
    "commas": lambda text: text.replace("\t", ","),
    "commas and spaces": lambda text: text.replace("\t", ", "),
    "semicolons": lambda text: "sep=;\n" + with_commas(text.replace("\t", ";")),
    "one column of commas": lambda text: text.replace("1234.5", "1234,5"),
    "quotes": lambda text: '"' + text.replace("\t", '"\t"').replace("\n", '"\n"')[:-1],
    "header": lambda text: text.replace("run", " RUN ").replace("retention_time", "Retention Time"),
    "title": lambda text: "My ions, second run\t\t\n\t\t\t\t\n" + text + "\t\t\t\t\n",
    "trailing cells": lambda text: text.replace("\n", "\t\t\n"),
    "missing as NA": lambda text: text.replace("P1\t", "P1\t#N/A"),
    "from a FASTA": lambda text: text.replace("CCK", "cck*"),
    "workbook": as_workbook,
}
FASTAS = ANY_TEXT | {
    "lower case": lambda text: text.replace("MKXU", "mkxu"),
    "stops": lambda text: text.replace("K\n", "K*\n"),
    "numbered blocks": lambda text: text.replace("MKXU\nBZK", "  1 MK XU\n  5 BZ K"),
    "comments": lambda text: ";made by hand\n" + text.replace(">P2", "; next\n> P2"),
    "joined files": lambda text: text.replace(">P2", "\ufeff>P2") + text,
}


def saved(tmp_path, content):
    path = tmp_path / "saved"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


@pytest.mark.parametrize("form", TABLES)
def test_tables(tmp_path, form, caplog):
    ions = load_ions(saved(tmp_path, TABLES[form](IONS)), Journal())
    assert cells(ions, "run sequence proteins intensity retention_time") == EXPECTED
    assert ("Windows-1252" in caplog.text) == (form in ("windows", "stray byte"))


@pytest.mark.parametrize("form", FASTAS)
def test_fasta(tmp_path, form):
    database = read_fasta(saved(tmp_path, FASTAS[form](FASTA)))
    assert database.accessions == ["sp|P1|A", "P2"]
    assert database.descriptions == ["Protéine one", ""]
    assert database.sequences == ["MKXUBZK", "AAAK"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (IONS.replace("1234.5", "1,234"), "'1,234' may mark decimals or thousands"),
        (IONS.replace("1234.5", "1,234.5"), "decimals or thousands"),
        (IONS.replace("1234.5", "1.234").replace("0.25", "0,25"), "decimals or thousands"),
        (IONS.replace("1234.5", "#DIV/0!"), "intensity is '#DIV/0!' in data row 1"),
        (IONS.replace("1234.5", "-3"), "intensity is '-3.0' in data row 1"),
        (IONS.replace("retention_time", "Intensity"), "two columns are named 'intensity'"),
        (IONS.replace("\t", ";").replace("P1", "P1;P2"), "Quote cells that hold the delimiter"),
        (IONS.replace("CCK", '"CCK'), "do not match the header"),
        (IONS[:-6], "truncated"),
        (IONS.encode("utf-16")[:-1], "starts as utf-16"),
        (as_workbook(IONS)[:-30], "workbook is truncated"),
        (as_zip(IONS), "zip archive"),
        (bz2.compress(IONS.encode()), "bzip2"),
        (lzma.compress(IONS.encode()), "xz archive"),
        (gzip.compress(gzip.compress(IONS.encode())), "gzipped twice"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old or encrypted Excel"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_unclear_tables_name_the_cause(tmp_path, content, message):
    with pytest.raises(AbundiaError, match=f"saved: .*{message}"):
        load_ions(saved(tmp_path, content), Journal())


@pytest.mark.parametrize(
    ("content", "message"),
    [(IONS, "not FASTA"), (FASTA + ">P3\n", "'P3'.* truncated"), (">P1\nAK/K\n", "not residues")],
)
def test_unclear_fasta_names_the_cause(tmp_path, content, message):
    with pytest.raises(AbundiaError, match=f"saved: .*{message}"):
        read_fasta(saved(tmp_path, content))


@pytest.mark.parametrize("path", sorted(Path(__file__).parent.glob("stored/*/ions.tsv")), ids=str)
def test_ion_tables_of_every_release_still_open(path):
    """The files under stored/ were written by `abundia extract`, and are never to be changed."""
    theirs, ours = pd.read_csv(path, sep="\t"), abundia.quantify(path).ions
    columns = "run sequence charge proteins spectral_count status"
    assert cells(ours, columns) == cells(theirs, columns)
    for name in ("intensity", "retention_time", "rt_sigma", "mz"):
        assert ours[name].tolist() == pytest.approx(theirs[name].tolist(), nan_ok=True)
