"""Placing peptides in their proteins, for predicting their response."""

import numpy as np
import pandas as pd

from abundia.confidence.mapping import map_peptides
from abundia.data.database import Database
from abundia.data.journal import Journal
from abundia.quantification.sharing import shortest_sequence
from abundia.response.peptides import Peptides, place_peptides


def in_context(sequences: list[str], database: Database | None, journal: Journal) -> Peptides:
    if database is None:
        return place_peptides(sequences)
    cell, cells = pd.factorize(pd.Index(map_peptides(sequences, database, il_equivalent=True)))
    peptides = place_peptides(sequences, cell, [shortest_sequence(c, database) for c in cells])
    if lost := np.count_nonzero(~peptides.placed()):
        journal.warn(
            f"{database.name} lacks {lost:,} of the peptides; their neighbours are unknown."
        )
    return peptides
