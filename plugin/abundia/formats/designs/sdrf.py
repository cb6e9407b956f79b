"""Reading the design of a label-free experiment from SDRF-Proteomics."""

import re

import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.data.labels import labelled_error
from abundia.data.runs import run_name
from abundia.errors import IncompatibleInputError
from abundia.formats.files.layouts import Layout, bare_name, read_rows
from abundia.formats.files.streams import PathLike

SDRF_COLUMNS = ("sourcename", "commentdatafile")
_TERM_NAME = re.compile(r"(?:^|;)\s*NT\s*=([^;]*)", re.IGNORECASE)
_UNSTATED = ("", "notavailable", "notapplicable")
_LABEL_FREE = ("labelfree", "labelfreesample", "unlabeled", "unlabeledsample", "acms1002038")


def read_sdrf(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """A design that is yet to be conformed: a source is a sample, and its factors the condition."""
    if not layout.has(*SDRF_COLUMNS):
        raise IncompatibleInputError(
            f"{path}: an SDRF needs the columns 'source name' and 'comment[data file]'. "
            "Add the one that is missing."
        )
    width = len(layout.names)
    rows = [(row + [""] * width)[:width] for row in read_rows(path, layout, journal)[1:]]
    cells = pd.DataFrame(rows, columns=layout.names, dtype="str")
    labels = {label for label in _terms(cells, "commentlabel") if label}
    if labelled := sorted(label for label in labels if bare_name(label) not in _LABEL_FREE):
        raise labelled_error(str(path), f"comment[label] is {listed(labelled, 3)}")
    methods = map(bare_name, _terms(cells, "commentproteomicsdataacquisitionmethod"))
    if any("independent" in name or name.startswith(("dia", "swath")) for name in methods):
        journal.warn(
            f"{path}: it describes data-independent acquisition (DIA). Abundia cannot extract "
            "from such spectra, but it can quantify a DIA tool's ion table with this design."
        )
    sample = _terms(cells, "sourcename")
    condition = _conditions(cells)
    if condition is None:
        journal.warn(f"{path}: it has no factor value, so each sample is its own condition.")
        condition = sample
    # One source may be treated in several ways, and each of them is a sample.
    split = condition.groupby(sample).transform("nunique") > 1
    batch = next((name for name in layout.names if name.endswith("batch")), "batch")
    columns = {
        "run": _terms(cells, "commentdatafile").map(run_name),
        "sample": sample.where(~split, sample + "_" + condition),
        "condition": condition,
        "fraction": _terms(cells, "commentfractionidentifier"),
        "batch": _terms(cells, batch),
    }
    return pd.DataFrame(columns)


def _terms(cells: pd.DataFrame, name: str) -> pd.Series:
    """The first column of a name, as names may repeat; empty where nothing is stated."""
    if name not in cells:
        return pd.Series("", cells.index, "str")
    terms = cells[[name]].iloc[:, 0].map(_term).astype("str")
    return terms.where(~terms.map(bare_name).isin(_UNSTATED), "")


def _term(cell: str) -> str:
    """`Trypsin` for `AC=MS:1001251;NT=Trypsin`."""
    return match[1].strip() if (match := _TERM_NAME.search(cell)) else cell


def _conditions(cells: pd.DataFrame) -> pd.Series | None:
    """The factor values that vary, joined by underscores."""
    factors = cells.loc[:, cells.columns.str.startswith("factorvalue")].map(_term)
    if factors.empty:
        return None
    varying = factors.loc[:, (factors.nunique() > 1).to_numpy()]
    rows = (factors if varying.empty else varying).to_numpy()
    return pd.Series(["_".join(filter(None, row)) for row in rows], cells.index, "str")
