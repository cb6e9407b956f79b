"""Ion tables to a response model."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from abundia.data.database import Database
from abundia.data.journal import Journal, listed
from abundia.data.tables import accessions_in, coded
from abundia.errors import IncompatibleInputError, InputEmptyError
from abundia.formats.model import write_model_document
from abundia.formats.outputs import write_outputs
from abundia.formats.streams import PathLike
from abundia.inference.parsimony import groups_of_ions
from abundia.options.execution import ExecutionOptions
from abundia.options.quantification import QuantificationOptions
from abundia.options.response import ResponseOptions
from abundia.pipeline import inputs
from abundia.pipeline.inputs import Source, Sources
from abundia.pipeline.quantify import References, pose_problem
from abundia.quantification.evidence import Evidence, gather_evidence
from abundia.quantification.learning import latent_examples, learn_detection
from abundia.quantification.methods import Problem
from abundia.response.examples import Examples, trimmed_means
from abundia.response.learners import prepare_learner
from abundia.response.model import ResponseModel
from abundia.response.storage import to_document
from abundia.response.validation import validate

_MIN_PEPTIDES = 30


@dataclass(frozen=True)
class Training:
    """What `train` made. `metrics` is None if none were asked for; `model` is not public API."""

    metrics: pd.DataFrame | None
    model: ResponseModel = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write the model, for the `model` argument of `predict`, `quantify` and `run`."""
        write_outputs({Path(path): partial(write_model_document, to_document(self.model))})


@dataclass(frozen=True)
class Lesson:
    """An experiment's examples, with what they came from; `evidence` only for latent targets."""

    examples: Examples
    problem: Problem
    evidence: Evidence | None = None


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


@dataclass(frozen=True)
class Study:
    """Turns ion tables into examples. `foreign` ones may be of another organism than the FASTA."""

    database: Database | None
    options: QuantificationOptions | None
    force: bool
    journal: Journal
    foreign: bool = False

    def lesson(self, ions: Sources, design: Source | None, target: str) -> Lesson:
        """The examples for a `target`: auto, latent, mic or sum."""
        sources = inputs.as_list(ions)
        table = inputs.load_ions(sources, self.journal, self.force)
        name = listed(map(inputs.name_of, sources))
        if target == "auto":
            target = "mic" if "intensity_mic" in table else "latent"
        if target == "latent":
            problem = self.problem(table, design)
            evidence = gather_evidence(problem.signals, problem.assignment, self.journal)
            lesson = Lesson(
                latent_examples(problem.assignment, evidence, problem.enzyme), problem, evidence
            )
        else:
            lesson = self._of_spectra(table.assign(intensity=_normalised(table, target, name)))
        if len(lesson.examples) < _MIN_PEPTIDES:
            kind = (
                "peptides share a protein with another"
                if lesson.evidence
                else "peptides have a signal"
            )
            raise InputEmptyError(
                f"{name}: only {len(lesson.examples)} {kind}, too few to learn a response from. "
                f"Give at least {_MIN_PEPTIDES}, or use the shipped model by leaving out -model."
            )
        self.journal.info(f"The target is {target}, and the enzyme {lesson.examples.enzyme.name}.")
        return lesson

    def problem(self, table: pd.DataFrame, design: Source | None) -> Problem:
        journal = self.journal
        stated = inputs.load_design(design, journal)
        matched = inputs.design_for(coded(table["run"])[1], stated, design, journal)
        inputs.check_database(
            self.database, accessions_in(table), self.force or self.foreign, journal
        )
        groups, options = groups_of_ions(table, journal), self.options or QuantificationOptions()
        return pose_problem(table, groups, matched, References(self.database), options, journal)

    def _of_spectra(self, table: pd.DataFrame) -> Lesson:
        """Timm's targets: the log of each peptide's trimmed mean over the spectra that show it."""
        as_measured = replace(
            self.options or QuantificationOptions(),
            measure="intensity",
            normalisation="none",
            shared_peptides="razor",
        )
        problem = replace(self, options=as_measured).problem(table, None)
        means = trimmed_means(problem.assignment.peptide_signals(problem.signals))
        peptides = problem.assignment.peptides[means > 0]
        return Lesson(Examples(peptides, np.log(means[means > 0]), False, problem.enzyme), problem)


def _normalised(table: pd.DataFrame, target: str, source: str) -> pd.Series:
    if f"intensity_{target}" in table:
        return table[f"intensity_{target}"]
    if target == "sum" and "intensity" in table:
        return 1000 * table["intensity"] / table.groupby("run")["intensity"].transform("sum")
    raise IncompatibleInputError(
        f"{source}: -target {target} needs the column intensity_{target}, which ion tables of "
        "MALDI spectra have. For LC-MS data, choose -target latent."
    )
