"""What an accession's text says: its database key, and whether it marks a decoy or contaminant."""

import re

DECOY_PREFIX = re.compile(
    r"^(?:sp\||tr\|)?"
    r"(#*(?:decoy\d*[_:#-]*|(?:rev|reversed?|xxx|random|shuffled?)(?:[_:#-]+))|##"
    r"|(?-i:Rnd\d)(?=[a-z\d]))",  # RND3 and Rnd3 by themselves are a real protein
    re.IGNORECASE,
)
DECOY_SUFFIX = re.compile(r"([_:-](?:rev|reversed?|decoy))$", re.IGNORECASE)
_CONTAMINANT = re.compile(
    r"^(?:sp\||tr\|)?(?:con__?|cont(?:am(?:inant)?)?_|\[contaminant\]|crap[_-]?\d*[_|])"
    r"|_contaminant$",
    re.IGNORECASE,
)
_UNIPROT = re.compile(r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?")


def database_key(accession: str) -> str:
    """`P02769` for each of `P02769`, `P02769|ALBU_BOVIN` and `sp|P02769|ALBU_BOVIN`.

    A decoy's suffix is kept, so that it never shares its target's key.
    """
    fields = accession.split("|")
    if len(fields) == 1:
        return accession
    suffix = found[1] if (found := DECOY_SUFFIX.search(fields[-1])) and len(fields[-1]) else ""
    if fields[0] in ("sp", "tr") and fields[1]:
        return fields[1] + (suffix if len(fields) > 2 else "")
    return fields[0] + suffix if _UNIPROT.fullmatch(fields[0]) else accession


def has_decoy_mark(accession: str) -> bool:
    return bool(DECOY_PREFIX.search(accession) or DECOY_SUFFIX.search(accession))


def is_contaminant(accession: str) -> bool:
    """Whether the accession has one of the marks that contaminant databases use."""
    return bool(_CONTAMINANT.search(accession))
