"""`abundia maldi`."""

from dataclasses import replace
from functools import partial

from abundia.options.execution import ExecutionOptions
from abundia.options.maldi import MaldiOptions
from abundia_nodes import ports
from abundia_nodes.declaration import Arguments, Node, Port, Section, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia.formats.tables import write_table
    from abundia.pipeline.maldi import maldi

    ions = maldi(
        arguments["in"],
        arguments["fasta"],
        known=arguments["known"],
        options=arguments.stage(MaldiOptions),
        execution=arguments.stage(ExecutionOptions),
    )
    return {"out": partial(write_table, ions)}


NODE = Node(
    command="maldi",
    executable="AbundiaMALDIExtractor",
    summary="Measures the peptides of known proteins in MALDI spectra.",
    action=_action,
    inputs=(
        Port(
            "in",
            "Profile spectra or peak lists: mzML, mzXML, or text with m/z and intensity.",
            ("mzML", "mzXML", "tsv", "csv", "txt", "gz"),
            required=True,
            many=True,
        ),
        replace(ports.FASTA, description="The proteins that were digested.", required=True),
        Port(
            "known",
            "Table of each run's proteins (run, accession). Without it, every run has them all.",
            ports.TABLE,
        ),
    ),
    outputs=(Port("out", "Ion table.", ("tsv",), required=True),),
    sections=(Section(MaldiOptions),),
)
