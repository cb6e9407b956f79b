"""Train the response model that ships with Abundia.

    python scripts/train_default_model.py [DATA_FOLDER]

It learns from the background proteins of three public electrospray studies. Spiked proteins are
left out, and so is every peptide of a UPS protein, so that UPS stays a fair test.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.api.train import Training
from abundia.confidence.mapping import map_peptides
from abundia.data.database import Database
from abundia.data.enzymes import TRYPSIN
from abundia.data.journal import Journal
from abundia.data.peptides import strip_modifications
from abundia.formats.sequences.fasta import read_fasta
from abundia.pipeline.training import Study
from abundia.quantification.learning import detection_examples
from abundia.response.boosted import fit_boosted
from abundia.response.detection import fit_detection
from abundia.response.model import ResponseModel
from abundia.response.peptides import Peptides

ROOT = Path(__file__).resolve().parents[1]
YEAST_AND_UPS = "absolute/ups2_yeast_dda/proteins.fasta.gz"
STUDIES = {
    "relative/iprg2015_intensity": YEAST_AND_UPS,
    "relative/cptac_abc": "relative/cptac_abc/proteins.fasta.gz",
    "relative/ionstar": None,
}


def background(folder, database):
    """A study's ions of unchanged proteins that hold no UPS peptide."""
    ions = pd.read_csv(folder / "ions.tsv.gz", sep="\t")
    truth = pd.read_csv(folder / "truth.tsv", sep="\t")
    names = [name for name in database.accessions if "ups" in name]
    ups = Database("UPS", names, names, database.sequences_of(names))
    sequences = ions["sequence"].unique()
    hits = np.array(map_peptides(strip_modifications(sequences), ups, il_equivalent=True))
    tainted = ions["proteins"][ions["sequence"].isin(sequences[hits != ""])]
    steady = ions["proteins"].isin(truth["accession"][truth["spiked"] == 0])
    return ions[steady & ~ions["proteins"].isin(tainted)]


def pooled(parts):
    """Several studies' (peptides, values) as one, with each study's proteins kept apart."""
    text, first_protein, columns = "", 0, []
    for peptides, values in parts:
        shifted = peptides.start + len(text), peptides.end + len(text)
        columns.append((*shifted, peptides.protein + first_protein, values))
        text += peptides.text
        first_protein += peptides.protein.max(initial=0) + 1
    start, end, protein, values = map(np.concatenate, zip(*columns, strict=True))
    return Peptides(text, start, end, protein), values


def train_model(data, studies=STUDIES):
    responses, detections, with_ups = [], [], read_fasta(data / YEAST_AND_UPS)
    for name, fasta in studies.items():
        study = Study(fasta and read_fasta(data / fasta), None, False, Journal())
        ions = background(data / name, with_ups)
        lesson = study.lesson(ions, data / name / "design.tsv", "latent")
        responses.append((lesson.examples.peptides, lesson.examples.target))
        detections.append(detection_examples(lesson.problem.assignment, lesson.evidence, TRYPSIN))
        print(f"{name}: {len(lesson.examples):,} peptides", file=sys.stderr)
    predictor = fit_boosted(*pooled(responses), TRYPSIN, rounds=200, rate=0.1)
    peptides, seen = pooled(detections)
    return ResponseModel(
        TRYPSIN, predictor, fit_detection(peptides, seen, TRYPSIN) if len(seen) else None
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared" / "data"
    target = ROOT / "plugin" / "abundia" / "response" / "default_model.json"
    Training(None, train_model(folder)).save(target)
