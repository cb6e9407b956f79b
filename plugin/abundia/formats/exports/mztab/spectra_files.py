"""The PSI-MS terms for the format of a run's spectra file, and for that of its spectra's ids."""

import re

_FORMATS = {"mzml": "MS:1000584", "mzxml": "MS:1000566", "mgf": "MS:1001062", "ms2": "MS:1001466"}
_EXTENSION = re.compile(r"\.(\w+)(?:\.gz)?$")
_THERMO_RAW, _THERMO_IDS, _NO_NATIVE_IDS = "MS:1000563", "MS:1000768", "MS:1000824"
# By the keys in an id. Bruker's BAF and Agilent's YEP files have `scan` alone too.
_ID_FORMATS = {
    "controllerType controllerNumber scan": _THERMO_IDS,
    "function process scan": "MS:1000769",
    "sample period cycle experiment": "MS:1000770",
    "index": "MS:1000774",
    "file": "MS:1000775",
    "scan": "MS:1000776",
    "spectrum": "MS:1000777",
    "source start end": "MS:1000929",
    "jobRun spotLabel spectrum": "MS:1001480",
    "scanId": "MS:1001508",
    "query": "MS:1001528",
    "frame scan": "MS:1002818",
    "merged frame scanStart scanEnd": "MS:1002818",
    "frame": "MS:1003283",
}


def format_terms(location: str, example_id: str, stated: tuple[str, str]) -> tuple[str, str] | None:
    """The two accessions: as the file `stated` them, else by its name and by one of its ids."""
    keys = " ".join(re.findall(r"(\w+)=", example_id))
    id_format = stated[1] or _ID_FORMATS.get(keys, _NO_NATIVE_IDS)
    extension = match[1] if (match := _EXTENSION.search(location.lower())) else ""
    thermo = _THERMO_RAW if extension == "raw" and id_format == _THERMO_IDS else ""
    file_format = stated[0] or _FORMATS.get(extension, thermo)
    return (file_format, id_format) if file_format else None
