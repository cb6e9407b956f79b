"""Protein inference from start to end: PSMs in, the table of protein groups out."""

import numpy as np
import pandas as pd

from abundia.confidence.decoys import Decoys
from abundia.data.accessions import is_contaminant
from abundia.data.arrays import Flags, Floats
from abundia.data.journal import Journal
from abundia.inference import calibration, published
from abundia.inference.evidence import Split, best_probabilities, split_evidence
from abundia.inference.graph import Graph, build_graph
from abundia.inference.picked import expected_error, picked_groups, picked_qvalues
from abundia.options.inference import InferenceOptions

# Decoys stand for the absent targets only if about this share of the PSMs competed against them.
_NEARLY_ALL = 0.9


def infer_groups(
    psms: pd.DataFrame, decoys: Decoys, options: InferenceOptions, journal: Journal
) -> pd.DataFrame:
    """One row per group, best first, decoys included. A group with any target is a target."""
    graph, psm_probability = build_graph(psms), psms["probability"].to_numpy()
    counts = np.bincount(
        graph.peptide_of, np.ones(len(psms)) if options.plain_counts else psm_probability
    ).astype(float)
    if options.method == "evidence_lp":
        split = split_evidence(graph, psm_probability)
    else:
        split = published.split_abundance(graph.edges, counts, options.method)
    # Rounding makes ties of scores that differ only by the order of a sum.
    score = np.round(split.score, 10)
    members = [sorted(names, key=lambda name: name in decoys.targets) for names in graph.members]
    decoy = np.array([names[0] in decoys.targets for names in members], dtype=bool)

    # Once decoy PSMs are removed, a few decoy groups can remain by sharing a target's peptide.
    competing = psms["q_value"].notna().mean() if decoy.any() else 0.0
    q_value = np.full(len(score), np.nan)
    if options.fitted_by == "mixture":
        absentees = decoys if competing >= _NEARLY_ALL else None
        presence = _presence(graph, split, psm_probability, decoy, absentees)
        probability = calibration.rising_with(score, presence, decoy)
    elif options.fitted_by == "sigmoid":
        probability = published.sigmoid_em(score)
    else:
        probability = published.normalised_score(score)
    if competing:
        q_value = picked_qvalues(score, decoy, picked_groups(members, score, decoys), probability)
        if options.fitted_by == "mixture":
            # No decoy mimics an absent protein that shares peptides with a present one.
            q_value = np.maximum(q_value, expected_error(score, decoy, probability))

    table = pd.DataFrame(
        {
            "accession": [names[0] for names in members],
            "members": [";".join(names) for names in members],
            "abundance": counts @ split.shares,
            "score": score,
            "probability": probability,
            "q_value": q_value,
            "decoy": decoy,
            "contaminant": [any(map(is_contaminant, names)) for names in members],
            "accepted": _accepted(probability, q_value, decoy, options, journal),
            "split_weight": split.weight,
        }
    )
    return table.sort_values("score", ascending=False, kind="stable", ignore_index=True)


def _presence(
    graph: Graph, split: Split, psm_probability: Floats, decoy: Flags, decoys: Decoys | None
) -> Floats:
    best = best_probabilities(graph, psm_probability)
    logit = calibration.presence_logits(graph.edges, split.shares, best)
    if decoys is not None:
        picked = picked_groups(graph.members, logit, decoys)
        logit = calibration.refit_with_decoys(logit, decoy, picked)
    return calibration.with_hidden_presence(calibration.sigmoid(logit), graph.edges, best, decoy)


def _accepted(
    probability: Floats, q_value: Floats, decoy: Flags, options: InferenceOptions, journal: Journal
) -> Flags:
    if np.isfinite(q_value).any():
        accepted, rule = ~decoy & (q_value <= options.protein_fdr), f"q <= {options.protein_fdr:g}"
    else:
        accepted = ~decoy & (probability >= options.min_protein_probability)
        rule = f"probability >= {options.min_protein_probability:g} (no decoys, so no FDR)"
    journal.info(f"Accepted {accepted.sum():,} of {(~decoy).sum():,} protein groups at {rule}.")
    return accepted
