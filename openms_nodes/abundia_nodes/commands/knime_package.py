"""`abundia knime-package`."""

import logging
from pathlib import Path

from abundia.options.declaration import Option
from abundia_nodes.declaration import Arguments, Node, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia_nodes.commands import topp_nodes
    from abundia_nodes.descriptors.knime import package_files
    from abundia_nodes.files import write_tree

    folder, nodes = Path(arguments["out_dir"]), topp_nodes()
    write_tree(folder, package_files(nodes.values()))
    logging.getLogger("abundia").info("Wrote a package of %d nodes to %s.", len(nodes), folder)
    return {}


NODE = Node(
    command="knime-package",
    executable=None,
    summary="Writes the folder from which GenericKnimeNodes builds a KNIME plugin of the nodes.",
    action=_action,
    own={"out_dir": Option("abundia_knime", "Folder for the package.")},
    analyses=False,
)
