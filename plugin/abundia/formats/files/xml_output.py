"""Writing XML in which any text of the user's stays text."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from lxml import etree

from abundia.formats.files.outputs import open_output
from abundia.formats.files.xml import Element

# The schemas of idXML and protXML demand a time. A fixed one keeps the files reproducible.
NO_TIME = "1970-01-01T00:00:00"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# XML 1.0 cannot hold these even escaped. Unicode has a visible picture for each control character.
_LEGAL = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n\r"}
_LEGAL |= dict.fromkeys([*range(0xD800, 0xE000), 0xFFFE, 0xFFFF], 0xFFFD)


def element(tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """A new element. Attributes that are None or NaN are left out."""
    values = {k: as_text(v) for k, v in attributes.items() if v is not None and v == v}
    made = etree.Element(tag, values)
    made.text = text and as_text(text)
    return made


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """Append a new element to `parent`, and give it."""
    parent.append(made := element(tag, text, **attributes))
    return made


def as_text(value: object) -> str:
    """A value as XML Schema spells it."""
    if isinstance(value, bool):
        return str(value).lower()
    text = str(value)
    return text if text.isprintable() else text.translate(_LEGAL)


def document(root: Element) -> str:
    """A whole, indented document."""
    etree.indent(root)
    return _DECLARATION + etree.tostring(root, encoding="unicode") + "\n"


@contextmanager
def open_document(path: Path, last: Element) -> Iterator[Callable[[Element], None]]:
    """Write the tree that `last` ends, and give a function that appends to `last` on disk.

    A million elements can thus be written without being held in memory.
    """
    last.append(mark := etree.Comment("rest"))
    head, _, tail = document(last.getroottree().getroot()).rpartition(str(mark))
    depth = len(list(mark.iterancestors()))
    with open_output(path) as file:
        file.write(head.rstrip())
        yield lambda child: _append(file, child, depth)
        file.write(tail)


def _append(file: TextIO, child: Element, depth: int) -> None:
    etree.indent(child, level=depth)
    file.write("\n" + "  " * depth + etree.tostring(child, encoding="unicode"))
