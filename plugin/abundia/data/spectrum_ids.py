"""The scan number, run and charge in the identifiers of spectra and of matches."""

import re

import pandas as pd

from abundia.data.runs import run_name

# A native id, or a title as the TPP writes it: run, first scan, last scan and charge.
_SCAN = re.compile(r"\bscan(?:Id)?=(\d+)|^(?!Locus:)\S+\.(\d+)\.\d+\.\d{0,2}(?:\s|$|\.dta)")
# Only in rescoring tables, since a spectrum's title may end in such numbers by chance.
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
    )
)


def scan_number(identifier: str) -> int:
    """The scan number in a spectrum's native id or title; 0 if it has none."""
    match = _SCAN.search(identifier)
    return int(match[1] or match[2]) if match else 0


def scan_numbers(identifiers: pd.Series) -> pd.Series:
    """The scan number in each native id or title; NaN where it has none."""
    found = identifiers.str.extract(_SCAN.pattern).astype(float)
    return found[0].fillna(found[1])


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
    scan = scan_number(text)
    return default_run, scan, 0, f"scan={scan}" if scan else text
