"""The help texts."""

import textwrap
from collections.abc import Iterable

from abundia.options.declaration import Option
from abundia.version import __version__
from abundia_nodes.declaration import PROTOCOL, Node, Port


def overview(nodes: Iterable[Node]) -> str:
    rows = [_row(node.command, node.summary, 18) for node in nodes]
    head = f"Abundia {__version__}: protein inference and label-free quantification"
    usage = "Usage: abundia COMMAND [options]; 'abundia COMMAND --help' lists the options."
    return "\n".join([head, "", usage, "", *rows])


def node_help(node: Node, advanced: bool) -> str:
    also = f", or {node.executable}" if node.executable else ""
    lines = [f"abundia {node.command}{also} ({__version__})", textwrap.fill(node.summary, 100)]
    options = [
        _row(option_usage(name, option), option_text(option))
        for name, option in node.options().items()
        if advanced or not option.advanced
    ]
    options += [_row(f"-{name} <path>", text) for name, text in PROTOCOL.items() if node.executable]
    parts = {
        "Inputs (* is required):": [_port(port) for port in node.inputs],
        "Outputs (give at least one):": [_port(port) for port in node.outputs],
        "Options:": [*options, _row("--helphelp", "Also list the advanced options.")],
    }
    for title, rows in parts.items():
        lines += ["", title, *rows] if rows else []
    return "\n".join(lines)


def port_usage(port: Port) -> str:
    return f"-{port.name} <file{'s' if port.many else ''}>"


def option_usage(name: str, option: Option) -> str:
    if isinstance(option.default, bool):
        return f"-{name}"
    kind = {"str": "text", "tuple": "list"}.get(type(option.default).__name__, "number")
    return f"-{name} <{kind}>"


def option_text(option: Option) -> str:
    """The description, with the choices and the default."""
    if isinstance(option.default, bool):
        return option.description
    some = "Any" if isinstance(option.default, tuple) else "One"
    choices = f" {some} of {', '.join(option.choices)}." if option.choices else ""
    shown = " ".join(option.default) if isinstance(option.default, tuple) else option.default
    return option.description + choices + (f" Default: {shown}." if shown != "" else "")


def _port(port: Port) -> str:
    return _row(port_usage(port) + ("*" if port.required else ""), port.description)


def _row(name: str, text: str, column: int = 36) -> str:
    start = f"  {name} ".ljust(column)
    return textwrap.fill(text, 100, initial_indent=start, subsequent_indent=" " * column)
