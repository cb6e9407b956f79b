"""From a folder of search results and spectra to mzTab and a plot of two conditions."""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import abundia

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", type=Path, help="holds *.pep.xml, *.mzML, database.fasta, design.tsv")
folder = parser.parse_args().folder

analysis = abundia.run(
    folder.glob("*.pep.xml"),
    folder.glob("*.mzML"),
    fasta=folder / "database.fasta",
    design=folder / "design.tsv",
    inference=abundia.InferenceOptions(protein_fdr=0.05),
)
abundia.write_mztab(analysis, "abundances.mzTab")

means = {
    condition: analysis.proteins[[f"abundance_{name}" for name in samples]].mean(axis=1)
    for condition, samples in analysis.design.groupby("condition")["sample"].unique().items()
}
first, second, *_ = means

figure = Figure(figsize=(5, 5), layout="constrained")
axes = figure.subplots()
axes.loglog(means[first], means[second], ".")
axes.axline((means[first].min(),) * 2, (means[first].max(),) * 2, color="grey", linewidth=0.5)
axes.set(xlabel=f"Abundance in {first}", ylabel=f"Abundance in {second}")
figure.savefig("abundances.png", dpi=150)
print(f"Plotted {len(analysis.proteins)} protein groups in abundances.png.")
