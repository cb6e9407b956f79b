"""What a program can rely on, as a set of facts. Run as a script to record a release's.

python tests/support/interface.py > tests/release/stored/VERSION.txt
"""

import dataclasses
import inspect
import tempfile
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from unittest import mock

import abundia
from abundia.options.declaration import Options, declared_options
from abundia.simulation import experiment
from abundia_nodes.commands import all_nodes
from abundia_nodes.main import main


def python_facts():
    for name in abundia.__all__:
        thing = getattr(abundia, name)
        yield f"name {name}"
        if inspect.isfunction(thing):
            yield from _signature(name, thing)
        elif inspect.isclass(thing) and issubclass(thing, Options):
            for field, option in declared_options(thing).items():
                yield from _option(f"field {name}.{field}", option)
        elif dataclasses.is_dataclass(thing):
            yield from (f"field {name}.{f.name}" for f in dataclasses.fields(thing) if f.repr)
            for method, function in inspect.getmembers(thing, inspect.isfunction):
                if not method.startswith("_"):
                    yield from _signature(f"{name}.{method}", function)


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    for at, p in enumerate(parameters):
        default = "" if p.default is p.empty else f" = {p.default!r}"
        yield f"argument {name}({p.name}){default}"
        if p.kind is not p.KEYWORD_ONLY:
            yield f"position {name}({p.name}) {at}"
    # A new argument that is required would break every call.
    yield f"required {name}: {' '.join(p.name for p in parameters if p.default is p.empty)}".strip()


def _option(label, option):
    yield f"{label} = {option.default!r}"
    yield from (f"{label} may be {choice}" for choice in option.choices)


def command_facts():
    for command, node in all_nodes().items():
        yield f"command {command} is {node.executable}"
        for name, port in node.ports().items():
            label = f"port {command} -{name}"
            yield f"{label} is an {'input' if port in node.inputs else 'output'}"
            yield from (f"{label} takes .{extension}" for extension in port.formats)
            yield from [f"{label} takes many"] * port.many
            yield from [f"{label} is optional"] * (not port.required)
        for name, option in node.options().items():
            yield from _option(f"option {command} -{name}", option)


def column_facts(folder):
    """The columns of every table that the commands write for a small version of the demo."""
    small = partial(experiment.simulate_experiment, proteins=45)
    with redirect_stdout(None), mock.patch.object(experiment, "simulate_experiment", small):
        assert main(["demo", "-out_dir", str(folder)]) == 0
    for table in ("proteins", "ions", "comparison"):
        yield from _columns(f"run {table}", folder / f"{table}.tsv")
    ids, ions = sorted(folder.glob("*.pep.xml")), folder / "ions.tsv"
    design = ["-design", folder / "design.tsv"]
    (folder / "peptides.tsv").write_text("sequence\nPEPTIDEK\n")
    (folder / "protein.fasta").write_text(">P\nPEPTIDEK\n")
    (folder / "spot.txt").write_text("928.46\t100\n")
    for command, port, words in (
        ("convert", "out", ["-in", *ids]),
        ("extract", "out", ["-ids", *ids]),
        ("infer", "out_proteins", ["-in", *ids]),
        ("quantify", "out_proteins", ["-in", ions, *design]),
        ("compare", "out", ["-in", ions, *design]),
        ("compare", "out_msstats", ["-in", ions, *design]),
        ("train", "out_metrics", ["-in", ions]),
        ("predict", "out", ["-in", folder / "peptides.tsv"]),
        ("evaluate", "out", ["-in", ions, "-analysis", "substrings"]),
        ("maldi", "out", ["-in", folder / "spot.txt", "-fasta", folder / "protein.fasta"]),
    ):
        path = folder / ("out.csv" if port == "out_msstats" else "out.tsv")
        assert main(list(map(str, [command, *words, f"-{port}", path]))) == 0
        yield from _columns(f"{command} -{port}", path)


def _columns(label, path):
    header = path.read_text("utf-8").partition("\n")[0]
    return (f"column {label}: {c}" for c in header.split("," if path.suffix == ".csv" else "\t"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        print(*python_facts(), *command_facts(), *column_facts(Path(temporary)), sep="\n")
