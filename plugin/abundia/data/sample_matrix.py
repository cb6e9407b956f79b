"""An analysis as AnnData, the annotated matrix of scanpy and its relatives."""

from typing import Any

import pandas as pd

from abundia.data.design import samples_of
from abundia.data.quantities import Quantities
from abundia.errors import AbundiaError


def as_anndata(
    proteins: pd.DataFrame,
    quantities: Quantities,
    design: pd.DataFrame,
    comparison: pd.DataFrame | None,
) -> Any:
    try:
        from anndata import AnnData
    except ImportError as error:
        raise AbundiaError(
            "to_anndata needs the package anndata. Install it with 'pip install anndata'."
        ) from error

    samples = quantities.samples
    per_sample = [f"{kind}_{s}" for kind in ("abundance", "standard_error") for s in samples]
    errors = quantities.standard_error
    return AnnData(
        X=quantities.abundance.T.copy(),
        obs=_storable(samples_of(design).loc[samples]),
        var=_storable(proteins.drop(columns=per_sample, errors="ignore").set_index("accession")),
        layers={} if errors is None else {"standard_error": errors.T.copy()},
        uns={} if comparison is None else {"comparison": _storable(comparison)},
    )


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """With text as plain objects, which every release of anndata can write to a file."""
    texts = {name: object for name, dtype in table.dtypes.items() if dtype.kind == "O"}
    return table.astype(texts).set_axis(table.index.astype("str").astype(object))
