"""The formats of experimental designs. A reader takes the path, the layout and the journal."""

from abundia.formats.files.catalogue import TABLE_EXTENSIONS, Catalogue, Format

OWN_DESIGN = Format(
    "Abundia's table",
    "designs.own:read_own_design",
    TABLE_EXTENSIONS,
    columns=("run", "sample", "condition"),
)
# It has no header.
MANIFEST = Format("FragPipe's manifest", "designs.fragpipe:read_manifest", ("fp-manifest",))
DESIGNS = Catalogue(
    "an experimental design",
    (
        OWN_DESIGN,
        Format("OpenMS's design", "designs.openms:read_openms", columns=("spectrafilepath",)),
        Format("SDRF", "designs.sdrf:read_sdrf", columns=("sourcename|commentdatafile",)),
        Format(
            "MSstats's annotation",
            "designs.msstats:read_annotation",
            columns=("condition", "bioreplicate", "run|rawfile|filename"),
        ),
        Format(
            "FragPipe's annotation",
            "designs.fragpipe:read_experiments",
            columns=("file|samplename", "sample", "condition", "!channel"),
        ),
        Format(
            "FragPipe's annotation of labelled data",
            columns=("channel", "sample", "condition"),
            refusal="and Abundia quantifies label-free data only.",
        ),
        MANIFEST,
    ),
)
