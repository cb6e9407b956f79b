"""What a node is: its ports, its options and its action. Every interface is generated from this."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from abundia.options.declaration import Option, Options, declared_options
from abundia.options.execution import ExecutionOptions

Stage = TypeVar("Stage", bound=Options)
Writers = Mapping[str, Callable[[Path], None]]


@dataclass(frozen=True)
class Port:
    """A file, or with `many` a list of files. `formats` are extensions without the dot."""

    name: str
    description: str
    formats: tuple[str, ...]
    required: bool = False
    many: bool = False


@dataclass(frozen=True)
class Section:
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
    """

    command: str
    executable: str | None
    summary: str
    action: Callable[["Arguments"], Writers]
    inputs: tuple[Port, ...] = ()
    outputs: tuple[Port, ...] = ()
    sections: tuple[Section, ...] = ()
    own: Mapping[str, Option] = field(default_factory=dict)

    @property
    def all_sections(self) -> tuple[Section, ...]:
        return (*self.sections, Section(ExecutionOptions))

    def options(self) -> dict[str, Option]:
        """Every option that is not a port, by its name on the command line."""
        options = dict(self.own)
        for section in self.all_sections:
            declared = declared_options(section.options)
            options |= {alias: declared[name] for name, alias in section.names().items()}
        return options | COMMON_OPTIONS


COMMON_OPTIONS = {
    "debug": Option(0, "Above 0, show the traceback of an error.", minimum=0, advanced=True),
}


@dataclass(frozen=True)
class Arguments:
    """A node's checked values: a Path or None for a port, a list of them for one with `many`."""

    node: Node
    values: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def stage(self, options: type[Stage]) -> Stage:
        """The options object of one of the node's sections."""
        section = next(s for s in self.node.all_sections if s.options is options)
        return options(**{name: self.values[alias] for name, alias in section.names().items()})
