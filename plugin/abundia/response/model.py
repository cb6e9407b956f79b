"""The one interface to peptide response, for quantification, inference and prediction."""

from dataclasses import dataclass
from typing import Protocol

from abundia.data.arrays import Floats
from abundia.data.enzymes import Enzyme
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

    def log_odds(self, peptides: Peptides) -> Floats:
        """The log odds of being seen, relative to an average seen peptide.

        Without a detection model, they only say that missed cleavages are the exception.
        """
        return (self.detection or Detection.by_cleavage()).predict(peptides, self.enzyme)
