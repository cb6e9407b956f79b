"""The formats of spectra."""

from abundia.formats.files.catalogue import Catalogue, Format

MZML = Format("mzML", "spectra.reading:read_spectra", ("mzML", "gz"), ("mzML", "indexedmzML"))
MZXML = Format("mzXML", "spectra.reading:read_spectra", ("mzXML", "gz"), ("mzXML",))
PEAK_LIST = Format(
    "text with m/z and intensity", "spectra.peak_lists:read_peak_list", ("tsv", "csv", "txt", "gz")
)
RUNS = Catalogue("LC-MS runs", (MZML, MZXML))
MALDI_SPECTRA = Catalogue("MALDI spectra", (MZML, MZXML, PEAK_LIST))
