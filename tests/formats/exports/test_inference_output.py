"""idXML and protXML from `infer`, as the schemas, OpenMS and pyteomics see them."""

from types import SimpleNamespace

import pandas as pd
import pyopenms
import pytest
from lxml import etree
from pyteomics import fasta, mass, parser, protxml

import abundia
from abundia.data.enzymes import ENZYMES
from abundia.formats.exports.search_description import openms_name
from abundia_nodes.main import main
from support.platforms import AWKWARD, topp, validate
from support.resources import BSA_FASTA, example, shared

ALBUMIN = "P02769|ALBU_BOVIN"
MODIFIED = {
    "[+42.0106]-SEM[+15.9949]K": ("SEMK", 42.0106 + 15.9949),
    "Q[-17.0265]AC[+57.0215]DR": ("QACDR", -17.0265 + 57.0215),
    "PEPTIDE-[-0.9840]": ("PEPTIDE", -0.9840),
    "SAMPLEK[+123.4567]": ("SAMPLEK", 123.4567),
}


def infer(folder, *words):
    files = SimpleNamespace(
        idxml=folder / "out.idXML", protxml=folder / "out.prot.xml", table=folder / "out.tsv"
    )
    outputs = [
        "-out_idxml",
        files.idxml,
        "-out_protxml",
        files.protxml,
        "-out_proteins",
        files.table,
    ]
    assert main([str(word) for word in ("infer", *words, *outputs)]) == 0
    validate(files.idxml, "IdXML_1_5.xsd")
    validate(files.protxml, "protXML_v6.xsd")
    files.groups = pd.read_csv(files.table, sep="\t", index_col="accession")
    return files


def infer_table(folder, *words, **columns):
    table = pd.DataFrame({"run": "a", "proteins": "P1", "probability": 0.99} | columns)
    table.to_csv(folder / "psms.tsv", sep="\t", index=False)
    return infer(folder, "-in", folder / "psms.tsv", *words)


def load_idxml(path):
    proteins, peptides = [], pyopenms.PeptideIdentificationList()
    pyopenms.IdXMLFile().load(str(path), proteins, peptides)
    return proteins[0], list(peptides)


def read_protxml(path):
    # With its index, pyteomics parses the whole file again for each group.
    with protxml.ProtXML(str(path), use_index=False) as groups:
        return {group["protein"][0]["protein_name"]: group["protein"][0] for group in groups}


def members(groups):
    return {name for cell in groups["members"] for name in cell.split(";")}


