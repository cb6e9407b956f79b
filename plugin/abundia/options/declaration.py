"""How an option is declared: once, for the Python API, the command line and the descriptors."""

import math
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from abundia.errors import OptionError

Value = str | int | float | bool | tuple[str, ...]


@dataclass(frozen=True)
class Option:
    """An option's default, which also fixes its type, and the values that it may take."""

    default: Value
    description: str
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    advanced: bool = False

    def check(self, name: str, value: Any) -> None:
        """Raise `OptionError` unless `value` is legal for the option called `name`."""
        kind = {int: Integral, float: Real}.get(type(self.default), type(self.default))
        if not isinstance(value, kind):
            expected = type(self.default).__name__
            raise OptionError(f"-{name} is {value!r}; give a value of type {expected}.")
        items: tuple[Any, ...] = value if isinstance(value, tuple) else (value,)
        for item in items:
            if self.choices and item not in self.choices:
                raise OptionError(f"-{name} is '{item}'; choose from {', '.join(self.choices)}.")
            if isinstance(item, float) and not math.isfinite(item):
                raise OptionError(f"-{name} is {item}; give a finite number.")
            if self.minimum is not None and item < self.minimum:
                raise OptionError(f"-{name} is {item}; give at least {self.minimum:g}.")
            if self.maximum is not None and item > self.maximum:
                raise OptionError(f"-{name} is {item}; give at most {self.maximum:g}.")


def option(
    default: Value,
    description: str,
    *,
    choices: tuple[str, ...] = (),
    minimum: float | None = None,
    maximum: float | None = None,
    advanced: bool = False,
) -> Any:
    """Declare a field of an `Options` class. Flags default to False, as TOPP's do."""
    declared = Option(default, description, choices, minimum, maximum, advanced)
    return field(default=default, metadata={"option": declared})


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of one stage, checked when they are made."""

    def __post_init__(self) -> None:
        for name, declared in declared_options(type(self)).items():
            if isinstance(getattr(self, name), list):
                object.__setattr__(self, name, tuple(getattr(self, name)))
            declared.check(name, getattr(self, name))


def declared_options(options: type[Options]) -> dict[str, Option]:
    """The declarations of a class's options, by name."""
    return {item.name: item.metadata["option"] for item in fields(options)}
