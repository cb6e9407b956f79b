"""Protein groups for ions that were filtered elsewhere and come without probabilities."""

import numpy as np
import pandas as pd

from abundia.data.accessions import is_contaminant
from abundia.inference.graph import build_graph
from abundia.inference.linear_program import solve_cover


def groups_of_ions(ions: pd.DataFrame) -> pd.DataFrame:
    """The groups that the LP needs to explain how often each peptide was observed."""
    pairs = ions.groupby(["sequence", "proteins"]).size().reset_index(name="observations")
    graph = build_graph(pairs)
    weight = solve_cover(
        graph.edges, np.bincount(graph.peptide_of, pairs["observations"]).astype(float)
    )
    table = pd.DataFrame(
        {
            "accession": [names[0] for names in graph.members],
            "members": [";".join(names) for names in graph.members],
            "contaminant": [any(map(is_contaminant, names)) for names in graph.members],
            "split_weight": weight,
        }
    )
    return table[weight > 0].reset_index(drop=True)
