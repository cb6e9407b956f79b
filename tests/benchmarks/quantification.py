"""Accuracy of levels across proteins on the public data sets.

python tests/benchmarks/quantification.py [levels] [priors]
"""

import argparse
import sys
import tempfile
from pathlib import Path
from unittest import mock

from measuring import DATA, abundia, parse_parts, print_table, score

from abundia.api.quantify import quantify
from abundia.api.write_table import write_table

HERE = Path(__file__).resolve().parent
LEVEL_SETS = ("absolute/ups2_yeast_dda", "absolute/ups2_yeast_dia", "halves/yeast")
LEVEL_HEADER = ("DDA fold error, slope", "DIA fold error, slope", "Halves r, coverage")
COUNTS = ("-measure", "spectral_count")
LEVEL_VARIANTS = {
    "latent": (),
    "latent, no FASTA": (),
    **{name: ("-method", name) for name in ("ibaq", "top3", "maxlfq", "timm", "lin3", "exp2")},
    "latent, counts": COUNTS,
    "nsaf, counts": ("-method", "nsaf", *COUNTS),
    "empai, counts": ("-method", "empai", *COUNTS),
}


def level_cell(name, table):
    figures = score(name.split("/")[0], DATA / name, table)
    if name.startswith("halves"):
        return f"{figures['r']:.3f}, {figures['coverage']:.3f}"
    missing = "" if figures["coverage"] == 1 else f" ({figures['coverage']:.0%} of proteins)"
    return f"{figures['fold_error']:.3f}, {figures['slope']:.2f}{missing}"


def levels(out):
    rows = []
    for label, words in LEVEL_VARIANTS.items():
        rows.append([label])
        for name in LEVEL_SETS:
            if "counts" in label and name.endswith("dia"):
                rows[-1].append("")
                continue
            fasta = () if "no FASTA" in label else ("-fasta", DATA / name / "proteins.fasta.gz")
            ions = DATA / name / "ions.tsv.gz"
            abundia("quantify", "-in", ions, *fasta, *words, "-out_proteins", out)
            rows[-1].append(level_cell(name, out))
    print_table(("Method", *LEVEL_HEADER), rows)


def priors(out):
    """The default again, starting from a model that has seen no yeast protein."""
    sys.path.insert(0, str(HERE.parents[1] / "scripts"))
    from train_default_model import train_model

    model, cells = train_model(DATA, {"relative/ionstar": None}), []
    with mock.patch("abundia.quantification.learning.default_model", return_value=model):
        for name in LEVEL_SETS:
            found = quantify(DATA / name / "ions.tsv.gz", fasta=DATA / name / "proteins.fasta.gz")
            write_table(found.proteins, out)
            cells.append(level_cell(name, out))
    print_table(("Method", *LEVEL_HEADER), [("latent, from a human-only model", *cells)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    arguments = parse_parts(parser, (levels, priors))
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts:
            part(Path(folder) / "proteins.tsv")
            print()
