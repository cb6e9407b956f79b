"""Text from users' files stays text in every output."""

import csv
import re

import pandas as pd
import pytest
from lxml import etree, html

import abundia
from abundia.formats.exports.msstats import write_msstats
from support.mztab_rules import check_mztab
from support.tables import peptide

TEXTS = [
    "=1+1", "+SUM(A1)", "-2+3", "@A1", "'=quoted", "a\tb", "two\nlines", "old\rmac",
    '"quoted", too', "[x, y, z, ]", "<b id='made'>&amp;", "]]>", "back\\slash", "sep\u2028arator",
    "$x^$", "null",
]  # fmt: skip
CONTROL = "bell\x07"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Every text is a protein, a run, a sample and a description."""
    folder = tmp_path_factory.mktemp("hostile")
    names = [text.replace(";", "") for text in [*TEXTS, CONTROL]]
    runs = [name.replace("\\", "") for name in names]
    rows = [
        (run, peptide(2 * n + k), name, 0.99, 2, run, 1000.0 * (n + 1) + 37 * (r * (n + k) % 5))
        for r, run in enumerate(runs)
        for n, name in enumerate(names)
        for k in (0, 1)
    ]
    columns = ["run", "sequence", "proteins", "probability", "charge", "spectrum", "intensity"]
    abundia.write_table(pd.DataFrame(rows, columns=columns), folder / "table.tsv")
    conditions = [["=x\ty", "<b id='made'>"][n % 2] for n in range(len(runs))]
    design = pd.DataFrame({"run": runs, "sample": runs, "condition": conditions})
    abundia.write_table(design, folder / "design.tsv")
    description = " ".join(names).replace("\n", " ").replace("\r", " ")
    entries = (
        f">{name} {description}\n{peptide(2 * n)}{peptide(2 * n + 1)}\n"
        for n, name in enumerate(names)
        if len(name.split()) == 1
    )
    (folder / "db.fasta").write_text("".join(entries), encoding="utf-8")
    return folder, {name.replace("\r", "\n") for name in names}


def spreadsheet_cells(path, delimiter="\t"):
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file, delimiter=delimiter))
    assert len({len(row) for row in rows}) == 1
    for cell in {cell for row in rows for cell in row}:
        if re.match(r"\s*[=+\-@]", cell):
            assert re.fullmatch(r"-[\d.e+-]+", cell), cell
    return rows


def column(rows, name):
    return {row[rows[0].index(name)].removeprefix("'") for row in rows[1:]}


def test_inference_outputs(study, cli, tmp_path):
    folder, names = study
    outputs = {
        port: tmp_path / port for port in ("out", "out_proteins", "out_idxml", "out_protxml")
    }
    words = [word for port, path in outputs.items() for word in (f"-{port}", path)]
    cli("infer", "-in", folder / "table.tsv", "-fasta", folder / "db.fasta", *words)
    assert len(check_mztab(outputs["out"])[1]["PRT"]) == len(names)
    assert column(spreadsheet_cells(outputs["out_proteins"]), "accession") == names
    for port, path in (
        ("out_idxml", "ProteinHit/@accession"),
        ("out_protxml", "protein/@protein_name"),
    ):
        tag, attribute = path.split("/@")
        written = {e.get(attribute) for e in etree.parse(outputs[port]).iter(f"{{*}}{tag}")}
        assert len(written) == len(names)
        assert {name for name in names if name.isprintable()} <= written


def test_quantification_outputs(study, cli, tmp_path):
    folder, names = study
    inputs = ("-in", folder / "table.tsv", "-design", folder / "design.tsv")
    mztab, proteins, msstats = (tmp_path / name for name in ("r.mzTab", "p.tsv", "m.csv"))
    cli("quantify", *inputs, "-out", mztab, "-out_proteins", proteins)
    write_msstats(abundia.quantify(folder / "table.tsv", design=folder / "design.tsv"), msstats)
    assert len(check_mztab(mztab)[1]["PRT"]) == len(names)
    assert column(spreadsheet_cells(proteins), "accession") == names
    # The file is for R, in which an apostrophe would rename proteins and conditions.
    for_r = pd.read_csv(msstats, keep_default_na=False)
    assert set(for_r["ProteinName"]) == names
    assert "=x y" in set(for_r["Condition"])
    assert len(abundia.quantify(msstats, design=msstats).proteins) == len(names)
    for name, read in (("p.xlsx", pd.read_excel), ("p.parquet", pd.read_parquet)):
        abundia.write_table(pd.DataFrame({"accession": TEXTS[:7]}), tmp_path / name)
        assert read(tmp_path / name)["accession"].tolist() == TEXTS[:7]


def test_comparison_outputs(study, cli, tmp_path):
    folder, names = study
    inputs = ("-in", folder / "table.tsv", "-design", folder / "design.tsv")
    outputs = ("-out", tmp_path / "c.tsv", "-out_report", tmp_path / "r.html")
    cli("compare", *inputs, "-fasta", folder / "db.fasta", *outputs)
    assert column(spreadsheet_cells(tmp_path / "c.tsv"), "accession") == names
    page = html.parse(tmp_path / "r.html").getroot()
    assert not page.xpath("//*[@id='made']")
    assert "<b id='made'>" in page.text_content()
