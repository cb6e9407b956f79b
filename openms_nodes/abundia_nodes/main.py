"""The executables: each runs a node, and turns its errors into messages and exit codes."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from abundia.errors import AbundiaError
from abundia.execution.backends import Processes
from abundia.execution.job import Job, current_job
from abundia.execution.memory import tune_allocation
from abundia.formats.files.outputs import (
    check_outputs,
    check_replaceable,
    misleading_table_name,
    write_outputs,
)
from abundia.version import __version__
from abundia_nodes import exit_codes, messages
from abundia_nodes.commandline import resolve, split_words
from abundia_nodes.commands import all_nodes, topp_nodes
from abundia_nodes.declaration import Arguments, Node, Port
from abundia_nodes.help import node_help, overview
from abundia_nodes.protocol import Request, read_request, write_descriptions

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


def tool() -> int:
    """The entry point of every TOPP executable, which finds its node by its own file name."""
    nodes, called = topp_nodes(), Path(sys.argv[0]).stem
    for name, node in nodes.items():
        if name.casefold() == called.casefold():
            return run_node(node, sys.argv[1:])
    print(
        f"Error: {sys.argv[0]}: no node has this name. Rename it to one of {', '.join(nodes)}.",
        file=sys.stderr,
    )
    return exit_codes.ILLEGAL_PARAMETERS


def run_node(node: Node, words: Sequence[str]) -> int:
    """Run one node with the words of its command line and give its exit code."""
    asked = {"--help", "-help", "-h", "--helphelp"}.intersection(words)
    if asked or (not words and node.inputs):
        print(node_help(node, advanced="--helphelp" in asked), file=sys.stderr)
        return exit_codes.OK if asked else exit_codes.ILLEGAL_PARAMETERS
    debug = False
    with messages.to_stderr(), _termination_as_interrupt(), ExitStack() as logs:
        try:
            request = read_request(node, split_words(words))
            debug = request.values.get("debug", 0) > 0
            if request.write_ini or request.write_ctd:
                write_descriptions(request)
            else:
                _execute(request, logs)
        except KeyboardInterrupt as error:
            _LOGGER.info("Interrupted; no output was changed.%s", _notes(error))
            return exit_codes.INTERRUPTED
        except AbundiaError as error:
            _LOGGER.error("%s%s", error, _notes(error), exc_info=debug)
            return exit_codes.exit_code(error)
        except MemoryError as error:
            _LOGGER.error(
                "Memory ran out. Use fewer -threads, or a machine with more memory.%s",
                _notes(error),
                exc_info=debug,
            )
            return exit_codes.UNKNOWN_ERROR
        except Exception as error:
            _LOGGER.error(
                "Abundia failed unexpectedly (%s: %s). "
                "Run it again with -debug 1, and report the traceback.%s",
                type(error).__name__,
                error,
                _notes(error),
                exc_info=debug,
            )
            return exit_codes.INTERNAL_ERROR
    return exit_codes.OK


def _notes(error: BaseException) -> str:
    """How to go on from the runs that were finished, if any were."""
    return "".join(f" {note}" for note in getattr(error, "__notes__", ()))


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Schedulers stop a job with SIGTERM, and a closed terminal with SIGHUP (SIGBREAK on Windows).

    These would otherwise leave partial files behind. One that is ignored, as by nohup, stays so.
    """
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, n, None) for n in ("SIGTERM", "SIGHUP", "SIGBREAK")):
                if number is not None and signal.getsignal(number) != signal.SIG_IGN:
                    previous = signal.signal(number, signal.default_int_handler)
                    stack.callback(signal.signal, number, previous)
        yield


def _execute(request: Request, logs: ExitStack) -> None:
    """Do the node's work. The log goes on `logs`, which stays open for the error, if any."""
    tune_allocation()
    node = request.node
    arguments = resolve(node, request.values)
    outputs = {port: arguments[port.name] for port in node.outputs if arguments[port.name]}
    inputs = arguments.paths(node.inputs) + ([request.ini] if request.ini else [])
    log = [Path(request.values["log"])] if request.values.get("log") else []
    check_outputs([*outputs.values(), *log], inputs)
    check_replaceable(outputs.values())
    for path in log:
        logs.enter_context(messages.to_file(path))
    for port, path in outputs.items():
        _warn_of_misleading_name(node, port, path)
    with current_job() as job:
        job.outputs = {port.name: path for port, path in outputs.items()}
        _start_workers(job, arguments)
        writers = node.action(arguments)
        write_outputs({path: writers[port.name] for port, path in outputs.items()})
    if outputs:
        _LOGGER.info("Wrote %s.", ", ".join(map(str, outputs.values())))


def _start_workers(job: Job, arguments: Arguments) -> None:
    """Those that the files will need, so that they load the library while this process does."""
    for port in (port for port in arguments.node.inputs if port.task_module):
        threads = min(arguments["threads"], len(arguments.paths([port])))
        local = not arguments.values.get("scheduler")
        if local and isinstance(workers := job.backend(threads), Processes):
            workers.preload(threads, port.task_module)


def _warn_of_misleading_name(node: Node, port: Port, path: Path) -> None:
    """Any name is allowed, since TOPPAS and Galaxy choose their own."""
    suffix = path.suffix[1:].casefold()
    fitting = [other for other in node.outputs if suffix in map(str.casefold, other.formats)]
    if "tsv" in port.formats and (warning := misleading_table_name(path)):
        _LOGGER.warning("%s", warning)
    elif fitting and port not in fitting:
        _LOGGER.warning(
            "%s: -%s writes %s whatever the name. Did you mean -%s?",
            *(path, port.name, port.formats[0], fitting[0].name),
        )
