"""directLFQ on an ion table. Run by the Python that has directLFQ, not by Abundia's.

quantification_peer.py prepare IONS INPUT     the wide table that directLFQ reads (not timed)
quantification_peer.py run INPUT              directLFQ with its defaults, on one core
quantification_peer.py collect INPUT TABLE    its result as a protein table
"""

import sys
from pathlib import Path

import pandas as pd


def prepare(ions, target):
    table = pd.read_csv(ions, sep="\t")
    table["ion"] = (
        table["sequence"] + "_" + table.get("charge", pd.Series(0, table.index)).astype(str)
    )
    table = table[~table["proteins"].str.contains(";")].rename(columns={"proteins": "protein"})
    wide = table.pivot_table("intensity", ["protein", "ion"], "run", aggfunc="sum")
    wide.to_csv(target, sep="\t")


def run(source):
    from directlfq import config, lfq_manager

    config.COPY_NUMPY_ARRAYS_DERIVED_FROM_PANDAS = True
    lfq_manager.run_lfq(source, num_cores=1)


def collect(source, target):
    (result,) = Path(source).parent.glob(f"{Path(source).name}*protein_intensities.tsv")
    table = pd.read_csv(result, sep="\t", index_col="protein").rename_axis("accession")
    table = table.loc[:, ~table.columns.str.startswith("Unnamed")]
    table.add_prefix("abundance_").to_csv(target, sep="\t")


if __name__ == "__main__":
    {"prepare": prepare, "run": run, "collect": collect}[sys.argv[1]](*sys.argv[2:])
