"""The ports that several nodes share."""

from abundia_nodes.declaration import Port

# Readers go by content. These lists only decide which edges a workflow editor allows: TOPPAS
# looks at the last extension alone (x.pep.xml), and renames tables to .unknown.
TABLE = ("tsv", "csv", "txt", "xlsx", "gz", "unknown")
SEARCH_RESULTS = ("idXML", "pepXML", "mzid", "pout", "xml", *TABLE)


def search_results(name: str) -> Port:
    description = (
        "Search results: idXML, pepXML, mzIdentML, or the PSM tables of Abundia, Percolator, "
        "mokapot, Sage, FragPipe or MaxQuant."
    )
    return Port(name, description, SEARCH_RESULTS, required=True, many=True)


SPECTRA = Port(
    "in",
    "Spectra. Without them, ions get spectral counts only.",
    ("mzML", "mzXML", "gz"),
    many=True,
)
ION_TABLES = Port(
    "in",
    "Ion tables: Abundia's, MaxQuant's evidence.txt or peptides.txt, MSstats's long format, "
    "or consensusXML or featureXML with identifications.",
    (*TABLE, "consensusXML", "featureXML"),
    required=True,
    many=True,
)
GROUPS = Port("groups", "Protein groups from 'infer'; the accepted ones are used.", TABLE)
FASTA = Port(
    "fasta", "The protein database that was searched.", ("fasta", "fa", "faa", "fas", "gz")
)
DESIGN = Port(
    "design",
    "Experimental design: Abundia's table, OpenMS's, or SDRF. Without one, each run is its own "
    "sample.",
    TABLE,
)
MZTAB = Port("out", "The results as mzTab 1.0.0.", ("mzTab",))
PROTEINS = Port("out_proteins", "Table of protein groups.", ("tsv",))
