"""Differences between conditions on spike-in studies, on mock groups, and ion competition.

python tests/benchmarks/comparison.py [calls] [mock] [competition]
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd
from measuring import DATA, abundia, parse_parts, print_table, score

SETS = ("cptac_abc", "iprg2015_intensity", "ionstar", "iprg2015_counts")


def compare(name, out, *options, design=None, ions=None):
    folder = DATA / "relative" / name
    design, ions = design or folder / "design.tsv", ions or folder / "ions.tsv.gz"
    return abundia("compare", "-in", ions, "-design", design, "-out", out, *options)


def calls(work):
    rows = []
    for name in SETS:
        rows.append([name])
        for method in ("moderated", "tau"):
            cost = compare(name, work / "c.tsv", "-method", method)
            found = score("differential", DATA / "relative" / name, work / "c.tsv")
            rows[-1] += [f"{found['true']:,} / {found['false']}", f"{cost.cpu_seconds:.1f}"]
    print_table(["Set", "Default: true / false", "CPU s", "tau: true / false", "CPU s"], rows)


def mock(work):
    """Each condition's replicates, dealt alternately into two groups: every call is false."""
    rows = []
    for name in SETS:
        design = pd.read_csv(DATA / "relative" / name / "design.tsv", sep="\t")
        ions = pd.read_csv(DATA / "relative" / name / "ions.tsv.gz", sep="\t")
        tests = called = 0
        for _, runs in design.groupby("condition"):
            halves = runs.assign(condition=["xy"[at % 2] for at in range(len(runs))])
            halves.to_csv(work / "design.tsv", sep="\t", index=False)
            ions[ions["run"].isin(runs["run"])].to_csv(work / "ions.tsv", sep="\t", index=False)
            compare(name, work / "c.tsv", design=work / "design.tsv", ions=work / "ions.tsv")
            q_values = pd.read_csv(work / "c.tsv", sep="\t")["q_value"]
            tests, called = tests + q_values.count(), called + (q_values <= 0.05).sum()
        rows.append([name, f"{tests:,}", called])
    print_table(["Set", "Mock tests", "Called"], rows)


def competition(work):
    options = ("-control", "B", "-competitors", "ups", "-assumed_rt_sigma", 3)
    compare("cptac_bcde", work / "c.tsv", *options, "-out_competition", work / "w.tsv")
    table = pd.read_csv(work / "w.tsv", sep="\t")
    summary = table.groupby(["case", "cohort"])["w"].agg(lambda w: f"{w.mean():.2f} ({len(w):,})")
    wide = summary.unstack().reindex(columns=["zero", "positive", "missing"]).fillna("none")
    print_table(["Case against B", *wide.columns], wide.reset_index().to_numpy())


if __name__ == "__main__":
    arguments = parse_parts(argparse.ArgumentParser(usage=__doc__), (calls, mock, competition))
    with tempfile.TemporaryDirectory() as folder:
        for part in arguments.parts:
            part(Path(folder))
