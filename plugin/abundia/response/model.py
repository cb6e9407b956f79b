"""The one interface to peptide response, for quantification, inference and prediction."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from abundia.data.arrays import Floats
from abundia.data.enzymes import Enzyme
from abundia.response.boosted import Boosted
from abundia.response.descriptors import describe_in_chunks
from abundia.response.detection import Detection
from abundia.response.peptides import Peptides


class Predictor(Protocol):
    def predict(self, peptides: Peptides, enzyme: Enzyme) -> Floats:
        """Each peptide's natural-log response."""
        ...


@dataclass(frozen=True)
class ResponseModel:
    """How strong a peptide's signal is when it is seen, and how readily it is seen at all."""

    enzyme: Enzyme
    predictor: Predictor
    detection: Detection | None = None

    def log_response(self, peptides: Peptides) -> Floats:
        """The natural log of signal per amount. Only differences between peptides have meaning."""
        return self.predictor.predict(peptides, self.enzyme)

    def response_and_odds(self, peptides: Peptides) -> tuple[Floats, Floats]:
        """`log_response`, and the log odds of being seen relative to an average seen peptide.

        Without a detection model, the odds only say that missed cleavages are the exception.
        """
        boosted = self.predictor if isinstance(self.predictor, Boosted) else None
        response = np.empty(len(peptides)) if boosted else self.log_response(peptides)
        odds, detection = np.empty(len(peptides)), self.detection or Detection.by_cleavage()
        for rows, table in describe_in_chunks(peptides, self.enzyme):
            odds[rows] = detection.from_descriptors(table)
            if boosted:
                response[rows] = boosted.from_descriptors(table)
        return response, odds
