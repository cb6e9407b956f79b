"""Real files give their known counts, and the hits that pyteomics and pyopenms find in them."""

import gzip
import re
from collections import Counter

import numpy as np
import pytest
from psims.controlled_vocabulary import OBOCache
from pyteomics import fasta, mzid, pepxml, proforma

from abundia.data.openms import load_pyopenms
from abundia.data.peptides import neutral_masses, strip_modifications
from abundia.formats.sequences.fasta import read_fasta
from support.resources import BSA_FASTA, example, shared
from support.tables import read
from support.text_files import hits_of


def facts(kind):
    table = read(shared("data/formats/FACTS.tsv"))
    rows = table[table["file"].str.startswith(f"{kind}/")]
    assert len(rows) >= 3
    return [(shared(f"data/formats/{row.file}"), row) for row in rows.itertuples()]


@pytest.mark.parametrize("kind", ["pepxml", "idxml", "mzid"])
def test_convert_gives_the_known_counts(kind, cli, tmp_path):
    for path, known in facts(kind):
        cli("convert", "-in", path, "-out", tmp_path / "psms.tsv")
        psms = read(tmp_path / "psms.tsv")
        assert len(psms) == known.queries_with_hit, path
        assert psms["run"].nunique() == known.runs, path
        assert psms["retention_time"].count() == known.queries_with_rt, path
        peptides = set(strip_modifications(psms["sequence"]))
        assert len(peptides) == known.distinct_top_peptides, path
        psms["proteins"] = psms["proteins"].fillna("")
        assert (psms["proteins"] == "").mean() < 0.01, path
        mark = known.decoys.split()[0]
        pattern = re.escape(mark[1:]) + "$" if mark[0] == "*" else "^" + re.escape(mark)
        marked = [all(re.search(pattern, a) for a in c.split(";")) for c in psms["proteins"]]
        if mark != "none":
            assert psms["decoy"].astype(bool).tolist() == marked, path


def test_pepxml_hits_are_those_of_pyteomics_and_weigh_what_the_engine_says():
    for path, _ in facts("pepxml"):
        with pepxml.read(str(path), use_index=False, read_schema=False) as reader:
            queries = [query for query in reader if query.get("search_hit")]
        best = [min(query["search_hit"], key=lambda hit: hit["hit_rank"]) for query in queries]
        ours = hits_of(path)
        assert strip_modifications(ours["sequence"]) == [hit["peptide"] for hit in best], path
        assert ours["charge"].tolist() == [query["assumed_charge"] for query in queries], path
        proteins = [{p["protein"].split()[0] for p in hit["proteins"]} for hit in best]
        assert [set(cell.split(";")) for cell in ours["proteins"]] == proteins, path
        masses = [proforma.ProForma.parse(text).mass for text in ours["sequence"]]
        stated = [hit["calc_neutral_pep_mass"] for hit in best]
        if path.name.startswith("xtandem_raw"):
            stated = [value + 18.010565 for value in stated]  # its converter left out the water
        # The SEQUEST search used average masses.
        tolerance = {"rel": 1e-3} if "sequest" in path.name else {"abs": 0.01}
        assert masses == pytest.approx(stated, **tolerance), path


def test_idxml_hits_are_those_of_pyopenms():
    openms = load_pyopenms()
    for path, _ in facts("idxml"):
        found = getattr(openms, "PeptideIdentificationList", list)()  # a list before 3.5
        openms.IdXMLFile().load(str(path), [], found)
        found = [entry for entry in found if entry.getHits()]
        best = [
            (max if entry.isHigherScoreBetter() else min)(
                entry.getHits(), key=lambda h: h.getScore()
            )
            for entry in found
        ]
        ours = hits_of(path)
        sequences = [hit.getSequence() for hit in best]
        assert strip_modifications(ours["sequence"]) == [s.toUnmodifiedString() for s in sequences]
        masses = neutral_masses(ours["sequence"])
        known = np.flatnonzero(np.isfinite(masses))
        assert len(known) > 0.95 * len(masses)
        assert masses[known] == pytest.approx(
            [sequences[i].getMonoWeight() for i in known], abs=2e-3
        )
        assert ours["charge"].tolist() == [hit.getCharge() for hit in best]
        times = [entry.getRT() for entry in found]
        assert ours["retention_time"].tolist() == pytest.approx(times, nan_ok=True)
        proteins = [{e.getProteinAccession() for e in hit.getPeptideEvidences()} for hit in best]
        assert [set(cell.split(";")) - {""} for cell in ours["proteins"]] == proteins


def test_mzidentml_hits_are_those_of_pyteomics(tmp_path):
    # The copy that comes with psims; left to itself, pyteomics would download one.
    cv = OBOCache(enabled=False, use_remote=False).load(
        "http://purl.obolibrary.org/obo/ms/psi-ms.obo"
    )
    for path, _ in facts("mzid"):
        plain = tmp_path / "plain.mzid"
        content = path.read_bytes()
        plain.write_bytes(gzip.decompress(content) if path.suffix == ".gz" else content)

        def elements(name, plain=plain):
            with mzid.MzIdentML(str(plain), retrieve_refs=False, use_index=False, cv=cv) as reader:
                return list(reader.iterfind(name))

        peptides = {peptide["id"]: peptide for peptide in elements("Peptide")}
        results = elements("SpectrumIdentificationResult")
        best = [min(r["SpectrumIdentificationItem"], key=lambda i: i["rank"]) for r in results]
        ours = hits_of(path)
        assert ours["spectrum"].tolist() == [result["spectrumID"] for result in results]
        assert ours["mz"].tolist() == [item["experimentalMassToCharge"] for item in best]
        for text, item in zip(ours["sequence"], best, strict=True):
            theirs, parsed = peptides[item["peptide_ref"]], proforma.ProForma.parse(text)
            assert "".join(residue for residue, _ in parsed) == theirs["PeptideSequence"]
            shifts = Counter()
            for entry in theirs.get("Modification", []):
                shifts[entry["location"]] += entry["monoisotopicMassDelta"]
            tags = [parsed.n_term, *(tags for _, tags in parsed), parsed.c_term]
            found = {at: here[0].mass for at, here in enumerate(tags) if here}
            assert found == pytest.approx(dict(shifts), abs=0.006)


def test_a_title_gives_a_scan_number_only_if_it_holds_one():
    sciex = hits_of(shared("data/formats/mzid/xtandem_1.2_protein_groups.mzid.gz"))
    assert not sciex["scan"].any()
    assert 574 in hits_of(shared("data/formats/mzid/omssa_1.1_decoys.mzid"))["scan"].tolist()


def test_a_real_fasta_is_read_as_by_pyteomics():
    database = read_fasta(example(BSA_FASTA))
    with fasta.read(str(example(BSA_FASTA))) as reader:
        theirs = {header.split()[0]: sequence for header, sequence in reader}
    assert dict(zip(database.accessions, database.sequences, strict=True)) == theirs
