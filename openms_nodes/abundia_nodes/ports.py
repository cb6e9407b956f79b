"""The ports that several nodes share."""

from abundia.formats.designs.catalogue import DESIGNS
from abundia.formats.files.catalogue import TABLE_EXTENSIONS
from abundia.formats.ions import catalogue as ions
from abundia.formats.searches.catalogue import SEARCHES
from abundia.formats.sequences.catalogue import DATABASES
from abundia.formats.spectra.catalogue import RUNS
from abundia_nodes.declaration import Port

# Readers go by content. Extensions only decide which edges a workflow editor allows.
TABLE = TABLE_EXTENSIONS


def search_results(name: str) -> Port:
    description = f"Search results: {SEARCHES.names}."
    return Port(
        name,
        description,
        SEARCHES.extensions,
        required=True,
        many=True,
        task_module="abundia.pipeline.search_files",
    )


SPECTRA = Port(
    "in",
    f"Spectra: {RUNS.names}. Without them, ions get spectral counts only.",
    RUNS.extensions,
    many=True,
    task_module="abundia.pipeline.run_tasks",
)
ION_TABLES = Port(
    "in",
    f"Measured ions or proteins: {ions.ION_TABLES.names}.",
    ions.ION_TABLES.extensions,
    required=True,
    many=True,
)
GROUPS = Port("groups", "Protein groups from 'infer'; the accepted ones are used.", TABLE)
FASTA = Port("fasta", "The protein database that was searched.", DATABASES.extensions)
DESIGN = Port(
    "design",
    f"Experimental design: {DESIGNS.names}. Without one, each run is its own sample.",
    DESIGNS.extensions,
)
MZTAB = Port("out", "The results as mzTab 1.0.0.", ("mzTab",))
OPENMS_DESIGN = Port(
    "out_design",
    "The design in OpenMS's format. pmultiqc needs it as experimental_design.tsv beside the mzTab.",
    ("tsv",),
)
PROTEINS = Port("out_proteins", "Table of protein groups.", ("tsv",))
