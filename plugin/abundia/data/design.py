"""The experimental design: which runs make which sample, in which condition."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.data.runs import find_run, run_key
from abundia.data.tables import Column, Schema, conform
from abundia.errors import IncompatibleInputError, InputCorruptError, InputEmptyError

DESIGN = Schema(
    "design",
    (
        Column("run", "text", required=True, filled=True),
        Column("sample", "text", required=True, filled=True),
        Column("condition", "text", required=True, filled=True),
        Column("fraction", "text"),
        Column("batch", "text"),
    ),
)


def conform_design(table: pd.DataFrame, source: str) -> pd.DataFrame:
    """A design with all five columns as text, one row per run, sorted by sample.

    Runs of one sample are fractions where `fraction` differs, else technical replicates.
    """
    design = conform(table, DESIGN, source)
    if design.empty:
        raise InputEmptyError(f"{source}: the design lists no run. Add one row per run.")
    absent = {name: "" for name in ("fraction", "batch") if name not in design}
    design = design.assign(**absent)[[column.name for column in DESIGN.columns]]
    for name in ("sample", "condition", "fraction", "batch"):
        # Names that look alike are alike, whichever way their accents and spaces are stored.
        design[name] = design[name].str.normalize("NFC").str.replace(r"\s+", " ", regex=True)
    folders = design["run"].str.replace(r"[^/\\]*$", "", regex=True)
    repeated = (folders + design["run"].map(run_key)).duplicated()
    if repeated.any():
        row = int(repeated.argmax())
        raise InputCorruptError(
            f"{source}: the run '{design['run'][row]}' is listed again in data row {row + 1}. "
            "List each run once."
        )
    conditions = design.groupby("sample")["condition"].unique()
    for sample, names in conditions[conditions.map(len) > 1].items():
        raise InputCorruptError(
            f"{source}: the sample '{sample}' is in the conditions {listed(names)}. "
            "Give each sample one condition, and different samples different names."
        )
    return design.sort_values(["sample", "fraction", "run"], ignore_index=True)


def default_design(runs: Sequence[str]) -> pd.DataFrame:
    """Each run as its own sample and condition."""
    names = sorted(runs)
    columns = {"run": names, "sample": names, "condition": names, "fraction": "", "batch": ""}
    return pd.DataFrame(columns)


def match_design(
    design: pd.DataFrame, runs: Sequence[str], source: str, journal: Journal
) -> pd.DataFrame:
    """The design with its runs spelled as in the data. Runs without data stay, with a warning."""
    keys = design["run"].map(run_key)
    by_key = keys.map(_runs_by_key(runs, set(keys), source, journal))
    matched = design["run"].where(design["run"].isin(runs), by_key)
    if (twice := matched.duplicated(keep=False) & matched.notna()).any():
        raise IncompatibleInputError(
            f"{source}: the rows {listed(design['run'][twice])} name the same run, as folders and "
            "extensions are ignored. Give each run a name of its own, in the data too."
        )
    if unknown := sorted(set(runs) - set(matched)):
        raise IncompatibleInputError(
            f"{source}: the design has no row for the run {listed(unknown)}; it lists "
            f"{listed(design['run'])}. Add the run, or give the design of this experiment."
        )
    if matched.hasnans:
        journal.warn(f"{source}: no data for the run {listed(design['run'][matched.isna()])}.")
    conditions = design["condition"].drop_duplicates().sort_values()
    if (alike := conditions.str.casefold().str.strip(".").duplicated(keep=False)).any():
        journal.warn(
            f"{source}: the conditions {listed(conditions[alike])} count as different. "
            "If they are one, spell them alike."
        )
    fractions = design.groupby("sample")["fraction"].nunique()
    if (short := fractions < fractions.max()).any():
        journal.warn(
            f"{source}: the sample {listed(fractions.index[short])} has fewer fractions than "
            "others, so its sums lack what eluted in the rest."
        )
    design = design.assign(run=matched.fillna(design["run"]))
    return design.sort_values(["sample", "fraction", "run"], ignore_index=True)


def _runs_by_key(
    runs: Sequence[str], keys: set[str], source: str, journal: Journal
) -> dict[str, str]:
    """The run of each of the design's `keys`. One that fits two runs loosely gets neither."""
    found = {run_key(run): run for run in runs if run_key(run) in keys}
    loose = {run: find_run([run], keys) for run in runs if run_key(run) not in keys}
    claims = Counter(loose.values())
    taken = {
        key: run for run, key in loose.items() if key and key not in found and claims[key] == 1
    }
    if taken:
        pairs = (f"{key} for {run}" for key, run in sorted(taken.items()))
        journal.info(f"{source}: took the row {listed(pairs, 3)}.")
    return found | taken


def samples_of(design: pd.DataFrame) -> pd.DataFrame:
    """The `condition` and `batch` of each sample, indexed by sample in sorted order."""
    return design.groupby("sample")[["condition", "batch"]].first()
