"""Assembling the report's page."""

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from abundia.data.analysis import Analysis, reported_groups
from abundia.report import abundance, differences, identification, methods
from abundia.report.protein_table import protein_table

_SECTIONS = (
    identification.runs,
    identification.probabilities,
    abundance.ranks,
    abundance.replicates,
    differences.volcanoes,
    abundance.response,
    identification.fits,
    abundance.counts_against_intensity,
    differences.cleavage,
    differences.competition,
)


def render_report(analysis: Analysis) -> str:
    """The whole page. Sections without data are left out."""
    environment = Environment(
        loader=PackageLoader("abundia.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    with np.errstate(divide="ignore", invalid="ignore"):
        sections = [section for build in _SECTIONS if (section := build(analysis))]
    paragraph, references = methods.methods_paragraph(analysis)
    notes = analysis.details.provenance.notes
    return environment.get_template("report.html").render(
        headlines=_headlines(analysis),
        warnings=[note.text for note in notes if note.warning],
        notes=[note.text for note in notes if not note.warning],
        sections=sections,
        table=protein_table(analysis),
        paragraph=paragraph,
        references=references,
        parameters=methods.parameters(analysis),
        versions=methods.versions(),
    )


def _headlines(analysis: Analysis) -> dict[str, int]:
    counts = {"Protein groups": len(reported_groups(analysis))}
    if quantities := analysis.details.quantities:
        counts |= {"Distinct ions": len(quantities.species), "Samples": len(quantities.samples)}
    if (table := analysis.comparison) is not None and table["q_value"].notna().any():
        counts["Groups that differ"] = table["accession"][table["q_value"] <= 0.05].nunique()
    return counts
