"""From an ion table to a normalised matrix of ions by samples."""

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats
from abundia.data.design import samples_of


def signal_matrix(
    ions: pd.DataFrame, design: pd.DataFrame, measure: str
) -> tuple[pd.DataFrame, Floats]:
    """The distinct ions and their signals: technical replicates averaged, fractions summed."""
    runs = design.set_index("run").loc[ions["run"].astype("str"), ["sample", "fraction"]]
    long = pd.concat([ions.reset_index(drop=True), runs.reset_index(drop=True)], axis=1)
    keys = ["sequence", "charge", "proteins", "sample"]
    combined = long.groupby([*keys, "fraction"])[measure].mean().groupby(keys).sum(min_count=1)
    wide = combined.unstack("sample").reindex(columns=samples_of(design).index)
    logs = np.log(wide)
    shared = logs[logs.count(axis=1) > 1]
    shift = shared.sub(shared.mean(axis=1), axis=0).median().fillna(0)
    return wide.index.to_frame(index=False), np.exp(logs - shift).to_numpy()
