"""Localisation probabilities as tools write them, turned into the `localisation` column."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from abundia.data.arrays import Floats, Integers, expand_ranges
from abundia.data.categorical import coded
from abundia.data.localisation import localisation_cells
from abundia.data.peptides import parse_proforma

_NUMBER = r"(\d+(?:[.,]\d+)?(?:[eE]-\d+)?)"
_PHOSPHO = 79.9663
# The parameters that `annotated_by_openms` reads.
OPENMS_SITE_SCORES = re.compile("Luciphor_local_flr|AScore_")


@dataclass(frozen=True)
class ProbabilityNotation:
    """`probability` finds a number after its residue, and `ignored` what else is no residue."""

    probability: str
    ignored: str
    certain: float = 1.0


# MaxQuant and PTMProphet: `AS(0.9)PT(0.1)K`. FragPipe lists several as `STY:79.9663@AS(0.9)...;`.
PARENTHESES = ProbabilityNotation(rf"(c?)\({_NUMBER}\)", r"^[^<]*@|c<[^>]*>")
# DIA-NN: `AS(UniMod:21){0.9}PT{0.1}K2`.
BRACES = ProbabilityNotation(rf"()\{{{_NUMBER}\}}", r"\([^()]*\)")
# Spectronaut: `_AS[Phospho (STY): 90%]PT[Phospho (STY): 10%]K_`.
PERCENTAGES = ProbabilityNotation(rf"()\[[^\[\]]*: ?{_NUMBER}%\]", r"\[[^\[\]]*\]", 100.0)


def from_annotated(
    columns: Iterable[pd.Series], index: pd.Index, notation: ProbabilityNotation = PARENTHESES
) -> pd.Series:
    """The cells for categorical columns of peptides with probabilities after their residues."""
    parts = [_no_sites()]
    for column in columns:
        codes, texts = coded(column)
        sites = _annotated_sites(pa.array(texts, pa.string()), notation)
        parts.append(_by_row(sites, codes, len(texts)))
    return localisation_cells(pd.concat(parts), index)


def from_lists(pairs: Iterable[tuple[pd.Series, pd.Series]], index: pd.Index) -> pd.Series:
    """The cells for pairs of columns, which list positions (`2;4`) and their probabilities."""
    parts = [_no_sites()]
    for pair in pairs:
        lists = [pc.split_pattern(pa.array(c.astype("str"), pa.string()), ";") for c in pair]
        rows = np.flatnonzero(pc.equal(*map(pc.list_value_length, lists)))
        positions, probabilities = (items.take(rows) for items in lists)
        sites = {
            "row": rows[np.asarray(pc.list_parent_indices(positions))],
            "position": _as_numbers(pc.list_flatten(positions)),
            "probability": _as_numbers(pc.list_flatten(probabilities)),
        }
        parts.append(pd.DataFrame(sites).dropna().astype({"position": int}))
    return localisation_cells(pd.concat(parts), index)


def from_peptidoform_confidence(sequences: pd.Series, confidence: pd.Series) -> pd.Series:
    """The probability that all of a peptide's sites are right, as a lower bound for each."""
    codes, texts = coded(sequences)
    modified = [(n, at) for n, text in enumerate(texts) if "[" in text for at in _sites(text)]
    sites = pd.DataFrame(modified, columns=["row", "position"], dtype=int)
    sites = _by_row(sites, codes, len(texts))
    sites["probability"] = confidence.to_numpy()[sites["row"]]
    return localisation_cells(sites, sequences.index)


def annotated_by_openms(sequence: str, params: Mapping[str, str]) -> str:
    """A hit's ProForma in the notation `PARENTHESES`; empty if its parameters score no site.

    LuciPHOr gives a peptide's local false localisation rate. PhosphoScoring gives each phosphate
    in turn an Ascore, -10 log10 of the probability of error (Beausoleil et al. 2006).
    """
    if "Luciphor_local_flr" in params:
        sites = dict.fromkeys(_sites(sequence), 1 - float(params["Luciphor_local_flr"]))
    elif "AScore_1" in params:
        scores = (params.get(f"AScore_{n}", "nan") for n in range(1, len(sequence)))
        pairs = zip(_sites(sequence, _PHOSPHO), map(float, scores), strict=False)
        sites = {at: 1 - 10 ** (-max(score, 0) / 10) for at, score in pairs}
    else:
        return ""
    residues = enumerate(parse_proforma(sequence).residues, 1)
    return "".join(f"{r}({sites[at]:.4f})" if sites.get(at, -1) >= 0 else r for at, r in residues)


def annotated_by_mztab(listing: str) -> str:
    """The same for mzTab's `3[MS, MS:1001876, modification probability, 0.8]-UNIMOD:21`."""
    terms = re.findall(rf"(\d+)\[[^\]]*MS:100(1876|2380)[^\]]*, *{_NUMBER} *\]", listing)
    # MS:1002380 is the false localisation rate.
    sites = ((int(at), float(p) if term == "1876" else 1 - float(p)) for at, term, p in terms)
    return ";".join(f"{'X' * min(at, 999)}({probability:.4f})" for at, probability in sites)


def _sites(sequence: str, mass: float | None = None) -> list[int]:
    """The modified residues' positions; with a `mass` in daltons, those with that shift."""
    peptide = parse_proforma(sequence)
    return [
        at
        for at, shift in sorted(peptide.shifts.items())
        if 0 < at <= len(peptide.residues) and (mass is None or abs(shift - mass) < 0.02)
    ]


def _annotated_sites(texts: Any, notation: ProbabilityNotation) -> pd.DataFrame:
    listed = pc.split_pattern(pc.replace_substring_regex(texts, "[<>]", ""), ";")
    peptides = pc.replace_substring_regex(pc.list_flatten(listed), notation.probability, r"\1<\2>")
    peptides = pc.replace_substring_regex(peptides, notation.ignored, "")
    # Stretches of residues alternate with numbers, and a stretch comes first and last.
    split = pc.split_pattern(pc.replace_substring(peptides, ">", "<"), "<")
    pieces, owner = pc.list_flatten(split), np.asarray(pc.list_parent_indices(split))
    first = np.asarray(split.offsets)[owner]
    is_number = (np.arange(len(owner)) - first) % 2 == 1
    lengths = np.asarray(pc.utf8_length(pc.replace_substring_regex(pieces, "[^A-Z]+", "")))
    lengths = np.where(is_number, 0, lengths)
    before = np.cumsum(lengths) - lengths
    return pd.DataFrame(
        {
            "row": np.asarray(pc.list_parent_indices(listed))[owner[is_number]],
            "position": (before - before[first])[is_number],
            "probability": _as_numbers(pieces.filter(pa.array(is_number))) / notation.certain,
        }
    )


def _as_numbers(texts: Any) -> Floats:
    texts = pc.utf8_trim_whitespace(pc.replace_substring(texts, ",", "."))
    numbers = pc.if_else(pc.match_substring_regex(texts, f"^{_NUMBER}$"), texts, "nan")
    return np.asarray(numbers.cast(pa.float64()))


def _by_row(sites: pd.DataFrame, codes: Integers, distinct: int) -> pd.DataFrame:
    """Sites that are sorted by the distinct text that they are of, for each row with that text."""
    bounds = np.searchsorted(sites["row"], np.arange(distinct + 1))
    row, at = expand_ranges(bounds[codes], np.diff(bounds)[codes])
    return sites.iloc[at].assign(row=row)


def _no_sites() -> pd.DataFrame:
    empty = np.zeros(0, int)
    return pd.DataFrame({"row": empty, "position": empty, "probability": empty.astype(float)})
