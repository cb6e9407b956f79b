"""The graph of peptides and protein groups."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from abundia.data.arrays import Integers
from abundia.data.peptides import strip_modifications
from abundia.data.tables import coded, recoded, split_list


@dataclass(frozen=True)
class Graph:
    """Bare peptides (rows of `edges`) by groups of proteins with the same peptides (columns).

    Peptides are sorted by sequence, and groups by their peptides, so that neither the order of
    the input nor the proteins' names can sway a solver. `peptide_of` gives the peptide of each
    row of the table that the graph was built from.
    """

    peptides: list[str]
    members: list[list[str]]
    edges: sparse.csr_array
    peptide_of: Integers


def build_graph(table: pd.DataFrame) -> Graph:
    """The graph of a PSM or ion table. A peptide belongs to every protein that any row names."""
    peptide_of, peptides = coded(recoded(table["sequence"], strip_modifications))
    cell_of, cells = coded(table["proteins"])
    lists = [split_list(cell) for cell in cells]
    protein_of, accessions = pd.factorize(
        pd.Index([a for names in lists for a in names]), sort=True
    )
    listed_in = np.repeat(np.arange(len(cells)), [len(names) for names in lists])
    edges = (
        _incidence(peptide_of, cell_of, (len(peptides), len(cells)))
        @ _incidence(listed_in, protein_of, (len(cells), len(accessions)))
    ).tocsc()
    edges.sort_indices()
    groups: dict[bytes, list[int]] = {}
    rows, bounds = edges.indices.astype(">i4"), edges.indptr.tolist()  # big-endian bytes sort
    for protein in range(len(accessions)):
        key = rows[bounds[protein] : bounds[protein + 1]].tobytes()
        groups.setdefault(key, []).append(protein)
    ordered, names = [groups[key] for key in sorted(groups)], accessions.tolist()
    merged = edges[:, [proteins[0] for proteins in ordered]].tocsr().astype(float)
    merged.sort_indices()
    return Graph(peptides, [[names[p] for p in group] for group in ordered], merged, peptide_of)


def _incidence(rows: Integers, columns: Integers, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape=shape)
