"""Proteases and theoretical digestion."""

import re
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class Enzyme:
    """A protease that cuts after the residues `after` or before the residues `before`."""

    name: str
    after: str = ""
    before: str = ""
    not_before: str = ""

    @property
    def specific(self) -> bool:
        return bool(self.after or self.before)

    @cached_property
    def site(self) -> re.Pattern[str]:
        """Matches, with zero width, wherever the enzyme cuts."""
        rules = []
        if self.after:
            block = f"(?![{self.not_before}])" if self.not_before else ""
            rules.append(f"(?<=[{self.after}]){block}")
        if self.before:
            rules.append(f"(?=[{self.before}])")
        return re.compile("|".join(rules) or "(?!)")

    def digest(self, protein: str, missed: int = 0) -> list[tuple[int, int]]:
        """The (start, end) slices of all peptides with up to `missed` missed cleavages."""
        cuts = sorted({0, len(protein), *(cut.start() for cut in self.site.finditer(protein))})
        return [s for gap in range(missed + 1) for s in zip(cuts, cuts[gap + 1 :], strict=False)]


ENZYMES = {
    enzyme.name: enzyme
    for enzyme in (
        Enzyme("trypsin", after="KR", not_before="P"),
        Enzyme("trypsin/p", after="KR"),
        Enzyme("lys-c", after="K", not_before="P"),
        Enzyme("lys-c/p", after="K"),
        Enzyme("lys-n", before="K"),
        Enzyme("arg-c", after="R", not_before="P"),
        Enzyme("asp-n", before="D"),
        Enzyme("glu-c", after="DE", not_before="P"),
        Enzyme("v8-e", after="E", not_before="P"),
        Enzyme("chymotrypsin", after="FLWY", not_before="P"),
        Enzyme("nonspecific"),
    )
}
TRYPSIN = ENZYMES["trypsin"]
_SYNONYMS = {
    "stricttrypsin": "trypsin/p",
    "glutamylendopeptidase": "glu-c",
    "v8de": "glu-c",
    "unspecificcleavage": "nonspecific",
    "noenzyme": "nonspecific",
}


def find_enzyme(name: str) -> Enzyme | None:
    """The enzyme that a search engine's name stands for, if it is a known one."""
    letters = re.sub("[^a-z0-9]", "", name.lower())
    names = {re.sub("[^a-z0-9]", "", known): known for known in ENZYMES} | _SYNONYMS
    return ENZYMES.get(names.get(letters, ""))
