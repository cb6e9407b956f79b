"""Ion tables and a design to differences between conditions."""

from abundia.api.quantify import quantify
from abundia.data.analysis import Analysis
from abundia.formats.files.streams import PathLike
from abundia.options.comparison import ComparisonOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.quantification import QuantificationOptions
from abundia.pipeline.comparison import planned_pairs, with_comparison
from abundia.pipeline.inputs import Source, Sources


def compare(
    ions: Sources,
    design: Source,
    *,
    groups: Source | None = None,
    fasta: PathLike | None = None,
    quantification: QuantificationOptions | None = None,
    comparison: ComparisonOptions | None = None,
    execution: ExecutionOptions | None = None,
) -> Analysis:
    """Each protein group's abundances, and its fold change and q-value for pairs of conditions."""
    options = comparison or ComparisonOptions()
    pairs = planned_pairs(design, fasta, options)
    analysis = quantify(
        ions,
        groups=groups,
        fasta=fasta,
        design=design,
        quantification=quantification,
        execution=execution,
    )
    return with_comparison(analysis, pairs, options)
