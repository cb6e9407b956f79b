"""`abundia predict`."""

from functools import partial

from abundia.options.execution import ExecutionOptions
from abundia_nodes import ports
from abundia_nodes.commands.quantify import MODEL
from abundia_nodes.declaration import Arguments, Node, Port, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia.api.predict import predict
    from abundia.formats.files.tables import write_table

    table = predict(
        arguments["in"],
        model=arguments["model"],
        fasta=arguments["fasta"],
        execution=arguments.stage(ExecutionOptions),
    )
    return {"out": partial(write_table, table)}


NODE = Node(
    command="predict",
    executable="AbundiaResponsePredictor",
    summary="Predicts each peptide's response from its sequence.",
    action=_action,
    inputs=(
        Port("in", "A table with a sequence column.", ports.TABLE, required=True),
        MODEL,
        ports.FASTA,
    ),
    outputs=(Port("out", "The same table with log_response, a natural log.", ("tsv",)),),
)
