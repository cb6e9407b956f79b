"""Reading and writing FASTA."""

import re
from pathlib import Path

from abundia.data.database import Database
from abundia.data.journal import Journal, listed
from abundia.errors import IncompatibleInputError, InputCorruptError, InputEmptyError
from abundia.formats.files.encodings import read_text
from abundia.formats.files.outputs import open_output
from abundia.formats.files.streams import PathLike, read_head

_COMMENT = re.compile(r"\n[;#].*")
_ENTRY_START = re.compile(r"\n[ \t\ufeff]*>")
_FILLER = re.compile(r"[\s*\d.-]+")


def read_fasta(path: PathLike, journal: Journal | None = None) -> Database:
    """The entries of a FASTA file. An accession is its header's first word."""
    read_head(path)
    before, *entries = _ENTRY_START.split(_COMMENT.sub("", "\n" + read_text(path, journal)))
    if not entries:
        if not before.strip():
            raise InputEmptyError(f"{path}: the file is empty. Give the FASTA that was searched.")
        raise IncompatibleInputError(
            f"{path}: this is not FASTA, as no line starts with '>'. "
            "Give the protein database that was searched."
        )
    found: dict[str, dict[str, str]] = {}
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
        versions = found.setdefault(accession.rstrip(";") or accession, {})
        versions[sequence] = max(description.strip(), versions.get(sequence, ""))
    return _with_distinct_names(found, path, journal or Journal())


def _with_distinct_names(
    found: dict[str, dict[str, str]], path: PathLike, journal: Journal
) -> Database:
    """From each name's sequences and their descriptions. Every sequence gets a name of its own."""
    if divided := [name for name in found if ";" in name]:
        journal.warn(
            f"{path}: names such as {listed(divided, 2)} hold a semicolon, which separates "
            "proteins in search results and tables. They are read with a comma in its place. Add "
            "-remap to take the peptides' proteins from this file."
        )
    if reused := [name for name, versions in found.items() if len(versions) - ("" in versions) > 1]:
        journal.warn(
            f"{path}: the same name stands for different sequences, in {listed(reused, 3)}. The "
            "longest keeps the name, and the others get ~2, ~3 and so on. Search results cannot "
            "tell them apart; add -remap to take the peptides' proteins from this file."
        )
    accessions, descriptions, sequences = [], [], []
    for name, versions in found.items():
        longest_first = sorted(filter(None, versions), key=lambda text: (-len(text), text))
        for number, sequence in enumerate(longest_first or [""], 1):
            accessions.append(name.replace(";", ",") + (f"~{number}" if number > 1 else ""))
            descriptions.append(versions[sequence])
            sequences.append(sequence)
    return Database(Path(path).name, accessions, descriptions, sequences)


def write_fasta(database: Database, path: Path) -> None:
    with open_output(path) as file:
        entries = zip(database.accessions, database.descriptions, database.sequences, strict=True)
        for accession, description, sequence in entries:
            lines = (sequence[at : at + 60] for at in range(0, len(sequence), 60))
            file.write(f">{accession} {description}".rstrip() + "\n" + "\n".join(lines) + "\n")
