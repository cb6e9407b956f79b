"""Small tables written by hand."""

import pandas as pd


def psm_table(*rows, run="a"):
    """From (sequence, proteins, probability) triples."""
    return pd.DataFrame(rows, columns=["sequence", "proteins", "probability"]).assign(run=run)


def peptide(number):
    """A different tryptic peptide for each number."""
    return "PEP" + "".join("ACDEFGHLMN"[int(digit)] for digit in f"{number:05d}") + "K"


def read(path, **options):
    return pd.read_csv(path, sep="\t", **options)
