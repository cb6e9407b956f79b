"""Restoring the fixed modifications that a file neither lists nor shows in its masses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from abundia.data.journal import Journal, listed
from abundia.data.peptides import parse_proforma, with_fixed
from abundia.data.search import SearchedModification, SearchResult, parse_modification
from abundia.data.tables import coded, recoded
from abundia.errors import OptionError


def parse_fixed(texts: Iterable[str]) -> list[SearchedModification]:
    """The value of -fixed_modifications."""
    try:
        return [parse_modification(text, fixed=True) for text in texts if text.lower() != "none"]
    except ValueError as error:
        raise OptionError(
            f"-fixed_modifications: {error}. Give Unimod names or masses, each in quotes with "
            "its site, or 'none'."
        ) from error


def add_fixed(
    results: Sequence[SearchResult], fixed: Sequence[SearchedModification], journal: Journal
) -> list[SearchResult]:
    """Add each modification to the files of `fixed_unknown`, unless they show it anywhere.

    The files are judged together, so that targets and decoys are treated alike.
    """
    unsure = [result for result in results if result.fixed_unknown]
    peptides = {t: parse_proforma(t) for r in unsure for t in coded(r.psms["sequence"])[1]}
    bare, shown = set(), set()
    for peptide in peptides.values():
        for at in range(len(peptide.residues) + 2):
            if at in peptide.shifts:
                shown.add((peptide.site(at), round(peptide.shifts[at], 1)))
            else:
                bare.add(peptide.site(at))
    lacking = [m for m in fixed if m.site in bare and (m.site, round(m.mass, 1)) not in shown]
    if not lacking:
        return list(results)
    journal.warn(
        f"{listed((result.source for result in unsure), 2)}: fixed modifications are not listed, "
        f"so {listed(f'{m.mass:+.4f} on {m.site}' for m in lacking)} is assumed. "
        "If the search had others or none, say so with -fixed_modifications."
    )
    shifts = {m.site: m.mass for m in lacking}

    def completed(result: SearchResult) -> SearchResult:
        sequence = recoded(
            result.psms["sequence"], lambda texts: (with_fixed(peptides[t], shifts) for t in texts)
        )
        return replace(result, psms=result.psms.assign(sequence=sequence))

    return [completed(result) if result.fixed_unknown else result for result in results]
