"""The formats of measured ions.

A reader of XML takes the path and the journal; one of a table the path, layout and journal.
"""

from abundia.formats.files.catalogue import TABLE_EXTENSIONS, Catalogue, Format

OWN_IONS = Format(
    "Abundia's ion table",
    "ions.own:read_own_ions",
    TABLE_EXTENSIONS,
    columns=("run", "sequence", "proteins"),
)
ION_TABLES = Catalogue(
    "measured ions",
    (
        OWN_IONS,
        Format(
            "MaxQuant's evidence.txt",
            "ions.maxquant:read_evidence_ions",
            columns=("modifiedsequence", "rawfile", "charge", "proteins"),
            tool="MaxQuant",
        ),
        Format(
            "MaxQuant's peptides.txt",
            "ions.maxquant:read_peptides",
            columns=("sequence", "proteins", "leadingrazorprotein"),
        ),
        Format(
            "MSstats's long format",
            "ions.msstats:read_msstats",
            columns=("proteinname", "run", "intensity"),
        ),
        Format(
            "consensusXML",
            "ions.openms_features:read_consensusxml",
            ("consensusXML",),
            roots=("consensusXML",),
        ),
        Format(
            "featureXML",
            "ions.openms_features:read_featurexml",
            ("featureXML",),
            roots=("featureMap",),
        ),
    ),
)
