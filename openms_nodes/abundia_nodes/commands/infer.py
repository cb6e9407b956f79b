"""`abundia infer`."""

from functools import partial

from abundia.options.confidence import ConfidenceOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.inference import InferenceOptions
from abundia_nodes import ports
from abundia_nodes.declaration import Arguments, Node, Section, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia.formats.mztab.writer import write_mztab
    from abundia.formats.tables import write_table
    from abundia.pipeline.infer import infer

    analysis = infer(
        arguments["in"],
        fasta=arguments["fasta"],
        confidence=arguments.stage(ConfidenceOptions),
        inference=arguments.stage(InferenceOptions),
        execution=arguments.stage(ExecutionOptions),
    )
    return {
        "out": partial(write_mztab, analysis),
        "out_proteins": partial(write_table, analysis.proteins),
    }


NODE = Node(
    command="infer",
    executable="AbundiaInference",
    summary="Infers protein groups, with probabilities and q-values, from search results.",
    action=_action,
    inputs=(ports.search_results("in"), ports.FASTA),
    outputs=(ports.MZTAB, ports.PROTEINS),
    sections=(Section(ConfidenceOptions), Section(InferenceOptions)),
)
