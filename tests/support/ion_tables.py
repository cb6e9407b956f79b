"""Simulated ion tables with known amounts and responses, made without Abundia's own code."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pyteomics import parser

RESIDUES = list("ACDEFGHIKLMNPQRSTVWY")
TRYPSIN_RULE = r"(?<=[KR])(?!P)"


@dataclass
class Study:
    """`amounts` are natural logs, proteins by runs; `peptides` has every `log_response`."""

    ions: pd.DataFrame
    sequences: dict
    amounts: pd.DataFrame
    peptides: pd.DataFrame

    def write(self, folder):
        """The paths of the ion table and the FASTA."""
        self.ions.to_csv(folder / "ions.tsv", sep="\t", index=False)
        return folder / "ions.tsv", write_fasta(self.sequences, folder)


def write_fasta(sequences, folder):
    path = folder / "proteins.fasta"
    path.write_text("".join(f">{name}\n{residues}\n" for name, residues in sequences.items()))
    return path


def true_response(peptide):
    """Hydrophobic peptides of middling length fly best; not linear in the composition."""
    oily = sum(map(peptide.count, "FILVW")) / len(peptide)
    return 4 * oily - 2 * np.log(len(peptide) / 13) ** 2 + 0.6 * peptide.endswith("R") - 1


def simulate(
    seed=0, proteins=120, runs=4, noise=0.1, scatter=0.4, limit=0, changes=0, rule=TRYPSIN_RULE
):
    """Ions whose log intensity is below `limit` are missed; amounts average 16.

    `scatter` is the part of the response that no sequence explains; `changes` adds to the amounts.
    """
    rng = np.random.default_rng(seed)
    lengths = rng.integers(120, 700, proteins)
    sequences = {f"P{at:03d}": "".join(rng.choice(RESIDUES, n)) for at, n in enumerate(lengths)}
    peptides = pd.DataFrame(
        [
            (peptide, name)
            for name, residues in sequences.items()
            for peptide in sorted(parser.cleave(residues, rule, regex=True))
            if 7 <= len(peptide) <= 30
        ],
        columns=["sequence", "proteins"],
    )
    peptides["log_response"] = peptides["sequence"].map(true_response)
    names = [f"run{number}" for number in range(runs)]
    logs = rng.normal(16, 1.5, (proteins, 1)) + np.zeros(runs) + changes
    amounts = pd.DataFrame(logs, list(sequences), names)
    response = peptides["log_response"].to_numpy() + rng.normal(0, scatter, len(peptides))
    signal = amounts.loc[peptides["proteins"]].to_numpy() + response[:, None]
    signal += rng.normal(0, noise, signal.shape)
    row, run = np.nonzero(signal > limit)
    ions = peptides.iloc[row, :2].assign(
        run=np.array(names)[run], charge=2, intensity=np.exp(signal[row, run])
    )
    return Study(ions.reset_index(drop=True), sequences, amounts, peptides)


def ion_table(*rows, measure="intensity"):
    """From (sequence, proteins, a signal for each of the runs a, b, c, ...); None is missing."""
    cells = [
        (run, sequence, proteins, value)
        for sequence, proteins, *values in rows
        for run, value in zip("abcdefgh", values, strict=False)
        if value is not None
    ]
    return pd.DataFrame(cells, columns=["run", "sequence", "proteins", measure])


def matrix(analysis, kind="abundance"):
    """A protein table's abundances or standard errors, by accession and sample."""
    table = analysis.proteins.set_index("accession").filter(regex=f"^{kind}_")
    return table.rename(columns=lambda name: name.removeprefix(f"{kind}_")).sort_index()


def centred(logs):
    return logs.sub(logs.mean(axis=1), axis=0)
