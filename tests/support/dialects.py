"""The simulated study as each tool would leave it, in the current folder."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

import abundia
from abundia.data.peptides import PROTON
from abundia.formats.exports.idxml import write_idxml

CARBAMIDOMETHYL = "[+57.0215]"


def measured(analysis):
    ions = analysis.ions.dropna(subset="intensity")
    ions = ions.astype(dict.fromkeys(("run", "sequence", "proteins"), str))
    return ions.assign(bare=ions["sequence"].str.replace(r"\[.*?\]", "", regex=True))


def spelled(ions, tag):
    return ions["sequence"].str.replace(CARBAMIDOMETHYL, tag, regex=False)


def fragpipe(simulated, analysis):
    ions = measured(analysis)
    first, others = (ions["proteins"].str.partition(";")[at] for at in (0, 2))
    keys = {
        "Peptide Sequence": ions["bare"],
        "Modified Sequence": spelled(ions, "[57.0215]"),
        "Charge": ions["charge"],
        "Protein": first,
        "Mapped Proteins": others.str.replace(";", ", "),
    }
    wide = ions.assign(**keys).pivot(index=list(keys), columns="run", values="intensity")
    wide.fillna(0).add_suffix(" Intensity").to_csv("combined_ion.tsv", sep="\t")
    runs = analysis.design["run"]
    annotation = {"file": runs + ".mzML", "sample": runs, "sample_name": runs}
    annotation |= {"condition": analysis.design["condition"], "replicate": range(1, len(runs) + 1)}
    pd.DataFrame(annotation).to_csv("experiment_annotation.tsv", sep="\t", index=False)


def maxquant(simulated, analysis):
    ions = measured(analysis)
    table = {"Sequence": ions["bare"], "Modified sequence": "_" + ions["bare"] + "_"}
    table |= {"Proteins": ions["proteins"], "Raw file": ions["run"], "Charge": ions["charge"]}
    table |= {"Mass": (ions["mz"] - PROTON) * ions["charge"], "Intensity": ions["intensity"]}
    pd.DataFrame(table).to_csv("evidence.txt", sep="\t", index=False)


def diann(simulated, analysis):
    ions = measured(analysis)
    table = {"Run": ions["run"], "Modified.Sequence": spelled(ions, "(UniMod:4)")}
    table |= {"Precursor.Charge": ions["charge"], "Protein.Ids": ions["proteins"]}
    table |= {"Precursor.Quantity": ions["intensity"], "Q.Value": 0.001}
    pd.DataFrame(table).to_parquet("report.parquet", index=False)


def sage(simulated, analysis):
    psms = analysis.psms
    wrong = (1 - psms["probability"]).clip(1e-9)
    table = {"peptide": psms["sequence"], "proteins": psms["proteins"], "rank": 1}
    table |= {"filename": psms["run"].astype(str) + ".mzML", "scannr": psms["spectrum"]}
    table |= {"label": np.where(psms["decoy"], -1, 1), "charge": psms["charge"]}
    table |= {"expmass": (psms["mz"] - PROTON) * psms["charge"], "rt": psms["retention_time"] / 60}
    table |= {"hyperscore": psms["score"], "sage_discriminant_score": psms["score"]}
    table |= {"posterior_error": np.log10(wrong / (1 + wrong))}
    pd.DataFrame(table).to_csv("results.sage.tsv", sep="\t", index=False)


def comet(simulated, analysis):
    for path in simulated.ids:
        Path(path.name).symlink_to(path)


def openms(simulated, analysis):
    for path in simulated.ids:
        write_idxml(abundia.infer(path), Path(path.name.replace(".pep.xml", ".idXML")))


def tpp(simulated, analysis):
    """All runs in one file, with a probability for each hit."""
    curve = analysis.psms.sort_values("score")

    def with_probability(score):
        value = np.interp(-np.log10(float(score[1])), curve["score"], curve["probability"])
        result = f'<peptideprophet_result probability="{value:.4f}"/>'
        return f'{score[0]}<analysis_result analysis="peptideprophet">{result}</analysis_result>'

    texts = (path.read_text() for path in simulated.ids)
    runs = "".join(re.search("<msms_run_summary.*</msms_run_summary>", t, re.S)[0] for t in texts)
    runs = re.sub(r'<search_score name="expect" value="([^"]*)" ?/>', with_probability, runs)
    Path("interact.pep.xml").write_text(f"<msms_pipeline_analysis>{runs}</msms_pipeline_analysis>")


WRITERS = {"FragPipe": fragpipe, "MaxQuant": maxquant, "DIA-NN": diann, "Sage": sage}
WRITERS |= {"Comet": comet, "OpenMS": openms, "TPP": tpp}
