"""Streaming XML that resolves no entities and fetches nothing."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from abundia.errors import InputCorruptError
from abundia.formats.encodings import head_text
from abundia.formats.streams import PathLike, open_input

Element = Any
_PROLOGUE = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>\[]*>)*+", re.DOTALL)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")


def root_name(path: PathLike) -> str | None:
    """The name of a file's root element; None if the file is not XML."""
    head = head_text(path)
    if not head.lstrip().startswith("<"):
        return None
    prologue = _PROLOGUE.match(head)
    rest = head[prologue.end() :] if prologue else head
    if rest.startswith("<!DOCTYPE"):
        raise InputCorruptError(
            f"{path}: it has a document type with its own declarations, such as entities, which "
            "are never expanded. Remove the <!DOCTYPE ...> block."
        )
    if not (root := _ROOT.match(rest)):
        raise InputCorruptError(
            f"{path}: the XML ends, or is damaged, before its first element. "
            "Copy it again, or repeat the step that wrote it."
        )
    return root[1]


def stream_elements(path: PathLike, *names: str) -> Iterator[tuple[str, Element]]:
    """Each complete element with one of the names, in any namespace; then it is freed."""
    root_name(path)
    with open_input(path) as stream:
        parser = etree.iterparse(
            stream,
            tag=[f"{{*}}{name}" for name in names],
            resolve_entities=False,
            no_network=True,
            load_dtd=False,
            remove_comments=True,
            remove_blank_text=True,
        )
        try:
            for _, element in parser:
                yield local_name(element), element
                element.clear()
                previous = element.getprevious()
                if previous is not None and previous.tag == element.tag:
                    element.getparent().remove(previous)
        except etree.XMLSyntaxError as error:
            raise InputCorruptError(
                f"{path}: the XML is truncated or malformed ({error.msg}). "
                "Copy it again, or repeat the step that wrote it."
            ) from error


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def malformed(path: PathLike, element: Element, error: Exception) -> InputCorruptError:
    """The error for an element that lacks an attribute (KeyError) or has a bad value."""
    cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
    return InputCorruptError(
        f"{path}: the {local_name(element)} at line {element.sourceline} cannot be read: {cause}. "
        "Correct it, or repeat the step that wrote the file."
    )
