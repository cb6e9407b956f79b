"""Reading ions from MaxQuant's evidence.txt and peptides.txt."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from abundia.data.journal import Journal
from abundia.data.labels import labelled_error
from abundia.data.runs import run_name
from abundia.errors import IncompatibleInputError
from abundia.formats.files.fields import names, numbers, read_fields
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike
from abundia.formats.ions.summing import one_row_per_ion
from abundia.formats.searches.maxquant import PROTEIN_FIELDS, label_of, read_evidence, with_proteins

_SIGNALS = (r"intensity[ .](.+)", r"lfq[ .]intensity[ .](.+)")


def read_evidence_ions(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """The targets' features, summed by run, peptide and charge."""
    _check_label_free(path, layout)
    if not layout.has("intensity"):
        raise IncompatibleInputError(
            f"{path}: this MaxQuant table has no Intensity column. Give evidence.txt, or make an "
            "ion table of it with 'abundia extract'."
        )
    table = _without_decoys(read_evidence(path, layout, journal), path, journal)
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
    fields = PROTEIN_FIELDS | {"sequence": names("sequence", filled=True)} | signals
    table = with_proteins(read_fields(path, layout, fields, journal))
    table = _without_decoys(table, path, journal)
    values = table[list(signals)].to_numpy()
    row, column = np.nonzero(values != 0)
    ions = table[["sequence", "proteins"]].iloc[row]
    run = pd.Categorical(list(runs.values()))[column]
    return ions.assign(run=run, intensity=values[row, column]).dropna(subset="intensity")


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


def _check_label_free(path: PathLike, layout: Layout) -> None:
    if label := label_of(layout):
        raise labelled_error(str(path), label)
