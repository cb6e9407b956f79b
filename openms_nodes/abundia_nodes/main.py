"""The `abundia` executable: runs a node, and turns its errors into messages and exit codes."""

import logging
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from abundia.errors import AbundiaError
from abundia.formats.outputs import check_outputs, write_outputs
from abundia.version import __version__
from abundia_nodes import exit_codes
from abundia_nodes.commandline import resolve, split_words
from abundia_nodes.commands import all_nodes
from abundia_nodes.declaration import Arguments, Node, Port
from abundia_nodes.help import node_help, overview

_LOGGER = logging.getLogger("abundia")


def main(words: Sequence[str] | None = None) -> int:
    """Run `abundia COMMAND ...` and give its exit code."""
    command, *rest = (sys.argv[1:] if words is None else words) or [""]
    nodes = all_nodes()
    if command in nodes:
        return run_node(nodes[command], rest)
    if command in ("--version", "-version"):
        print(__version__)
        return exit_codes.OK
    asked = command in ("--help", "-help", "-h", "--helphelp", "help")
    if command and not asked:
        print(f"Error: '{command}' is not a command.\n", file=sys.stderr)
    print(overview(nodes.values()), file=sys.stderr)
    return exit_codes.OK if asked else exit_codes.ILLEGAL_PARAMETERS


def run_node(node: Node, words: Sequence[str]) -> int:
    """Run one node with the words of its command line and give its exit code."""
    asked = {"--help", "-help", "-h", "--helphelp"}.intersection(words)
    if asked or (not words and node.inputs):
        print(node_help(node, advanced="--helphelp" in asked), file=sys.stderr)
        return exit_codes.OK if asked else exit_codes.ILLEGAL_PARAMETERS
    debug = 0
    try:
        arguments = resolve(node, split_words(words))
        debug = arguments["debug"]
        with _summary_on_stderr():
            _execute(arguments)
    except KeyboardInterrupt:
        print("Interrupted; no output was changed.", file=sys.stderr)
        return exit_codes.INTERRUPTED
    except Exception as error:
        if debug:
            traceback.print_exc()
        if isinstance(error, AbundiaError):
            print(f"Error: {error}", file=sys.stderr)
            return exit_codes.exit_code(error)
        print(
            f"Error: Abundia failed unexpectedly ({type(error).__name__}: {error}). "
            "Run it again with -debug 1, and report the traceback.",
            file=sys.stderr,
        )
        return exit_codes.INTERNAL_ERROR
    return exit_codes.OK


def _execute(arguments: Arguments) -> None:
    node = arguments.node
    outputs = {port.name: arguments[port.name] for port in node.outputs if arguments[port.name]}
    inputs = [path for port in node.inputs for path in _paths(arguments, port)]
    check_outputs(outputs.values(), inputs)
    writers = node.action(arguments)
    write_outputs({path: writers[name] for name, path in outputs.items()})
    if outputs:
        _LOGGER.info("Wrote %s.", ", ".join(map(str, outputs.values())))


def _paths(arguments: Arguments, port: Port) -> list[Path]:
    value = arguments[port.name]
    return value if port.many else [value] if value else []


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()


@contextmanager
def _summary_on_stderr() -> Iterator[None]:
    handler, level = logging.StreamHandler(sys.stderr), _LOGGER.level
    handler.setFormatter(_Formatter())
    _LOGGER.addHandler(handler)
    _LOGGER.setLevel(logging.INFO)
    try:
        yield
    finally:
        _LOGGER.removeHandler(handler)
        _LOGGER.setLevel(level)
