"""Ion tables to a response model."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from abundia.data.journal import Journal
from abundia.formats.files.outputs import write_outputs
from abundia.formats.files.streams import PathLike
from abundia.formats.response_models import write_model_document
from abundia.options.execution import ExecutionOptions
from abundia.options.quantification import QuantificationOptions
from abundia.options.response import ResponseOptions
from abundia.pipeline import inputs
from abundia.pipeline.inputs import Source, Sources
from abundia.pipeline.training import Study
from abundia.quantification.learning import learn_detection
from abundia.response.learners import prepare_learner
from abundia.response.model import ResponseModel
from abundia.response.storage import to_document
from abundia.response.validation import validate


@dataclass(frozen=True)
class Training:
    """What `train` made. `metrics` is None if none were asked for; `model` is not public API."""

    metrics: pd.DataFrame | None
    model: ResponseModel = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write the model, for the `model` argument of `predict`, `quantify` and `run`."""
        write_outputs({Path(path): partial(write_model_document, to_document(self.model))})


def train(
    ions: Sources,
    *,
    fasta: PathLike | None = None,
    design: Source | None = None,
    validation: Sources = (),
    metrics: bool = True,
    response: ResponseOptions | None = None,
    quantification: QuantificationOptions | None = None,
    execution: ExecutionOptions | None = None,
) -> Training:
    """Learn each peptide's response. The `metrics` also cover the `validation` ions, if any."""
    options, execution = response or ResponseOptions(), execution or ExecutionOptions()
    journal = Journal(progress=not execution.no_progress)
    study = Study(inputs.load_database(fasta, journal), quantification, execution.force, journal)
    others = inputs.as_list(validation)
    lesson = study.lesson(ions, design, options.target)
    other = replace(study, foreign=True).lesson(others, None, options.target) if others else None
    examples = lesson.examples
    learner = prepare_learner(examples, options, journal)
    predictor, detection, table = learner.fit(examples), None, None
    used = len(examples) if learner.features is None else min(len(examples), options.max_peptides)
    journal.info(f"Trained {options.method} on {used:,} of {len(examples):,} peptides.")
    if lesson.evidence is not None:
        detection = learn_detection(lesson.problem.assignment, lesson.evidence, examples.enzyme)
    if metrics or other:
        table = validate(learner, examples, predictor, other.examples if other else None)
        figures = (f"{r:.2f} {name}" for name, r in table[["validation", "pearson_r"]].to_numpy())
        journal.info(f"Pearson r: {', '.join(figures)}.")
    return Training(table, ResponseModel(examples.enzyme, predictor, detection))
