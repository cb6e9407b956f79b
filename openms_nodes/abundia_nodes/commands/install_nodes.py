"""`abundia install-nodes`."""

from abundia.options.declaration import Option
from abundia_nodes.declaration import Arguments, Node, Writers


def _action(arguments: Arguments) -> Writers:
    from abundia_nodes.commands import topp_nodes
    from abundia_nodes.installation import find_installation
    from abundia_nodes.installer import install_nodes

    install_nodes(
        find_installation(arguments["openms"]),
        list(topp_nodes()),
        undo=arguments["undo"],
        dry_run=arguments["dry_run"],
    )
    return {}


NODE = Node(
    command="install-nodes",
    executable=None,
    summary="Puts the nodes in the TOPPAS palette of an OpenMS installation.",
    action=_action,
    own={
        "openms": Option(
            "", "OpenMS's folder, which holds bin and share. Searched for if not given."
        ),
        "dry_run": Option(False, "List the changes without making them."),
        "undo": Option(False, "Remove the nodes again."),
    },
    analyses=False,
)
