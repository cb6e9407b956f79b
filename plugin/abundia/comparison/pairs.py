"""Which pairs of conditions are compared, and the samples that take part."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from abundia.data.arrays import Integers
from abundia.data.journal import listed
from abundia.errors import IncompatibleInputError, OptionError
from abundia.options.comparison import ComparisonOptions


@dataclass(frozen=True)
class Layout:
    """Each sample's condition and batch as codes; `conditions` are the names, sorted."""

    conditions: list[str]
    condition: Integers
    batch: Integers

    @property
    def batches(self) -> int:
        return int(self.batch.max()) + 1


def layout_of(samples: pd.DataFrame, conditions: list[str]) -> Layout:
    condition = pd.Index(conditions).get_indexer(samples["condition"])
    return Layout(conditions, condition, pd.factorize(samples["batch"], sort=True)[0])


def pairs_of(
    design: pd.DataFrame, options: ComparisonOptions, source: str
) -> list[tuple[str, str]]:
    """Each (case, control). Where either way round is allowed, the earlier name is the control."""
    conditions = sorted(set(design["condition"]))
    if unknown := sorted({*options.case, *options.control} - set(conditions)):
        raise OptionError(
            f"{source}: there is no condition {listed(unknown)}. "
            f"Choose -case and -control from {listed(conditions, 12)}."
        )
    allowed = set(product(options.case or conditions, options.control or conditions))
    pairs = [(a, b) for a, b in allowed if a > b or (b, a) not in allowed]
    if not pairs:
        raise IncompatibleInputError(
            f"{source}: there are no two conditions to compare, only {listed(conditions)}. "
            "Name at least two in the design, and different ones in -case and -control."
        )
    return sorted(pairs, key=lambda pair: pair[::-1])


def summing(codes: Integers, size: int) -> sparse.csr_array:
    """The matrix whose product with an array sums the rows that share a code."""
    entries = np.ones(len(codes)), (codes, np.arange(len(codes)))
    return sparse.csr_array(entries, shape=(size, len(codes)))
