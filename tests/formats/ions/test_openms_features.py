"""Ion intensities from consensusXML and featureXML."""

import gzip

import pandas as pd
import pytest

import abundia
from abundia.errors import IncompatibleInputError, InputCorruptError
from support.platforms import topp
from support.resources import example

PROTEINS = """<IdentificationRun><ProteinIdentification>
<ProteinHit id="A" accession="P1"/><ProteinHit id="B" accession="DECOY_P1"/>
<ProteinHit id="C" accession="P2"><UserParam name="target_decoy" value="decoy"/></ProteinHit>
</ProteinIdentification></IdentificationRun>"""


def identified(*sequences, proteins="A"):
    """One identification, whose last hit is the best."""
    hits = (
        f'<PeptideHit score="{-rank}" sequence="{sequence}" charge="3" protein_refs="{proteins}"/>'
        for rank, sequence in enumerate(sequences)
    )
    body = "".join(hits)
    return f'<PeptideIdentification higher_score_better="false">{body}</PeptideIdentification>'


def feature(identifications, intensity=10, time=5):
    return (
        f'<feature><position dim="0">{time}</position><position dim="1">400</position>'
        f"<intensity>{intensity}</intensity><charge>0</charge>{identifications}</feature>"
    )


def consensus(path, *maps, used=(0, 1)):
    listed = "".join(f'<map id="{at}" {attributes}/>' for at, attributes in enumerate(maps))
    parts = "".join(f'<element map="{at}" rt="5" mz="400" it="{at + 1}"/>' for at in used)
    path.write_text(
        f"<consensusXML>{PROTEINS}<mapList>{listed}</mapList><consensusElement>"
        f"<groupedElementList>{parts}</groupedElementList>{identified('PEPTIDEK')}"
        "</consensusElement></consensusXML>"
    )
    return path


def ions_of(path):
    return abundia.quantify(path).ions


def by_proteinquantifier(path, folder):
    """Each peptide's intensities, summed over its charges."""
    topp("ProteinQuantifier", "-in", path, "-peptide_out", folder / "peptides.csv")
    table = pd.read_csv(folder / "peptides.csv", sep="\t", comment="#")
    bare = table["peptide"].str.replace(r"\(.*?\)|\.", "", regex=True)
    return table.filter(like="abundance").groupby(bare).sum()


def assert_same_intensities(ions, expected):
    bare = ions["sequence"].astype("str").str.replace(r"\[.*?\]|-", "", regex=True)
    found = ions.groupby([bare, "run"])["intensity"].sum().unstack(fill_value=0)
    found, expected = (t.loc[t.any(axis=1), t.any()] for t in (found, expected))
    assert len(found) >= 5
    assert list(found.index) == list(expected.index)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)


@pytest.mark.parametrize("name", ["BSA_linked.consensusXML", "BSA2_F1_idmapped.featureXML"])
def test_intensities_are_those_that_proteinquantifier_reads(name, tmp_path):
    path, packed = example(f"FRACTIONS/{name}"), tmp_path / "dataset_1.dat"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    assert_same_intensities(ions_of(packed), by_proteinquantifier(path, tmp_path))


def test_targeted_features_and_their_linking_name_the_runs_after_the_spectra(tmp_path):
    maps = [tmp_path / "first.featureXML", tmp_path / "second.featureXML"]
    for run, out in zip(("BSA1_F1", "BSA2_F1"), maps, strict=True):
        spectra, ids = (example(f"FRACTIONS/{run}.{kind}") for kind in ("mzML", "idXML"))
        topp("FeatureFinderIdentification", "-in", spectra, "-id", ids, "-out", out)
    linked = tmp_path / "linked.consensusXML"
    topp("FeatureLinkerUnlabeledQT", "-in", *maps, "-out", linked)
    for path, runs in ((maps[0], {"BSA1_F1"}), (linked, {"BSA1_F1", "BSA2_F1"})):
        ions = ions_of(path)
        assert set(ions["run"]) == runs
        assert_same_intensities(ions, by_proteinquantifier(path, tmp_path))


def test_which_features_count(tmp_path, caplog):
    features = [
        feature(identified("WRONGK", "PEPM(Oxidation)K", proteins="A B"), intensity=10, time=5),
        feature(identified("PEPM(Oxidation)K") * 2, intensity=30, time=7),
        feature(identified("FAILEDK"), intensity=0),
        feature(identified("AAAK") + identified("CCCK")),
        feature(identified("DDDK", proteins="B")),
        feature(identified("EEEK", proteins="C")),
        feature(identified("FFFK", proteins="")),
        feature(f"<subordinate>{feature(identified('GGGK'))}</subordinate>"),
    ]
    path = tmp_path / "run.featureXML"
    path.write_text(
        f"<featureMap>{PROTEINS}<featureList>{''.join(features)}</featureList></featureMap>"
    )
    with caplog.at_level("INFO", "abundia"):
        ions = ions_of(path).set_index("sequence")
    columns = ["run", "proteins", "charge", "intensity", "retention_time"]
    assert ions.loc["PEPM[+15.9949]K", columns].tolist() == ["run", "P1", 3, 40, 7]
    assert len(ions) == 2 and pd.isna(ions.loc["FAILEDK", "intensity"])
    reasons = "2 decoys, 1 unidentified, 1 with conflicting peptides, 1 without a protein"
    assert f"took 3 features; left out {reasons}." in caplog.text


@pytest.mark.parametrize(
    ("names", "runs"),
    [
        (("C:\\data\\b.mzML", "file:///data/a.mzML"), {"b": 1, "a": 2}),
        (("x/run.mzML", "y/run.mzML"), {"x/run": 1, "y/run": 2}),
        (("run.mzML", "run.mzML"), {"run_1": 1, "run_2": 2}),
        (("", "UNKNOWN"), {"linked_1": 1, "linked_2": 2}),
    ],
)
def test_each_map_is_a_run_of_its_own(names, runs, tmp_path):
    ions = ions_of(consensus(tmp_path / "linked.consensusXML", *(f'name="{n}"' for n in names)))
    assert dict(zip(ions["run"], ions["intensity"], strict=True)) == runs


def test_unusable_files_are_refused_with_a_remedy(tmp_path):
    path = tmp_path / "bad.consensusXML"
    with pytest.raises(IncompatibleInputError, match=r"bad.consensusXML.*label-free"):
        ions_of(consensus(path, 'name="a" label="tmt126"', 'name="a" label="tmt127"'))
    with pytest.raises(InputCorruptError, match="the map 1"):
        ions_of(consensus(path, 'name="a"'))
    path.write_text(path.read_text().replace('it="1"', 'it="much"'))
    with pytest.raises(InputCorruptError, match="consensusElement at line"):
        ions_of(path)
    path.write_text(path.read_text()[:200])
    with pytest.raises(InputCorruptError, match="truncated"):
        ions_of(path)
    with pytest.raises(IncompatibleInputError, match="IDMapper"):
        ions_of(example("FRACTIONS/BSA1_F1.featureXML"))


def test_one_empty_map_is_no_reason_to_stop(cli, tmp_path):
    (tmp_path / "blank.featureXML").write_text("<featureMap><featureList/></featureMap>")
    files = [tmp_path / "blank.featureXML", example("FRACTIONS/BSA1_F1_idmapped.featureXML")]
    outcome = cli("quantify", "-in", files, "-out_proteins", tmp_path / "p.tsv")
    assert "blank.featureXML has no ions" in outcome.stderr
