"""Labelled data are identified, and get a statement instead of numbers."""

import pytest

import abundia
from support.resources import shared
from support.tables import peptide, psm_table, read
from support.text_files import write_rows

STATEMENT = "label-free data only"
EVIDENCE = "Modified sequence|Proteins|Raw file|Charge|PEP|Intensity"


def table(form, labelled=10, total=10):
    sequences = [(form if n < labelled else "{}").format(peptide(n)) for n in range(total)]
    return psm_table(*((text, "P", 0.99) for text in sequences)).assign(intensity=5.0)


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ("[+229.1629]-{}[+229.1629]", "TMT"),
        ("[TMTpro]-{}", "TMTpro"),
        ("A[+144.102]{}", "iTRAQ"),
        ("{}[+8.0142]", "SILAC"),
        ("{}R[+10.0083]", "SILAC"),
        ("[+28.0313]-{}", "dimethyl"),
    ],
)
def test_each_label_is_named(form, name):
    with pytest.raises(abundia.AbundiaError, match=rf"{name}.* on 4 of 10 peptides.*{STATEMENT}"):
        abundia.quantify(table(form, 4))


def test_every_command_that_would_quantify_refuses(cli, tmp_path):
    path, out = tmp_path / "tmt.tsv", tmp_path / "out.tsv"
    abundia.write_table(table("[+229.1629]-{}"), path)
    design = write_rows(tmp_path / "d.tsv", "run|sample|condition", "a|a|x", "b|b|y")
    commands = [
        ("run", "-ids", path, "-out_proteins", out),
        ("extract", "-ids", path, "-out", out),
        ("quantify", "-in", path, "-out_proteins", out),
        ("compare", "-in", path, "-design", design, "-out", out),
    ]
    for words in commands:
        message = cli(*words, code=11).stderr
        assert f"{path}: the data are labelled (TMT" in message
    assert not out.exists()
    for words in commands[:3]:
        assert "as if label-free" in cli(*words, "-force").stderr
    cli("convert", "-in", path, "-out", out)
    cli("infer", "-in", path, "-out_proteins", out)
    assert read(out)["accession"].tolist() == ["P"]


def test_spiked_standards_and_natural_methylation_are_quantified(caplog):
    assert abundia.quantify(table("{}[+28.0313]")).proteins["abundance_a"].notna().all()
    assert "label-free" not in caplog.text
    assert abundia.quantify(table("{}[+8.0142]", 1)).proteins["abundance_a"].notna().all()
    assert "SILAC on 1 of 10 peptides" in caplog.text


@pytest.mark.parametrize("column", ["Reporter intensity corrected 1", "Ratio H/L"])
def test_maxquant_shows_labels_in_its_columns(tmp_path, column):
    path = write_rows(tmp_path / "evidence.txt", f"{EVIDENCE}|{column}", "_AAK_|P|a|2|0|5|1")
    assert abundia.infer(path).proteins["accession"].tolist() == ["P"]
    for command in (abundia.quantify, abundia.extract, abundia.run):
        with pytest.raises(abundia.AbundiaError, match=f"{column}.*{STATEMENT}"):
            command(path)


@pytest.mark.parametrize(
    ("port", "rows"),
    [
        ("ions", ["ProteinName|PeptideSequence|Run|Intensity|Channel", "P|AK|a|5|126"]),
        ("ions", ["ProteinName|PeptideSequence|Run|Intensity|IsotopeLabelType", "P|AK|a|5|H"]),
        ("ions", ["Sequence|Proteins|Leading razor protein|Intensity L|Ratio H/L", "AK|P|P|5|1"]),
        ("design", ["source name|comment[label]|comment[data file]", "s|TMT126|a.raw"]),
        ("design", ["source name|comment[label]|comment[data file]", "s|NT=SILAC heavy|a.raw"]),
        ("design", ["Spectra_Filepath|Label|Sample", "a.mzML|1|1", "a.mzML|2|2"]),
    ],
)
def test_tables_and_designs_that_declare_labels(tmp_path, port, rows):
    with pytest.raises(abundia.AbundiaError, match=rf"given\.tsv: .*{STATEMENT}"):
        abundia.quantify(**{"ions": table("{}"), port: write_rows(tmp_path / "given.tsv", *rows)})


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("pepxml/xtandem_peptideprophet_xpress_2runs_nterm.pepXML", "dimethyl"),
        ("idxml/mascot_ionscore_no_decoys.idXML", "SILAC"),
        ("mzid/xtandem_1.2_protein_groups.mzid.gz", "iTRAQ"),
    ],
)
def test_real_labelled_searches(file, name):
    options = abundia.ConfidenceOptions(accept_filtered=True, min_psm_probability=0)
    with pytest.raises(abundia.AbundiaError, match=f"{name}.*{STATEMENT}"):
        abundia.extract(shared(f"data/formats/{file}"), confidence=options)
