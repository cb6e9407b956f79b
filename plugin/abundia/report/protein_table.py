"""The data of the report's protein table."""

from itertools import islice
from typing import Any

import pandas as pd

from abundia.data.analysis import Analysis, reported_groups
from abundia.data.design import samples_of

# The table is for browsing; the files hold everything.
_MOST_CONDITIONS = 12
_MOST_PAIRS = 6
_LONGEST_TEXT = 150


def protein_table(analysis: Analysis) -> dict[str, Any]:
    """Column titles and rows of text, numbers and None. The second column is only searched."""
    groups, database = reported_groups(analysis), analysis.details.provenance.database
    leaders = groups["accession"]
    members = groups["members"].where(groups["members"] != leaders, "").str[:_LONGEST_TEXT]
    texts = {"Protein": leaders.tolist(), "Members": members.tolist()}
    if database:
        texts["Description"] = [
            text.partition(" OS=")[0][:_LONGEST_TEXT] for text in database.descriptions_of(leaders)
        ]
    numbers = [
        (title, groups[name])
        for title, name in (("Probability", "probability"), ("q-value", "q_value"))
        if name in groups and groups[name].notna().any()
    ]
    note = ""
    if (quantities := analysis.details.quantities) and analysis.design is not None:
        condition = samples_of(analysis.design)["condition"].to_numpy()
        means = pd.DataFrame(quantities.abundance.T).groupby(condition).mean()
        numbers += [(f"Mean in {name}", row) for name, row in means[:_MOST_CONDITIONS].iterrows()]
        note = "More conditions are in the tables." if len(means) > _MOST_CONDITIONS else ""
    if analysis.comparison is not None:
        pairs = analysis.comparison.groupby(["case", "control"], sort=False)
        for (case, control), rows in islice(pairs, _MOST_PAIRS):
            numbers.append((f"log2 {case} / {control}", rows["log2_fold_change"]))
            numbers.append((f"q {case} / {control}", rows["q_value"]))
        note = "More comparisons are in the tables." if pairs.ngroups > _MOST_PAIRS else note
    cells = [[_cell(value) for value in column.tolist()] for _, column in numbers]
    return {
        "titles": [*texts, *(title for title, _ in numbers)],
        "texts": len(texts),
        "rows": list(zip(*texts.values(), *cells, strict=True)),
        "note": note,
    }


def _cell(value: float) -> str | None:
    """As JavaScript's Number reads it, to three digits; JSON has no infinity."""
    return None if value != value else f"{value:.3g}".replace("inf", "Infinity")
