"""The formats of search results.

A reader of XML takes the path; one of a table also its layout and the journal.
"""

from abundia.formats.files.catalogue import TABLE_EXTENSIONS, Catalogue, Format

OWN_PSMS = Format(
    "Abundia's PSM table",
    "searches.own:read_own_psms",
    TABLE_EXTENSIONS,
    columns=("run", "sequence", "proteins"),
)
SEARCHES = Catalogue(
    "search results",
    (
        Format("idXML", "searches.idxml:read_idxml", ("idXML",), roots=("IdXML",)),
        Format(
            "pepXML",
            "searches.pepxml:read_pepxml",
            ("pepXML", "xml"),  # TOPPAS sees only the last extension of x.pep.xml
            roots=("msms_pipeline_analysis",),
        ),
        Format(
            "mzIdentML 1.1 or later",
            "searches.mzidentml:read_mzidentml",
            ("mzid",),
            roots=("MzIdentML",),
        ),
        OWN_PSMS,
        Format(
            "MaxQuant's evidence.txt",
            "searches.maxquant:read_evidence_psms",
            columns=("modifiedsequence", "rawfile", "charge", "proteins"),
            tool="MaxQuant",
        ),
        Format(
            "FragPipe's psm.tsv",
            "searches.fragpipe:read_fragpipe",
            columns=("spectrum", "peptide", "charge", "assignedmodifications", "protein"),
            tool="FragPipe",
        ),
        Format(
            "Percolator's PSMs",
            "searches.percolator:read_percolator",
            ("pout",),
            columns=("psmid", "posteriorerrorprob", "peptide", "proteinids"),
            tool="Percolator",
        ),
        Format(
            "mokapot's PSMs",
            "searches.percolator:read_percolator",
            columns=("mokapotscore", "mokapotqvalue", "peptide"),
        ),
        Format(
            "mokapot's PSMs",
            "searches.percolator:read_percolator",
            columns=("specid|scannr", "score", "posteriorerrorprob", "peptide"),
        ),
        Format(
            "Crux's PSMs",
            "searches.percolator:read_percolator",
            columns=("scan", "spectrumprecursormz", "sequence", "proteinid"),
        ),
        Format(
            "MS2Rescore's PSMs",
            "searches.percolator:read_percolator",
            columns=("peptidoform", "spectrumid", "score"),
        ),
        Format(
            "Sage's results",
            "searches.sage:read_sage",
            columns=(
                *("peptide", "proteins", "filename", "scannr", "label|isdecoy"),
                "sagediscriminantscore|discriminantscore",
            ),
            tool="Sage",
        ),
        Format(
            "mzTab", "searches.mztab:read_mztab_psms", ("mzTab",), columns=("mtd", "mztabversion")
        ),
    ),
)
