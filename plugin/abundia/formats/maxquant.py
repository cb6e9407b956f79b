"""Reading MaxQuant's tables: evidence.txt as PSMs or ions, msms.txt and peptides.txt."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.labels import labelled_error
from abundia.data.peptides import PROTON
from abundia.data.runs import run_name
from abundia.data.search import SearchResult, SearchSettings
from abundia.errors import IncompatibleInputError
from abundia.formats.layouts import Layout
from abundia.formats.stated_masses import complete_sequences
from abundia.formats.streams import PathLike
from abundia.formats.tool_tables import (
    MINUTE,
    each,
    names,
    numbers,
    one_row_per_ion,
    read_fields,
    search_result,
)

EVIDENCE_COLUMNS = ("modifiedsequence", "rawfile", "charge", "proteins")
PEPTIDES_COLUMNS = ("sequence", "proteins", "leadingrazorprotein")
_PROTEINS = {
    "proteins": names("proteins"),
    "leading": names("leadingproteins", "leadingrazorprotein"),
    "reverse": names("reverse", "decoy"),
}
_EVIDENCE = _PROTEINS | {
    "sequence": names("modifiedsequence", filled=True),
    "file": names("rawfile", filled=True),
    "type": names("type"),
    "charge": numbers("charge"),
    "mass": numbers("mass"),
    "mz": numbers("mz"),
    "minutes": numbers("retentiontime"),
    "pep": numbers("pep"),
    "andromeda": numbers("score"),
    "scan": numbers("msmsscannumber", "scannumber"),
    "spectral_count": numbers("msmscount"),
    "intensity": numbers("intensity"),
}
_SIGNALS = (r"intensity[ .](.+)", r"lfq[ .]intensity[ .](.+)")


def read_evidence_psms(path: PathLike, layout: Layout, journal: Journal) -> SearchResult:
    """A PSM for each row that was identified by MS/MS: its best scan."""
    table = _read_evidence(path, layout, journal)
    if matched := int(table["matched"].sum()):
        journal.info(f"{path}: left out {matched:,} rows matched between runs, which are no PSMs.")
    table = table[~table["matched"]]
    scan = table["scan"].fillna(0).clip(lower=0).astype("int64")
    psms = table.assign(scan=scan, spectrum=("scan=" + scan.astype("str")).where(scan > 0, ""))
    scores = {"PEP": table["pep"].clip(upper=1), "Andromeda score": table["andromeda"]}
    if label := _label(layout):
        journal.warn(f"{path}: the data are labelled ({label}), and cannot be quantified.")
    return search_result(path, psms, scores, SearchSettings("MaxQuant", label=label))


def read_evidence_ions(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """The targets' features, summed by run, peptide and charge."""
    _check_label_free(path, layout)
    if not layout.has("intensity"):
        raise IncompatibleInputError(
            f"{path}: this MaxQuant table has no Intensity column. Give evidence.txt, or make an "
            "ion table of it with 'abundia extract'."
        )
    table = _without_decoys(_read_evidence(path, layout, journal), path, journal)
    # A feature that two rows claim is counted once.
    again = table.duplicated(["run", "sequence", "charge", "retention_time", "intensity"])
    parts = table[["run", "sequence", "charge", "proteins", "spectral_count"]].assign(
        intensity=table["intensity"].where(~again),
        identified=np.where(table["matched"], 0, table["intensity"] > 0),
        retention_time=table["retention_time"],
        mz=table["mz"],
    )
    ions = one_row_per_ion(parts, ["intensity", "spectral_count", "identified"])
    measured = [ions.pop("identified") > 0, ions["intensity"] > 0]
    return ions.assign(status=np.select(measured, ["fitted", "transferred"], "no_signal"))


def read_peptides(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """An ion without charge or modifications for each peptide, and a run for each experiment."""
    _check_label_free(path, layout)
    runs = _experiments(path, layout)
    # Headers go by position here, as `a-1` and `a_1` have one bare name.
    keys = [f"#{at}" if at in runs else name for at, name in enumerate(layout.names)]
    layout = replace(layout, names=keys)
    signals = {f"#{at}": numbers(f"#{at}") for at in runs}
    fields = _PROTEINS | {"sequence": names("sequence", filled=True)} | signals
    table = _with_proteins(read_fields(path, layout, fields, journal))
    table = _without_decoys(table, path, journal)
    values = table[list(signals)].to_numpy()
    row, column = np.nonzero(values != 0)
    ions = table[["sequence", "proteins"]].iloc[row]
    run = pd.Categorical(list(runs.values()))[column]
    return ions.assign(run=run, intensity=values[row, column]).dropna(subset="intensity")


def _read_evidence(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    table = _with_proteins(read_fields(path, layout, _EVIDENCE, journal))
    mass = table["mass"].fillna((table["mz"] - PROTON) * table["charge"])
    return table.assign(
        run=each(table["file"], run_name),
        sequence=complete_sequences(table["sequence"], mass, path, journal),
        retention_time=table["minutes"] * MINUTE,
        matched=table["type"].astype("str").str.upper().str.contains("MATCH"),
    )


def _with_proteins(table: pd.DataFrame) -> pd.DataFrame:
    """Decoy rows have an empty Proteins cell, and name theirs among the leading ones."""
    stated, leading = table["proteins"].astype("str"), table["leading"].astype("str")
    proteins = stated.where(stated != "", leading).astype("category")
    decoy = each(table["reverse"], str.lower).isin(["+", "true", "1"])
    return table.assign(proteins=proteins, decoy=decoy)


def _without_decoys(table: pd.DataFrame, path: PathLike, journal: Journal) -> pd.DataFrame:
    if decoys := int(table["decoy"].sum()):
        journal.info(f"{path}: left out {decoys:,} decoy rows.")
    return table[~table["decoy"]]


def _experiments(path: PathLike, layout: Layout) -> dict[int, str]:
    """By column: plain intensities, else MaxQuant's normalised ones, else the total."""
    for signal in _SIGNALS:
        matches = (re.fullmatch(signal, cell.strip(), re.IGNORECASE) for cell in layout.spelled)
        if runs := {at: match[1].strip() for at, match in enumerate(matches) if match}:
            return runs
    if not layout.has("intensity"):
        raise IncompatibleInputError(
            f"{path}: this MaxQuant table has no Intensity column. Give the whole peptides.txt."
        )
    return {layout.names.index("intensity"): run_name(str(path))}


def _label(layout: Layout) -> str:
    for name, spelled in zip(layout.names, layout.spelled, strict=True):
        if name.startswith("reporterintensity") or name in ("ratiohl", "labelingstate"):
            return f"it has the column '{spelled.strip()}'"
    return ""


def _check_label_free(path: PathLike, layout: Layout) -> None:
    if label := _label(layout):
        raise labelled_error(str(path), label)
