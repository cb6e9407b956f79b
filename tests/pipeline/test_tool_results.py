"""One simulated search, written as each tool would, gives the same ions and abundances."""

import gzip
import math
import re
import subprocess

import pandas as pd
import pytest
from pyteomics import mass

import abundia
from abundia.formats.exports.msstats import write_msstats
from support.resources import example, program, shared
from support.tables import read
from support.text_files import cells

PROTON = 1.007276467


def described(psms):
    bare = psms["sequence"].astype(str).str.replace(r"\[.*?\]", "", regex=True)
    return psms.astype({"run": str, "sequence": str, "proteins": str}).assign(
        bare=bare,
        mass=bare.map(mass.fast_mass) + 57.021464 * bare.str.count("C"),
        pep=(1 - psms["probability"]).clip(lower=1e-300),
    )


def percolator(p):
    return {
        "PSMId": f"{p.run}_{p.scan}_{p.charge}_1",
        "score": p.score,
        "q-value": 0,
        "posterior_error_prob": p.pep,
        "peptide": f"K.{p.bare}.A",
        "proteinIds": p.proteins.replace(";", "\t"),
    }


def mokapot(p):
    return {
        "SpecId": f"{p.run}.{p.scan}.{p.scan}.{p.charge}_1",
        "Label": not p.decoy,
        "ScanNr": p.scan,
        "CalcMass": p.mass + PROTON,
        "Peptide": f"K.{p.bare}.A",
        "mokapot score": p.score,
        "mokapot q-value": 0,
        "mokapot PEP": p.pep,
        "Proteins": p.proteins,
    }


def sage(p):
    return {
        "peptide": p.sequence,
        "proteins": p.proteins,
        "filename": f"{p.run}.mzML",
        "scannr": f"scan={p.scan}",
        "label": -1 if p.decoy else 1,
        "expmass": (p.mz - PROTON) * p.charge,
        "charge": p.charge,
        "rt": p.retention_time / 60,
        "sage_discriminant_score": p.score,
        "posterior_error": math.log10(p.pep),
    }


def fragpipe(p):
    first, *others = p.proteins.split(";")
    return {
        "Spectrum": f"{p.run}.{p.scan:05d}.{p.scan:05d}.{p.charge}",
        "Peptide": p.bare,
        "Charge": p.charge,
        "Retention": p.retention_time,
        "Observed M/Z": p.mz,
        "Probability": p.probability,
        "Assigned Modifications": ", ".join(
            f"{c.end()}C(57.0214)" for c in re.finditer("C", p.bare)
        ),
        "Protein": first,
        "Mapped Proteins": ", ".join(others),
    }


def maxquant(p):
    return {
        "Modified sequence": f"_{p.bare}_",
        "Proteins": "" if p.decoy else p.proteins,
        "Leading proteins": p.proteins,
        "Raw file": p.run,
        "Charge": p.charge,
        "m/z": p.mass / p.charge + PROTON,
        "Mass": p.mass,
        "Retention time": p.retention_time / 60,
        "PEP": p.pep,
        "MS/MS scan number": p.scan,
        "Reverse": "+" * p.decoy,
    }


@pytest.fixture(scope="module")
def reference(simulated):
    ids, spectra = simulated.ids[0], simulated.spectra[0]
    ions = abundia.extract(ids, spectra)
    assert ions["sequence"].astype(str).str.contains("C").sum() > 10
    return described(abundia.convert(ids)), ions, abundia.quantify(ions).proteins


@pytest.mark.parametrize("tool", [percolator, mokapot, sage, fragpipe, maxquant])
def test_tables(tool, reference, simulated, cli, tmp_path):
    rows = [tool(psm) for psm in reference[0].itertuples()]
    lines = ("\t".join(map(str, row)) + "\n" for row in (rows[0], *(r.values() for r in rows)))
    (tmp_path / "results").write_text("".join(lines))
    _, expected_ions, expected_proteins = reference
    cli(
        "extract",
        "-ids",
        tmp_path / "results",
        "-in",
        simulated.spectra[0],
        "-out",
        tmp_path / "ions.tsv",
    )
    cli("quantify", "-in", tmp_path / "ions.tsv", "-out_proteins", tmp_path / "proteins.tsv")
    ions, proteins = read(tmp_path / "ions.tsv"), read(tmp_path / "proteins.tsv")
    for name in ("sequence", "proteins", "spectral_count"):
        assert ions[name].tolist() == expected_ions[name].tolist()
    assert ions["intensity"].to_numpy() == pytest.approx(
        expected_ions["intensity"].to_numpy(), rel=0.01, nan_ok=True
    )
    column = "abundance_control_1"
    assert proteins[column].to_numpy() == pytest.approx(
        expected_proteins[column].to_numpy(), rel=0.01, nan_ok=True
    )


def test_a_real_search_as_proteowizard_converts_it_to_mzidentml(tmp_path):
    pepxml = tmp_path / "BSA1.pep.xml"
    pepxml.write_bytes(gzip.decompress(shared("data/bsa_comet/BSA1.pep.xml.gz").read_bytes()))
    command = [program("idconvert", "libpwiz-tools"), pepxml, "-o", tmp_path]
    subprocess.run(command, check=True, capture_output=True)
    mzid, columns = tmp_path / "BSA1.mzid", "run sequence charge proteins probability decoy"
    assert cells(abundia.convert(mzid), columns) == cells(abundia.convert(pepxml), columns)
    proteins = abundia.quantify(abundia.extract(mzid, example("BSA/BSA1.mzML"))).proteins
    assert proteins.nlargest(1, "abundance_BSA1")["accession"].item() == "P02769|ALBU_BOVIN"


def test_our_msstats_output_gives_back_its_intensities(reference, tmp_path):
    write_msstats(abundia.quantify(reference[1]), tmp_path / "m.csv")
    ions = abundia.quantify(tmp_path / "m.csv").ions
    both = pd.merge(ions, reference[1], on=["run", "sequence", "charge"])
    assert len(both) == len(pd.read_csv(tmp_path / "m.csv")) > 100
    assert both["intensity_x"].to_numpy() == pytest.approx(both["intensity_y"].to_numpy())
