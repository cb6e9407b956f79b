"""Protein inference from start to end: PSMs in, the table of protein groups out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from abundia.confidence.decoys import Decoys
from abundia.data.accessions import is_contaminant
from abundia.data.arrays import Flags, Floats
from abundia.data.database import Database
from abundia.data.journal import Journal
from abundia.inference import published
from abundia.inference.calibration import rising_with
from abundia.inference.explanation import Findings, explain
from abundia.inference.graph import Graph, build_graph, merge_alike
from abundia.inference.odds import sigmoid
from abundia.inference.peptides import (
    Matches,
    count_matches,
    fit_weights,
    peptide_probabilities,
    search_clues,
)
from abundia.inference.picked import picked_groups, picked_qvalues, without_padding
from abundia.inference.presence import split_evidence, weigh_presence
from abundia.options.inference import InferenceOptions

# Decoys stand for the absent targets only if about this share of the PSMs competed against them.
_NEARLY_ALL = 0.9
# A peptide above this probability tells two proteins apart.
_CREDIBLE = 0.5
# Without decoys to check the probabilities, abundance adds up to this to the log odds of a group,
# and half of it at this many good spectra. More could lift one that only borrows to acceptance.
_ABUNDANCE_BONUS, _HALF_BONUS = 4.0, 2.0


@dataclass(frozen=True)
class Inference:
    """`groups` has a row per group, best first, decoys included."""

    groups: pd.DataFrame
    findings: Findings

    def explain(self) -> pd.DataFrame:
        """Each group's peptides. It takes as long as inference, so it is made on request."""
        return explain(self.findings)


def infer_groups(
    psms: pd.DataFrame,
    decoys: Decoys,
    options: InferenceOptions,
    journal: Journal,
    database: Database | None = None,
) -> Inference:
    """From the PSMs' `sequence`, `proteins`, `probability` and `q_value`.

    A group with any target is a target.
    """
    graph, default = build_graph(psms), options.method == "evidence_lp"
    matches = count_matches(graph, psms["probability"].to_numpy())
    counts = matches.count.astype(float) if options.plain_counts else matches.total
    # Once decoy PSMs are removed, a few decoy groups can remain by sharing a target's peptide.
    competing = psms["q_value"].notna().mean() if _decoy_groups(graph, decoys).any() else 0.0
    checked, correct = competing >= _NEARLY_ALL, matches.best
    if default or options.fitted_by == "mixture":
        correct = _peptide_probabilities(graph, matches, decoys if checked else None)
    if default:
        graph = merge_alike(graph, correct > _CREDIBLE, correct)
        split = split_evidence(graph.edges, correct, matches.repeats)
    else:
        split = published.split_abundance(graph.edges, counts, options.method)
    members = [sorted(names, key=lambda name: name in decoys.targets) for names in graph.members]
    decoy, sequences = _decoy_groups(graph, decoys), _sequences(members, decoys, database)
    abundance = score = counts @ split.shares
    sharing: Floats = np.zeros(len(score))
    if default or options.fitted_by == "mixture":
        length = np.array([len(sequence) or np.nan for sequence in sequences])
        presence = weigh_presence(split.shares, correct, length, decoy)
        if default:
            score = presence.log_odds if checked else presence.log_odds + _bonus(graph, matches)
    # Rounding makes ties of scores that differ only by the order of a sum.
    score = np.round(score, 8)

    if options.fitted_by == "mixture":
        probability, sharing = sigmoid(np.round(presence.log_odds, 8)), presence.sharing
        if not (default and checked):
            probability = rising_with(score, probability, decoy)
    elif options.fitted_by == "sigmoid":
        probability = published.sigmoid_em(abundance if default else score)
    else:
        probability = published.normalised_score(abundance if default else score)
    q_value: Floats = np.full(len(score), np.nan)
    if competing:
        picked = picked_groups(members, score, decoys)
        q_value = picked_qvalues(score, decoy, picked, probability, sharing)
        if options.fitted_by == "mixture":
            q_value = without_padding(q_value, probability)

    leaders = [names[0] for names in members]
    table = pd.DataFrame(
        {
            "accession": leaders,
            "members": [";".join(names) for names in members],
            "abundance": abundance,
            "score": score,
            "probability": probability,
            "q_value": q_value,
            "decoy": decoy,
            "contaminant": [any(map(is_contaminant, names)) for names in members],
            "accepted": _accepted(probability, q_value, decoy, options, journal),
            "split_weight": split.weight,
        }
    )
    findings = Findings(
        peptides=graph.peptides,
        psms=matches.count,
        spectra=matches.total,
        probability=correct,
        intensity=None,
        shares=split.shares,
        accessions=leaders,
        sequences=sequences,
        presence=np.where(table["accepted"], 1, probability * ~decoy),
    )
    table = table.sort_values("score", ascending=False, kind="stable", ignore_index=True)
    return Inference(table, findings)


def _decoy_groups(graph: Graph, decoys: Decoys) -> Flags:
    return np.array([all(a in decoys.targets for a in names) for names in graph.members], bool)


def _peptide_probabilities(graph: Graph, matches: Matches, decoys: Decoys | None) -> Floats:
    clues, decoy = search_clues(graph, matches), None
    if decoys is not None:
        decoy = graph.edges @ ~_decoy_groups(graph, decoys) == 0
    return peptide_probabilities(graph, clues, fit_weights(clues, decoy))


def _sequences(members: list[list[str]], decoys: Decoys, database: Database | None) -> list[str]:
    """Each group's shortest protein, or "". A decoy has its own, or else its target's."""
    if database is None:
        return [""] * len(members)
    names = [name for group in members for name in group]
    partners = database.sequences_of(decoys.targets.get(name, name) for name in names)
    found = {
        n: a or b for n, a, b in zip(names, database.sequences_of(names), partners, strict=True)
    }
    known = (filter(None, map(found.get, group)) for group in members)
    return [min(texts, key=lambda text: (len(text), text), default="") for texts in known]


def _bonus(graph: Graph, matches: Matches) -> Floats:
    """By Huang's equal division of the good spectra."""
    spectra = (matches.good / np.diff(graph.edges.indptr).clip(min=1)) @ graph.edges
    return _ABUNDANCE_BONUS * spectra / (spectra + _HALF_BONUS)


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
