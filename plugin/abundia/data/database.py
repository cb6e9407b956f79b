"""The protein sequences that were searched."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from abundia.data.accessions import database_key
from abundia.data.arrays import Integers


@dataclass(frozen=True)
class Database:
    """A FASTA file's entries. Sequences are upper case letters only."""

    name: str
    accessions: list[str]
    descriptions: list[str]
    sequences: list[str]

    @cached_property
    def _positions(self) -> dict[str, int]:
        exact = {accession: at for at, accession in enumerate(self.accessions)}
        return {database_key(accession): exact[accession] for accession in sorted(exact)} | exact

    def find(self, accessions: Iterable[str]) -> Integers:
        """Each accession's position among the entries, or -1."""
        known = self._positions
        found = [known[a] if a in known else known.get(database_key(a), -1) for a in accessions]
        return np.array(found, dtype=np.intp)

    def sequences_of(self, accessions: Iterable[str]) -> list[str]:
        """Each accession's sequence; empty where the database lacks it."""
        return [self.sequences[at] if at >= 0 else "" for at in self.find(accessions)]

    def descriptions_of(self, accessions: Iterable[str]) -> list[str]:
        """Each accession's description; empty where the database lacks it."""
        return [self.descriptions[at] if at >= 0 else "" for at in self.find(accessions)]
