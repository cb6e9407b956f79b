"""EXP2 of Bonner and Liu (2004): log signal = log abundance + features . beta."""

import numpy as np
import pandas as pd

from abundia.data.arrays import Floats, Integers
from abundia.data.design import samples_of
from abundia.data.journal import Journal
from abundia.data.membership import find_membership
from abundia.data.peptides import AMINO_ACIDS, strip_modifications
from abundia.data.quantities import Quantities
from abundia.quantification.signals import signal_matrix

_MIN_PROTEINS = 30


def quantify_groups(
    ions: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    measure: str,
    sizes: Floats,
    journal: Journal,
) -> Quantities:
    """Each group's latent abundance in each sample. `sizes` count theoretical peptides."""
    species, signal = signal_matrix(ions, design, measure)
    owners = find_membership(species, groups)
    peptides = strip_modifications(species["sequence"])
    counts = np.array([[peptide.count(a) for a in AMINO_ACIDS] for peptide in peptides])
    features = np.column_stack([counts, species["charge"]]).astype(float)
    parts = signal[owners.row] * owners.share[:, None]
    entry, sample = np.nonzero(parts > 0)
    logs, x = np.log(parts[entry, sample]), features[owners.row[entry]]
    cell = owners.group[entry] * signal.shape[1] + sample
    informative = np.unique(np.flatnonzero(np.bincount(cell) > 1) // signal.shape[1])
    if len(informative) >= _MIN_PROTEINS:
        logs = logs - (x - x.mean(axis=0)) @ fit_exp2(x, logs, cell)
        levels = np.exp(pd.Series(logs).groupby(cell).mean())
    else:
        journal.warn(
            f"Only {len(informative)} proteins have two or more ions, too few to learn a response "
            "from; abundances are summed signals per theoretical peptide."
        )
        levels = pd.Series(np.exp(logs) / sizes[owners.group[entry]]).groupby(cell).sum()
    shape = len(groups), signal.shape[1]
    abundance = levels.reindex(range(shape[0] * shape[1])).to_numpy().reshape(shape)
    return Quantities(
        "exp2", measure, samples_of(design).index.tolist(), abundance, species, signal
    )


def fit_exp2(features: Floats, logs: Floats, protein: Integers) -> Floats:
    """Least squares after centring within each protein, which removes the latent abundances."""
    table = pd.DataFrame(np.column_stack([features, logs]))
    centred = (table - table.groupby(protein).transform("mean")).to_numpy()
    return np.linalg.lstsq(centred[:, :-1], centred[:, -1])[0]
