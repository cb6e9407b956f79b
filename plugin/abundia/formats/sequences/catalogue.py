"""The formats of protein sequences."""

from abundia.formats.files.catalogue import Catalogue, Format

DATABASES = Catalogue(
    "protein sequences",
    (Format("FASTA", "sequences.fasta:read_fasta", ("fasta", "fa", "faa", "fas", "gz")),),
)
