"""`abundia quantify`."""

from functools import partial

from abundia.options.execution import ExecutionOptions
from abundia.options.quantification import QuantificationOptions
from abundia_nodes import ports
from abundia_nodes.declaration import Arguments, Node, Section, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia.formats.mztab.writer import write_mztab
    from abundia.formats.tables import write_table
    from abundia.pipeline.quantify import quantify

    analysis = quantify(
        arguments["in"],
        groups=arguments["groups"],
        fasta=arguments["fasta"],
        design=arguments["design"],
        quantification=arguments.stage(QuantificationOptions),
        execution=arguments.stage(ExecutionOptions),
    )
    return {
        "out": partial(write_mztab, analysis),
        "out_proteins": partial(write_table, analysis.proteins),
    }


NODE = Node(
    command="quantify",
    executable="AbundiaQuantifier",
    summary="Turns ion tables into protein abundances per sample.",
    action=_action,
    inputs=(ports.ION_TABLES, ports.GROUPS, ports.FASTA, ports.DESIGN),
    outputs=(ports.MZTAB, ports.PROTEINS),
    sections=(Section(QuantificationOptions),),
)
