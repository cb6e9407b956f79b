"""One module per command, each with its declaration as `NODE`."""

import pkgutil
from importlib import import_module

from abundia_nodes.declaration import Node


def all_nodes() -> dict[str, Node]:
    """Every node by command: `run` first, then the other TOPP tools, then the rest."""
    modules = (import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__))
    nodes: list[Node] = [module.NODE for module in modules]
    nodes.sort(key=lambda node: (node.command != "run", node.executable is None, node.command))
    return {node.command: node for node in nodes}


def topp_nodes() -> dict[str, Node]:
    """The nodes that are TOPP tools, by executable."""
    return {node.executable: node for node in all_nodes().values() if node.executable}
