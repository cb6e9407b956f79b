"""Adding up the features of one ion."""

import pandas as pd

_ION = ["run", "sequence", "charge"]


def one_row_per_ion(parts: pd.DataFrame, summed: list[str]) -> pd.DataFrame:
    """The `summed` columns added up over an ion's rows; its strongest row gives the others."""
    # Sorting by everything fixes both the strongest on a tie, and the rounding of the sums.
    order = ["intensity", *(name for name in parts if name not in ("intensity", *_ION))]
    grouped = parts.sort_values(order, ascending=False).groupby(_ION, dropna=False)
    rules = {name: "sum" if name in summed else "first" for name in order}
    return grouped.agg(rules).reset_index()
