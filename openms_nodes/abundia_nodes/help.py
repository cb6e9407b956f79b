"""The help texts."""

import textwrap
from collections.abc import Iterable

from abundia.options.declaration import Option
from abundia.version import __version__
from abundia_nodes.declaration import Node, Port


def overview(nodes: Iterable[Node]) -> str:
    rows = [_row(node.command, node.summary, 18) for node in nodes]
    head = f"Abundia {__version__}: protein inference and label-free quantification"
    usage = "Usage: abundia COMMAND [options]; 'abundia COMMAND --help' lists the options."
    return "\n".join([head, "", usage, "", *rows])


def node_help(node: Node, advanced: bool) -> str:
    lines = [f"abundia {node.command} ({__version__}): {node.summary}"]
    options = [_option(n, o) for n, o in node.options().items() if advanced or not o.advanced]
    parts = {
        "Inputs (* is required):": [_port(port) for port in node.inputs],
        "Outputs (give at least one):": [_port(port) for port in node.outputs],
        "Options:": [*options, _row("--helphelp", "Also list the advanced options.")],
    }
    for title, rows in parts.items():
        lines += ["", title, *rows] if rows else []
    return "\n".join(lines)


def _port(port: Port) -> str:
    name = f"-{port.name} <file{'s' if port.many else ''}>{'*' if port.required else ''}"
    return _row(name, port.description)


def _option(name: str, option: Option) -> str:
    if isinstance(option.default, bool):
        return _row(f"-{name}", option.description)
    kind = {"str": "text", "tuple": "list"}.get(type(option.default).__name__, "number")
    choices = f" One of {', '.join(option.choices)}." if option.choices else ""
    shown = " ".join(option.default) if isinstance(option.default, tuple) else option.default
    default = f" Default: {shown}." if shown != "" else ""
    return _row(f"-{name} <{kind}>", option.description + choices + default)


def _row(name: str, text: str, column: int = 36) -> str:
    start = f"  {name} ".ljust(column)
    return textwrap.fill(text, 100, initial_indent=start, subsequent_indent=" " * column)
