"""Protein inference on mixtures of known content, beside EPIFANY; and its growth with size.

python tests/benchmarks/inference.py [accuracy] [peer] [scale]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import DATA, abundia, measure, parse_parts, print_table, score
from pyteomics import fasta, parser

SETS = ("prest_a", "prest_ab", "sigma49", "yeast", "18mix", "dme")
METHODS = {
    "default": (),
    "Huang: LP": ("-method", "lp"),
    "Huang: LP, plain counts": ("-method", "lp", "-plain_counts"),
    "Huang: equal division": ("-method", "equal_division"),
    "Huang: multiple counting": ("-method", "multiple_counting"),
}
HEADER = [
    "Method",
    *(f"{name} {what}" for name in SETS[:2] for what in ("at 1% / 5%", "Brier", "q ≤ 0.01")),
    *(f"{name} AUC" for name in SETS[2:]),
]


def cells(name, table):
    found = score("inference", DATA / "inference" / name, table)
    if not name.startswith("prest"):
        return [f"{found['auc']:.3f}"]
    return [
        f"{found['true_at_1pct']} / {found['true_at_5pct']}",
        f"{found['brier']:.3f}",
        f"{found['accepted_true']} + {found['accepted_false']}",
    ]


def psms_of(name):
    return DATA / "inference" / name / "psms.tsv.gz"


def without_decoys(name, work):
    psms = pd.read_csv(psms_of(name), sep="\t")
    psms["proteins"] = psms["proteins"].str.replace(r"DECOY[^;]*;?", "", regex=True).str.strip(";")
    psms[psms["proteins"] != ""].to_csv(work / "targets.tsv", sep="\t", index=False)
    return work / "targets.tsv"


def penalise_unseen(name, table):
    """Lower each score by log(1 + the protein's own tryptic peptides that were not seen)."""
    psms = pd.read_csv(psms_of(name), sep="\t").query("probability > 0.5")
    seen = set(psms["sequence"].str.replace(r"\[.*?\]", "", regex=True))
    text = pd.read_csv(psms_of(name).with_name("proteins.fasta.gz"), sep="\0", header=None)[0]
    plain = table.with_name("proteins.fasta")
    plain.write_text("\n".join(text))
    with fasta.read(str(plain)) as entries:
        pairs = [
            (header.split()[0], peptide)
            for header, sequence in entries
            for peptide in parser.cleave(sequence, "trypsin", min_length=7, max_length=30)
        ]
    own = pd.DataFrame(pairs, columns=["accession", "peptide"]).drop_duplicates(
        "peptide", keep=False
    )
    unseen = own[~own["peptide"].isin(seen)].groupby("accession").size()
    groups = pd.read_csv(table, sep="\t")
    groups["score"] -= np.log1p(groups["accession"].map(unseen).fillna(0))
    groups.to_csv(table, sep="\t", index=False)


def accuracy(work):
    out, rows = work / "proteins.tsv", {}
    for label, options in METHODS.items():
        for name in SETS:
            abundia("infer", "-in", psms_of(name), "-out_proteins", out, *options)
            rows.setdefault(label, []).extend(cells(name, out))
    for name in SETS[:2]:
        abundia("infer", "-in", without_decoys(name, work), "-out_proteins", out)
        rows.setdefault("default, decoys removed", []).extend([*cells(name, out)[:2], ""])
        abundia("infer", "-in", psms_of(name), "-out_proteins", out)
        penalise_unseen(name, out)
        rows.setdefault("default, unseen peptides penalised", []).extend(
            [cells(name, out)[0], "", ""]
        )
    print_table(HEADER, [[label, *row, *[""] * (10 - len(row))] for label, row in rows.items()])


def peer(work):
    out, row, times = work / "proteins.tsv", ["EPIFANY"], []
    script = Path(__file__).with_name("inference_peer.py")
    for name in SETS:
        least = 0.01 if name.startswith("prest") else 0
        theirs = measure(sys.executable, script, psms_of(name), least, out).cpu_seconds
        row += cells(name, out)
        ours = abundia("infer", "-in", psms_of(name), "-out_proteins", out).cpu_seconds
        times.append([name, f"{ours:.1f}", f"{theirs:.1f}", f"1/{theirs / ours:.0f}"])
    print_table(HEADER, [row])
    print_table(["Set", "Abundia, CPU s", "EPIFANY, CPU s", "Ratio"], times)


def simulate_psms(proteins, path):
    """20 PSMs and 6 peptides per protein. A third of the peptides link random proteins."""
    rng = np.random.default_rng(1)
    names = np.array([f"{'DECOY_' * (n % 5 == 4)}P{n:07d}" for n in range(proteins)], dtype=object)
    count = 6 * proteins
    letters = rng.choice(list("ACDEFGHILMNPQSTVWY"), (count, 12))
    owner, linked = rng.integers(proteins, size=(2, count))
    cell = np.where(rng.random(count) < 1 / 3, names[owner] + ";" + names[linked], names[owner])
    peptide = rng.integers(count, size=20 * proteins)
    present = (owner[peptide] % 5 < 3) & (rng.random(len(peptide)) < 0.9)
    table = {
        "run": "run" + pd.Series(rng.integers(50, size=len(peptide))).astype(str),
        "spectrum": "scan=" + pd.Series(np.arange(len(peptide))).astype(str),
        "sequence": letters.view("U12").ravel()[peptide],
        "proteins": cell[peptide],
        "probability": np.where(present, *rng.beta([[5], [1]], [[0.3], [8]], (2, len(peptide)))),
    }
    pd.DataFrame(table).to_csv(path, sep="\t", index=False)


def scale(work):
    rows = []
    for proteins in (10_000, 100_000):
        simulate_psms(proteins, work / "psms.tsv")
        cost = abundia("infer", "-in", work / "psms.tsv", "-out_proteins", work / "proteins.tsv")
        sizes = f"{20 * proteins:,}", f"{proteins:,}"
        rows.append([*sizes, f"{cost.cpu_seconds:.1f}", f"{cost.peak_megabytes:.0f}"])
    print_table(["Simulated PSMs", "Proteins", "CPU s", "Peak MB"], rows)


if __name__ == "__main__":
    arguments = parse_parts(argparse.ArgumentParser(usage=__doc__), (accuracy, peer, scale))
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts:
            part(Path(folder))
