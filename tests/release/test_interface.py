"""Nothing that a release offered has gone, and `help()` describes what is public."""

import dataclasses
import inspect
from pathlib import Path

import pytest

import abundia
from support.interface import column_facts, command_facts, python_facts

RELEASES = sorted(Path(__file__).parent.glob("stored/*.txt"))


def test_every_released_name_option_default_and_column_is_still_there(tmp_path):
    today = {*python_facts(), *command_facts(), *column_facts(tmp_path)}
    assert RELEASES
    for release in RELEASES:
        gone = [fact for fact in release.read_text("utf-8").splitlines() if fact not in today]
        assert gone == [], f"release {release.stem} offered these"


@pytest.mark.parametrize("name", sorted(set(abundia.__all__) - {"__version__", "AbundiaError"}))
def test_help_describes_every_parameter_and_gives_an_example(name):
    thing = getattr(abundia, name)
    if inspect.isfunction(thing):
        parameters = list(inspect.signature(thing).parameters)
    else:
        parameters = [field.name for field in dataclasses.fields(thing) if field.repr]
    text = inspect.getdoc(thing)
    assert [p for p in parameters if f"\n{p} : " not in text] == []
    assert "Examples\n--------\n>>> " in text
