"""What a node is: its ports, its options and its action. Every interface is generated from this."""

import shlex
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from abundia.options.declaration import Option, Options, declared_options
from abundia.options.execution import ExecutionOptions

Stage = TypeVar("Stage", bound=Options)
Writers = Mapping[str, Callable[[Path], None]]
# The folder of the nodes in the palettes of TOPPAS and KNIME.
CATEGORY = "Abundia"


@dataclass(frozen=True)
class Port:
    """A file, or with `many` a list of files. `formats` are extensions without the dot.

    If each file is a task for a worker, `task_module` holds that task.
    """

    name: str
    description: str
    formats: tuple[str, ...]
    required: bool = False
    many: bool = False
    task_module: str = ""


@dataclass(frozen=True)
class StageOptions:
    """A stage's options as a node offers them: all but the `omitted`, some `renamed`."""

    options: type[Options]
    renamed: Mapping[str, str] = field(default_factory=dict)
    omitted: Collection[str] = ()

    def names(self) -> dict[str, str]:
        """The node's name for each field of the options class."""
        fields = declared_options(self.options)
        return {name: self.renamed.get(name, name) for name in fields if name not in self.omitted}


@dataclass(frozen=True)
class Node:
    """One command. `executable` is its name as a TOPP tool, or None if it is not one.

    The `action` does the work and returns a writer for each output port. It imports the library
    itself, so that a declaration costs nothing to load. `own` holds options of no stage.
    A command that `analyses` nothing has no execution options. `aliases` are further names of ports
    on the command line.
    """

    command: str
    executable: str | None
    summary: str
    action: Callable[["Arguments"], Writers]
    inputs: tuple[Port, ...] = ()
    outputs: tuple[Port, ...] = ()
    stages: tuple[StageOptions, ...] = ()
    own: Mapping[str, Option] = field(default_factory=dict)
    analyses: bool = True
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def all_stages(self) -> tuple[StageOptions, ...]:
        return (*self.stages, StageOptions(ExecutionOptions)) if self.analyses else self.stages

    def ports(self) -> dict[str, Port]:
        return {port.name: port for port in self.inputs + self.outputs}

    def names(self) -> list[str]:
        """The names of all ports and options."""
        return [*self.ports(), *self.options()]

    def options(self) -> dict[str, Option]:
        """Every option that is not a port, by its name on the command line."""
        options = dict(self.own)
        for stage in self.all_stages:
            declared = declared_options(stage.options)
            options |= {alias: declared[name] for name, alias in stage.names().items()}
        return options | COMMON_OPTIONS | (TOPP_OPTIONS if self.executable else {})

    def engine_options(self) -> dict[str, Option]:
        """The options for the users of a workflow engine, which itself sees to how a job runs."""
        return {name: o for name, o in self.options().items() if name not in _LEFT_TO_ENGINES}


COMMON_OPTIONS = {
    "debug": Option(0, "Above 0, show the traceback of an error.", minimum=0, advanced=True),
}
TOPP_OPTIONS = {
    "log": Option("", "File to append the summary and any error to.", advanced=True),
    "test": Option(
        False,
        "TOPP's test mode: a report gets no date. All other outputs are always reproducible.",
        advanced=True,
    ),
}
# On a shared server, users must also not choose folders and addresses.
_LEFT_TO_ENGINES = {"threads", "no_progress", "cache", "scheduler", *COMMON_OPTIONS, *TOPP_OPTIONS}
# These are given on a TOPP tool's command line only, and are in no parameter file.
PROTOCOL = {
    "ini": "Take options from an INI or a filled CTD. The command line overrides it.",
    "write_ini": "Write an INI with the defaults and the options given, and stop.",
    "write_ctd": "Write the node's CTD into this folder, and stop.",
}


@dataclass(frozen=True)
class Arguments:
    """A node's checked values: a Path or None for a port, a list of them for one with `many`."""

    node: Node
    values: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def paths(self, ports: Iterable[Port]) -> list[Path]:
        """All files that were given to the ports."""
        lists = (self[port.name] if port.many else [self[port.name]] for port in ports)
        return [path for paths in lists for path in paths if path]

    def command_line(self) -> str:
        """A command that repeats the job, with the values that came from an INI file too."""
        words = ["abundia", self.node.command]
        defaults = {name: option.default for name, option in self.node.options().items()}
        for name, value in self.values.items():
            if value in (defaults.get(name), []):
                continue
            items = value if isinstance(value, list | tuple) else [] if value is True else [value]
            words += [f"-{name}", *map(str, items)]
        return shlex.join(words)

    def stage(self, options: type[Stage]) -> Stage:
        """The options object of one of the node's stages."""
        stage = next(s for s in self.node.all_stages if s.options is options)
        return options(**{name: self.values[alias] for name, alias in stage.names().items()})
