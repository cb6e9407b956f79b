"""A node as a CWL 1.2 tool. It uses no JavaScript, so that it runs without Node.js."""

import json
from collections.abc import Mapping
from typing import Any

from abundia.options.declaration import Option
from abundia_nodes.declaration import Node, Port
from abundia_nodes.help import option_text

_TYPES = {bool: "boolean", int: "int", float: "double", str: "string", tuple: "string[]"}


def cwl_text(node: Node) -> str:
    inputs = {port.name: _input(port) for port in node.inputs}
    inputs |= {port.name: _output_name(port, port is node.outputs[0]) for port in node.outputs}
    inputs |= {name: _option(name, option) for name, option in node.engine_options().items()}
    inputs["threads"] = _option("threads", node.options()["threads"]) | {"default": 1}
    tool = {
        "cwlVersion": "v1.2",
        "class": "CommandLineTool",
        "label": node.executable,
        "doc": node.summary,
        "baseCommand": node.executable,
        "hints": {"ResourceRequirement": {"coresMin": "$(inputs.threads)"}},
        "inputs": inputs,
        "outputs": {f"{p.name}_file": _output(p, p is node.outputs[0]) for p in node.outputs},
    }
    return _yaml(tool)


def _input(port: Port) -> dict[str, Any]:
    kind = "File" + "[]" * port.many + "?" * (not port.required)
    return {"type": kind, "doc": port.description, "inputBinding": {"prefix": f"-{port.name}"}}


def _output_name(port: Port, main: bool) -> dict[str, Any]:
    """The main output is always written, and the others when they are given a name."""
    named = {"type": "string", "default": f"abundia.{port.formats[0]}"}
    return (named if main else {"type": "string?"}) | {
        "doc": f"Name of the output {port.name}_file.",
        "inputBinding": _joined(port.name),
    }


def _output(port: Port, main: bool) -> dict[str, Any]:
    return {
        "type": "File" if main else "File?",
        "doc": port.description,
        "outputBinding": {"glob": f"$(inputs.{port.name})"},
    }


def _option(name: str, option: Option) -> dict[str, Any]:
    kind = type(option.default)
    binding = _joined(name) if kind is str else {"prefix": f"-{name}"}
    return {"type": f"{_TYPES[kind]}?", "doc": option_text(option), "inputBinding": binding}


def _joined(name: str) -> dict[str, Any]:
    """`-name=value`, so that text may start with a dash."""
    return {"prefix": f"-{name}=", "separate": False}


def _yaml(mapping: Mapping[str, Any], indent: str = "") -> str:
    """Nested mappings of scalars. JSON's scalars are YAML's too."""
    return "".join(
        f"{indent}{key}:\n{_yaml(value, indent + '  ')}"
        if isinstance(value, Mapping)
        else f"{indent}{key}: {json.dumps(value)}\n"
        for key, value in mapping.items()
    )
