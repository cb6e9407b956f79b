"""What inputs say about a protein beside its accession."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Annotation(NamedTuple):
    """Either may be empty. `description` may be the whole rest of a FASTA header."""

    gene: str = ""
    description: str = ""


def merged(sources: Iterable[Mapping[str, Annotation]]) -> dict[str, Annotation]:
    """All annotations by accession. Where they differ, the order of the sources has no say."""
    found: dict[str, Annotation] = {}
    for source in sources:
        for accession, annotation in source.items():
            found[accession] = max(annotation, found.get(accession, annotation))
    return found