@pytest.fixture(scope="module")
def bsa(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inference") / AWKWARD
    folder.mkdir()
    ids = sorted(shared("data/bsa_comet").glob("*.gz"))
    files = infer(folder, "-in", *ids, "-fasta", example(BSA_FASTA))
    files.psms = abundia.convert(ids)
    return files


def test_pyopenms_finds_the_groups_and_psms_in_the_idxml(bsa):
    proteins, peptides = load_idxml(bsa.idxml)
    found = {
        frozenset(g.accessions): g.probability for g in proteins.getIndistinguishableProteins()
    }
    expected = {frozenset(g.members.split(";")): g.probability for g in bsa.groups.itertuples()}
    assert found == pytest.approx(expected)
    hits = {hit.getAccession(): hit for hit in proteins.getHits()}
    leaders = [hits[name] for name in bsa.groups.index]
    assert [h.getMetaValue("q-value") for h in leaders] == pytest.approx(
        list(bsa.groups["q_value"])
    )
    assert [h.getMetaValue("target_decoy") == "decoy" for h in leaders] == list(
        bsa.groups["decoy"] == 1
    )
    assert proteins.getSearchParameters().fixed_modifications == ["Carbamidomethyl (C)"]
    assert [p.getMZ() for p in peptides] == pytest.approx(list(bsa.psms["mz"]))


def test_idxml_is_read_back_as_the_same_psms(bsa):
    columns = ["run", "spectrum", "sequence", "charge", "proteins", "decoy", "probability"]
    tables = (abundia.convert(bsa.idxml), bsa.psms)
    again, first = (t[columns].sort_values(columns[:4], ignore_index=True) for t in tables)
    pd.testing.assert_frame_equal(again, first)


def test_idfilter_applies_probabilities_and_q_values(bsa, tmp_path):
    out, switched = tmp_path / "kept.idXML", tmp_path / "q.idXML"
    topp("IDFilter", "-in", bsa.idxml, "-out", out, "-score:protgroup", 0.5, "-remove_decoys")
    expected = members(bsa.groups.query("probability >= 0.5 and decoy == 0"))
    assert ALBUMIN in expected
    assert set(etree.parse(out).xpath("//ProteinHit/@accession")) == expected

    to_q_value = ("-proteins", "-new_score", "q-value", "-new_score_orientation", "lower_better")
    topp("IDScoreSwitcher", "-in", bsa.idxml, "-out", switched, *to_q_value)
    topp("IDFilter", "-in", switched, "-out", out, "-score:prot", 0.01, "-remove_decoys")
    accepted = members(bsa.groups.query("accepted == 1"))
    assert set(etree.parse(out).xpath("//ProteinHit/@accession")) == accepted


def quantified(folder, *words):
    topp("ProteinQuantifier", *words, "-out", folder / "q.csv", "-top", 0, "-average", "sum")
    return pd.read_csv(folder / "q.csv", sep="\t", comment="#", index_col="protein")


def test_proteinquantifier_reports_our_probabilities(bsa, tmp_path):
    linked = example("FRACTIONS/BSA_linked.consensusXML")
    scores = quantified(tmp_path, "-in", linked, "-protein_groups", bsa.idxml)["protein_score"]
    assert ALBUMIN in scores
    assert list(scores) == pytest.approx(list(bsa.groups["probability"][scores.index]))


def test_proteinquantifier_counts_a_group_that_it_would_otherwise_call_shared(tmp_path):
    files = infer_table(tmp_path, sequence=["PEPTIDEK", "PEPTIDEK", "SAMPLER"], proteins="P1;P2")
    assert quantified(tmp_path, "-in", files.idxml)["abundance"].to_dict() == {"P1/P2": 3}


def test_pyteomics_finds_the_groups_and_their_coverage_in_the_protxml(bsa):
    proteins = read_protxml(bsa.protxml)
    assert {n: p["probability"] for n, p in proteins.items()} == pytest.approx(
        bsa.groups["probability"].to_dict()
    )
    with fasta.read(str(example(BSA_FASTA))) as entries:
        sequence = next(e.sequence for e in entries if e.description.split()[0] == ALBUMIN)
    albumin = proteins[ALBUMIN]
    peptides = [peptide["peptide_sequence"] for peptide in albumin["peptide"]]
    coverage = 100 * parser.coverage(sequence, peptides)
    assert albumin["percent_coverage"] == pytest.approx(coverage, abs=0.051)
    spectra = bsa.psms["proteins"].str.split(";").map(lambda names: ALBUMIN in names).sum()
    assert sum(peptide["n_instances"] for peptide in albumin["peptide"]) == spectra


def test_both_openms_releases_load_the_protxml(bsa, tmp_path):
    topp("IDFileConverter", "-in", bsa.protxml, "-out", tmp_path / "converted.idXML")
    direct, _ = pyopenms.ProtXMLFile().load(str(bsa.protxml))
    for proteins in (direct, load_idxml(tmp_path / "converted.idXML")[0]):
        found = {frozenset(g.accessions): g.probability for g in proteins.getProteinGroups()}
        expected = {frozenset(g.members.split(";")): g.probability for g in bsa.groups.itertuples()}
        assert found == pytest.approx(expected)


def test_openms_knows_every_enzyme_by_the_name_that_we_write(tmp_path):
    files = infer_table(tmp_path, sequence=["PEPTIDEK"])
    text = files.protxml.read_text("utf-8")
    for enzyme in ENZYMES.values():
        files.protxml.write_text(text.replace('"trypsin"', f'"{openms_name(enzyme)}"'), "utf-8")
        topp("IDFileConverter", "-in", files.protxml, "-out", tmp_path / "converted.idXML")
        assert pyopenms.ProteaseDB().hasEnzyme(openms_name(enzyme))


@pytest.mark.parametrize(
    "name",
    [
        "comet_iprophet_ptmprophet.pep.xml",
        "msfragger_open_peptideprophet_decoys.pep.xml",
        "xtandem_peptideprophet_xpress_2runs_nterm.pepXML",
    ],
)
def test_real_prophet_files_go_back_to_openms(name, tmp_path):
    files = infer(tmp_path, "-in", shared(f"data/formats/pepxml/{name}"))
    for path in (files.idxml, files.protxml):
        topp("IDFileConverter", "-in", path, "-out", tmp_path / "converted.idXML")
        found = etree.parse(tmp_path / "converted.idXML").xpath("//ProteinHit/@accession")
        assert set(found) == members(files.groups)


def test_modified_peptides_keep_their_mass(tmp_path):
    files = infer_table(tmp_path, sequence=list(MODIFIED), charge=2)
    expected = {bare: mass.fast_mass(bare) + shift for bare, shift in MODIFIED.values()}
    topp("IDFilter", "-in", files.idxml, "-out", tmp_path / "through.idXML")
    for path in (files.idxml, tmp_path / "through.idXML"):
        sequences = [p.getHits()[0].getSequence() for p in load_idxml(path)[1]]
        found = {s.toUnmodifiedString(): s.getMonoWeight() for s in sequences}
        assert found == pytest.approx(expected, abs=1e-3)
    infos = etree.parse(files.protxml).iter("{*}modification_info")
    assert {info.get("modified_peptide") for info in infos} == {
        "n[43]SEM[147]K",
        "Q[111]AC[160]DR",
        "PEPTIDEc[16]",
        "SAMPLEK[252]",
    }


def test_shared_peptides_and_termini_in_the_protxml(tmp_path):
    (tmp_path / "db.fasta").write_text(">P1\nMAAAKCCCRDDDEK\n>P2\nFFFKCCCRGGGK\n")
    sequences, proteins = ["AAAK", "CCCR", "DDE", "GGG"], ["P1", "P1;P2", "P1", "P2"]
    files = infer_table(
        tmp_path, "-fasta", tmp_path / "db.fasta", sequence=sequences, proteins=proteins
    )
    peptides = {
        (name, peptide["peptide_sequence"]): peptide
        for name, protein in read_protxml(files.protxml).items()
        for peptide in protein["peptide"]
    }
    assert {
        key: (p["n_enzymatic_termini"], p["is_nondegenerate_evidence"])
        for key, p in peptides.items()
    } == {
        ("P1", "AAAK"): (2, True),
        ("P1", "CCCR"): (2, False),
        ("P1", "DDE"): (0, True),
        ("P2", "CCCR"): (2, False),
        ("P2", "GGG"): (1, True),
    }
    assert peptides["P1", "CCCR"]["weight"] + peptides["P2", "CCCR"]["weight"] == pytest.approx(1)


def test_users_text_stays_text(tmp_path):
    name, run = "<b>&\"é'--><!--rest-->\x01", "a, <b> é"
    (tmp_path / "db.fasta").write_text(f">{name} ]]>\x02&<i>\nPEPTIDEKSAMPLER\n", "utf-8")
    columns = {"sequence": ["PEPTIDEK", "SAMPLER"], "run": [run, "b"], "spectrum": "\x1b<\ufffe"}
    files = infer_table(tmp_path, "-fasta", tmp_path / "db.fasta", proteins=name, **columns)
    shown = name.replace("\x01", "␁")
    assert etree.parse(files.idxml).xpath("//ProteinHit/@accession") == [shown]
    assert etree.parse(files.protxml).xpath("//@protein_description") == ["]]>␂&<i>"]
    assert list(read_protxml(files.protxml)) == [shown]
    proteins, peptides = load_idxml(files.idxml)
    assert len(peptides) == len(proteins.getMetaValue("spectra_data")) == 2
    assert set(abundia.convert(files.idxml)["run"]) == {run, "b"}


def test_the_order_of_files_changes_no_byte(simulated, tmp_path):
    written = []
    for ids in (simulated.ids, simulated.ids[::-1]):
        files = infer(tmp_path, "-in", *ids)
        written.append((files.idxml.read_bytes(), files.protxml.read_bytes()))
    assert written[0] == written[1]
