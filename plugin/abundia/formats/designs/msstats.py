"""Reading a design from MSstats's long format, or from its annotation file."""

import pandas as pd

from abundia.data.journal import Journal
from abundia.formats.files.fields import names, read_fields
from abundia.formats.files.layouts import Layout
from abundia.formats.files.streams import PathLike
from abundia.formats.ions.msstats import RUN_FIELDS, check_label_free, runs_of

_SAMPLES = {name: names(name, filled=True) for name in ("condition", "bioreplicate")}


def read_annotation(path: PathLike, layout: Layout, journal: Journal) -> pd.DataFrame:
    """A design that is yet to be conformed, from the long format or from an annotation file."""
    table = read_fields(path, layout, RUN_FIELDS | _SAMPLES, journal)
    check_label_free(table, path, layout)
    table = table.assign(run=runs_of(table))[["run", "fraction", *_SAMPLES]].drop_duplicates()
    table = table.astype("str")
    condition, replicate = table["condition"], table.pop("bioreplicate")
    # In paired designs, one subject gives a sample to each condition.
    paired = (condition.groupby(replicate).nunique() > 1).any()
    return table.assign(sample=condition + "_" + replicate if paired else replicate)
