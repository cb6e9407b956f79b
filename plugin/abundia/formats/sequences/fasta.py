"""Reading and writing FASTA."""

import re
from pathlib import Path

from abundia.data.database import Database
from abundia.data.journal import Journal
from abundia.errors import IncompatibleInputError, InputCorruptError, InputEmptyError
from abundia.formats.files.encodings import read_text
from abundia.formats.files.outputs import open_output
from abundia.formats.files.streams import PathLike, read_head

_COMMENT = re.compile(r"^[;#].*$", re.MULTILINE)
_ENTRY_START = re.compile(r"^[ \t\ufeff]*>", re.MULTILINE)
_FILLER = re.compile(r"[\s*\d.-]+")


def read_fasta(path: PathLike, journal: Journal | None = None) -> Database:
    """The entries of a FASTA file. An accession is its header's first word."""
    read_head(path)
    before, *entries = _ENTRY_START.split(_COMMENT.sub("", read_text(path, journal)))
    if not entries:
        if not before.strip():
            raise InputEmptyError(f"{path}: the file is empty. Give the FASTA that was searched.")
        raise IncompatibleInputError(
            f"{path}: this is not FASTA, as no line starts with '>'. "
            "Give the protein database that was searched."
        )
    found: dict[str, tuple[int, str, str]] = {}
    for number, entry in enumerate(entries, 1):
        header, _, body = entry.partition("\n")
        accession, description = [*header.split(maxsplit=1), "", ""][:2]
        letters = body.replace("\n", "")
        sequence = (letters if letters.isalpha() else _FILLER.sub("", letters)).upper()
        if not accession or (sequence and not (sequence.isascii() and sequence.isalpha())):
            raise InputCorruptError(
                f"{path}: entry {number} ('{accession}') has no name, or has characters that are "
                "not residues. Correct or remove it."
            )
        if not sequence and number == len(entries):
            raise InputCorruptError(
                f"{path}: the last entry ('{accession}') has no sequence, so the file seems "
                "truncated. Copy it again, or remove that entry."
            )
        # Of entries with one accession the longest is kept, whatever their order.
        candidate = len(sequence), sequence, description.strip()
        found[accession] = max(candidate, found.get(accession, candidate))
    _, sequences, descriptions = zip(*found.values(), strict=True)
    return Database(Path(path).name, list(found), list(descriptions), list(sequences))


def write_fasta(database: Database, path: Path) -> None:
    with open_output(path) as file:
        entries = zip(database.accessions, database.descriptions, database.sequences, strict=True)
        for accession, description, sequence in entries:
            lines = (sequence[at : at + 60] for at in range(0, len(sequence), 60))
            file.write(f">{accession} {description}".rstrip() + "\n" + "\n".join(lines) + "\n")
