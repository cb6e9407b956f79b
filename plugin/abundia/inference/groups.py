"""Protein inference from start to end: PSMs in, the table of protein groups out."""

import numpy as np
import pandas as pd

from abundia.confidence.decoys import Decoys
from abundia.confidence.qvalues import target_decoy_qvalues
from abundia.data.accessions import is_contaminant
from abundia.data.database import Database
from abundia.data.enzymes import Enzyme
from abundia.data.journal import Journal
from abundia.inference.calibration import calibrate
from abundia.inference.graph import build_graph
from abundia.inference.linear_program import solve_cover, split_by_weight
from abundia.options.inference import InferenceOptions


def infer_groups(
    psms: pd.DataFrame,
    decoys: Decoys,
    database: Database | None,
    enzyme: Enzyme,
    options: InferenceOptions,
    journal: Journal,
) -> pd.DataFrame:
    """One row per group, best first, decoys included."""
    graph = build_graph(psms)
    best = np.zeros(len(graph.peptides))
    np.maximum.at(best, graph.peptide_of, psms["probability"].to_numpy())
    evidence = -np.log(np.maximum(1 - best, 1e-4))
    weight = solve_cover(graph.edges, evidence)
    shares = split_by_weight(graph.edges, weight)
    score = evidence @ shares
    members = [sorted(names, key=lambda name: name in decoys.targets) for names in graph.members]
    decoy = np.array([names[0] in decoys.targets for names in members], dtype=bool)
    probability = calibrate(score, decoy)
    q_value = np.full(len(score), np.nan)
    accepted = probability >= options.min_protein_probability
    if decoy.any():
        q_value = target_decoy_qvalues(score, decoy, probability)
        accepted = ~decoy & (q_value <= options.protein_fdr)
    journal.info(f"Accepted {accepted.sum():,} of {len(score):,} protein groups.")
    table = pd.DataFrame(
        {
            "accession": [names[0] for names in members],
            "members": [";".join(names) for names in members],
            "abundance": np.bincount(graph.peptide_of, psms["probability"]) @ shares,
            "score": score,
            "probability": probability,
            "q_value": q_value,
            "decoy": decoy,
            "contaminant": [any(map(is_contaminant, names)) for names in members],
            "accepted": accepted,
            "split_weight": weight,
        }
    )
    return table.sort_values("score", ascending=False, kind="stable", ignore_index=True)
