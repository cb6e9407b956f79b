"""Which PSMs competed against decoys that are still there, and so may enter an FDR."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from abundia.data.journal import Journal, listed
from abundia.data.search import SearchResult

# With this many decoys expected at the others' rate, having none is no chance.
_EXPECTED_DECOYS = 10


def mark_competing(results: Sequence[SearchResult], journal: Journal) -> list[SearchResult]:
    """The results with `competing`, which is False for a file's run that lost its decoys."""
    counts = pd.concat(
        [r.psms.groupby("run", observed=True)["decoy"].agg(["sum", "size"]) for r in results],
        keys=range(len(results)),
    )
    lost = counts.index[_lost_decoys(counts)]
    if len(lost):
        names = (f"{run} in {results[at].source}" for at, run in lost)
        journal.warn(
            f"Unlike the others, the run {listed(names, 3)} has no decoys: its PSMs are accepted "
            "by probability, and protein q-values will be too low."
        )
    marked = list(results)
    for at, result in enumerate(results):
        stripped = result.psms["run"].isin([run for file, run in lost if file == at])
        marked[at] = replace(result, psms=result.psms.assign(competing=~stripped))
    return marked


def _lost_decoys(counts: pd.DataFrame) -> pd.Series:
    """For the numbers of decoys (`sum`) and of PSMs (`size`) by file and run."""
    runs, apart = counts.index.get_level_values(1), counts["sum"] == counts["size"]
    # The decoys of a separate search count for their run, or for any if none has their name.
    covered = (counts["sum"] > 0) | runs.isin(runs[apart]) | (~runs[apart].isin(runs[~apart])).any()
    rate = counts["sum"].sum() / max(counts["size"][covered].sum(), 1)
    return ~covered & (counts["size"] * rate > _EXPECTED_DECOYS)
