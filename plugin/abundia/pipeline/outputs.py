"""Filling the report and the workbook, which `abundia.report` makes without touching a file."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from abundia.data.analysis import Analysis
from abundia.data.invocation import InputFile, Invocation
from abundia.execution.job import current_job
from abundia.execution.workers import in_order
from abundia.formats.files.checksums import sha256_of
from abundia.formats.files.outputs import open_output
from abundia.formats.files.tables import write_sheets

_EXPLANATION = "explanation"


def start_report(invocation: Invocation, explain: Callable[[], pd.DataFrame] | None) -> None:
    """If a command will write a report, begin its checksums and its evidence for the groups."""
    with current_job() as job:
        if "out_report" not in job.outputs:
            return
        calls: dict[Hashable, Callable[[], object]] = {}
        # In this process it would only wait for the interpreter's lock.
        if explain and (workers := job.backends.get("")):
            calls[_EXPLANATION] = partial(workers.run, explain, "The report")
        job.start_early(calls | {file: partial(sha256_of, file) for file in invocation.inputs})


def fill_report(
    analysis: Analysis, path: Path, command: str = "", dated: bool = True, simulated: bool = False
) -> None:
    """A `command` line takes the place of the Python call that it led to."""
    from abundia.report.page import render_report
    from abundia.report.record import analysis_record

    analysis = _with_peptides_and_sites(analysis)
    invocation = analysis.details.provenance.invocation
    started = invocation.started if dated else None
    invocation = replace(invocation, command=command or invocation.command, started=started)
    with current_job() as job:

        def checksum(file: InputFile) -> str | None:
            return job.result(file, partial(sha256_of, file))

        checksums = list(in_order(checksum, invocation.inputs, job.threads))
        if explain := analysis.details.explain:
            details = replace(analysis.details, explain=partial(job.result, _EXPLANATION, explain))
            analysis = _with_fields(analysis, details=details)
    record = analysis_record(analysis, invocation, checksums)
    with open_output(path) as file:
        file.write(render_report(analysis, record, simulated))


def fill_workbook(analysis: Analysis, path: Path) -> None:
    from abundia.report.workbook import workbook_sheets

    write_sheets(workbook_sheets(analysis), path)


def _with_peptides_and_sites(analysis: Analysis) -> Analysis:
    """With a FASTA, the report shows them unasked; peptides only if it has room for them all."""
    from abundia.report.sites import MOST_PEPTIDE_TESTS

    details = analysis.details
    test, model, quantities = details.test_peptides, details.model, details.quantities
    if analysis.peptides is not None or test is None or model is None or quantities is None:
        return analysis
    peptides = quantities.species["sequence"].nunique()
    found = test(peptides * len(model.directions) <= MOST_PEPTIDE_TESTS)
    sites = found.sites if analysis.sites is None else analysis.sites
    return _with_fields(analysis, peptides=found.peptides, sites=sites)


def _with_fields(analysis: Analysis, **fields: Any) -> Analysis:
    """`replace` would fill in the PSMs."""
    return Analysis(**vars(analysis) | fields)
