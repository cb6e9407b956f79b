"""The run, scan and charge that search engines pack into a match's identifier."""

import re

import pandas as pd

from abundia.data.runs import run_name

_FORMS = tuple(
    re.compile(form)
    for form in (
        # Crux gives each spectra file a number, and not its name.
        r"(?:target|decoy)_(?P<file>\d+)_(?P<scan>\d+)_(?P<charge>\d{1,2})_\d+",
        # MS-GF+: result, rank, scan, charge, rank.
        r"(?P<run>.+)_SII_\d+_\d+_(?P<scan>\d+)_(?P<charge>\d{1,2})_\d+",
        # MSFragger and the TPP: first scan, last scan, charge, and perhaps a rank.
        r"(?P<run>.+)\.(?P<scan>\d+)\.\d+\.(?P<charge>\d{1,2})(?:_\d+|\.dta)?",
        # Comet and X!Tandem: scan, charge, rank.
        r"(?P<run>.+)_(?P<scan>\d+)_(?P<charge>\d{1,2})_\d+",
        r".*\bscan=(?P<scan>\d+).*",
    )
)


def spectrum_columns(ids: pd.Series, default_run: str) -> pd.DataFrame:
    """`run`, `scan`, `charge` and `spectrum`. An identifier of no known form is the `spectrum`."""
    rows = [_unpacked(text, default_run) for text in ids.tolist()]
    table = pd.DataFrame(rows, ids.index, ["run", "scan", "charge", "spectrum"])
    return table.astype({"run": "category", "scan": float, "charge": float, "spectrum": "str"})


def _unpacked(text: str, default_run: str) -> tuple[str, int, int, str]:
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            run = run_name(parts.get("run", "")) or default_run
            if number := int(parts.get("file", 0)):
                run = f"{run}_{number + 1}"
            scan = int(parts["scan"])
            return run, scan, int(parts.get("charge", 0)), f"scan={scan}"
    return default_run, 0, 0, text
