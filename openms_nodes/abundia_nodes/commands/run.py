"""`abundia run`."""

from functools import partial

from abundia.options.confidence import ConfidenceOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.options.inference import InferenceOptions
from abundia.options.quantification import QuantificationOptions
from abundia_nodes import ports
from abundia_nodes.commands.quantify import MODEL, STANDARDS
from abundia_nodes.declaration import Arguments, Node, Port, Section, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia.formats.mztab.writer import write_mztab
    from abundia.formats.tables import write_table
    from abundia.pipeline.run import run

    analysis = run(
        arguments["ids"],
        arguments["in"],
        fasta=arguments["fasta"],
        design=arguments["design"],
        model=arguments["model"],
        standards=arguments["standards"],
        confidence=arguments.stage(ConfidenceOptions),
        inference=arguments.stage(InferenceOptions),
        extraction=arguments.stage(ExtractionOptions),
        quantification=arguments.stage(QuantificationOptions),
        execution=arguments.stage(ExecutionOptions),
    )
    return {
        "out": partial(write_mztab, analysis),
        "out_proteins": partial(write_table, analysis.proteins),
        "out_ions": partial(write_table, analysis.ions),
    }


NODE = Node(
    command="run",
    executable="AbundiaLFQ",
    summary="Infers and quantifies proteins from search results and spectra.",
    action=_action,
    inputs=(
        ports.search_results("ids"),
        ports.SPECTRA,
        ports.FASTA,
        ports.DESIGN,
        MODEL,
        STANDARDS,
    ),
    outputs=(ports.MZTAB, ports.PROTEINS, Port("out_ions", "Ion table.", ("tsv",))),
    sections=(
        Section(ConfidenceOptions),
        Section(InferenceOptions, renamed={"method": "inference_method"}),
        Section(ExtractionOptions, renamed={"method": "extraction_method"}),
        Section(QuantificationOptions),
    ),
)
