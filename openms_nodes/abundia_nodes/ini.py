"""OpenMS's parameter files: the INI, and the CTD that wraps one for KNIME."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lxml import etree

from abundia.errors import InputCorruptError, OptionError
from abundia.formats.files.encodings import read_text
from abundia.formats.files.xml import Element, root_name
from abundia.formats.files.xml_output import add, document, element
from abundia.options.declaration import Option
from abundia.version import __version__
from abundia_nodes.declaration import CATEGORY, Node, Port

Words = dict[str, list[str]]
_TYPES = {bool: "bool", int: "int", float: "double", str: "string", tuple: "string"}


def ini_text(node: Node, values: Mapping[str, Any]) -> str:
    """The node's INI, with `values` in place of the defaults."""
    return document(_parameters(node, values))


def ctd_text(node: Node) -> str:
    tool = element(
        "tool", ctdVersion="1.7", version=__version__, name=node.executable, category=CATEGORY
    )
    add(tool, "description", node.summary)
    add(tool, "manual", f"{node.summary} The same as 'abundia {node.command}'.")
    add(tool, "executableName", node.executable)
    tool.append(_parameters(node, {}))
    return document(tool)


def add_items(section: Element, node: Node, values: Mapping[str, Any]) -> None:
    """Fill a NODE element with the node's ports and options."""
    for kind, ports in (("input-file", node.inputs), ("output-file", node.outputs)):
        for port in ports:
            _add_port(section, port, kind, values.get(port.name))
    for name, option in node.options().items():
        _add_item(
            section,
            name,
            values.get(name, option.default),
            type=_TYPES[type(option.default)],
            description=option.description,
            required=False,
            advanced=option.advanced,
            restrictions=_restrictions(option),
        )


def read_ini(node: Node, path: Path) -> Words:
    """The node's values in an INI or a filled CTD, as the words of a command line."""
    parameters = _parse(path)
    own = parameters.find(f"NODE[@name='{node.executable}']/NODE[@name='1']")
    common = parameters.find("NODE[@name='common']")
    if own is None and common is None:
        tools = ", ".join(parameters.xpath("NODE/@name")[:3]) or "no tool"
        raise OptionError(
            f"{path}: it holds parameters for {tools}, and none for {node.executable}. "
            f"Start from '{node.executable} -write_ini FILE'."
        )
    words: Words = {}
    if common is not None:
        # This section also serves other tools, so names that are not ours are no mistake.
        words = {name: value for name, value in read_items(common).items() if name in node.names()}
        for section in common.iterfind(f"NODE[@name='{node.executable}']"):
            words |= read_items(section)
    return words if own is None else words | read_items(own)


def read_items(section: Element, prefix: str = "") -> Words:
    """The values below a NODE element. Nested names are joined by colons."""
    words: Words = {}
    for child in section.iterchildren("ITEM", "ITEMLIST", "NODE"):
        name = prefix + child.get("name", "")
        if child.tag == "NODE":
            words |= read_items(child, f"{name}:")
        else:
            words[name] = [item.get("value", "") for item in child.iter("ITEM", "LISTITEM")]
    return words


def _parse(path: Path) -> Element:
    remedy = "Make one with -write_ini."
    if root_name(path) not in ("PARAMETERS", "tool"):
        raise InputCorruptError(f"{path}: this is neither an INI nor a CTD file. {remedy}")
    # TOPPAS declares ISO-8859-1 and writes UTF-8, so the bytes decide, not the declaration.
    text = re.sub(r"\A\s*<\?xml[^>]*\?>", "", read_text(path))
    try:
        root = etree.fromstring(text, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise InputCorruptError(
            f"{path}: the XML is truncated or malformed ({error.msg}). {remedy}"
        ) from error
    return next(root.iter("PARAMETERS"), root)


def _parameters(node: Node, values: Mapping[str, Any]) -> Element:
    root = element("PARAMETERS", version="1.7.0")
    tool = add(root, "NODE", name=node.executable, description=node.summary)
    _add_item(
        tool,
        "version",
        __version__,
        type="string",
        description="The release of Abundia that wrote this file.",
        required=False,
        advanced=True,
    )
    add_items(add(tool, "NODE", name="1", description="Parameters."), node, values)
    return root


def _add_port(section: Element, port: Port, kind: str, value: Any) -> None:
    _add_item(
        section,
        port.name,
        tuple(value or ()) if port.many else value or "",
        type=kind,
        description=port.description,
        required=port.required,
        advanced=False,
        supported_formats=",".join(f"*.{extension}" for extension in port.formats),
    )


def _add_item(section: Element, name: str, value: Any, **attributes: object) -> None:
    if isinstance(value, tuple):
        items = add(section, "ITEMLIST", name=name, **attributes)
        for item in value:
            add(items, "LISTITEM", value=item)
    else:
        add(section, "ITEM", name=name, value=value, **attributes)


def _restrictions(option: Option) -> str | None:
    if option.choices:
        return ",".join(option.choices)
    if option.minimum is None and option.maximum is None:
        return None
    number = int if isinstance(option.default, int) else float
    limits = (option.minimum, option.maximum)
    return ":".join("" if limit is None else str(number(limit)) for limit in limits)
