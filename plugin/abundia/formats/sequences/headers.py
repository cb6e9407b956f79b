"""The gene and the protein's name in the description of a FASTA header."""

import re
from contextlib import suppress

from abundia.data.annotations import Annotation

# pyteomics's patterns backtrack, and real headers are far shorter.
_LONGEST = 1000
_FLAVOURS = (
    (re.compile(r" (?:OS|GN)="), "uniprot"),
    (re.compile(r" n=\d+ Tax="), "uniref"),
    (re.compile(r" \[[A-Z][a-z]+ [^][=]+\]$"), "ncbi"),
)
_GENE = re.compile(
    r"(?:\b(?:GN|Gene_Symbol|GName|gene_name)=|\bgene_symbol:|\[gene=|\| ?Symbols?: ?)([^\s\],|]+)"
)
_ENSEMBL = re.compile(r"\bdescription:(.*?)(?: \[Source:.*)?$")


def parse_description(description: str) -> Annotation:
    """For the text after the accession: UniProt's, UniRef's, NCBI's, Ensembl's, or any."""
    if not description:
        return Annotation()
    from pyteomics import fasta
    from pyteomics.auxiliary import PyteomicsError

    text, fields = description[:_LONGEST].strip(), {}
    # Databases with decoys or contaminants alter the accessions, so a plain one stands in.
    if flavour := next((name for sign, name in _FLAVOURS if sign.search(text)), None):
        with suppress(PyteomicsError):
            fields = fasta.parse(f"sp|X|X_X {text}", flavour)
    name = fields.get("name") or fields.get("cluster") or fields.get("description")
    if not name:
        name = ensembl[1] if (ensembl := _ENSEMBL.search(text)) else text.partition(" OS=")[0]
    gene = fields.get("GN") or (match[1] if (match := _GENE.search(text)) else "")
    return Annotation(gene.strip(), name.strip())
