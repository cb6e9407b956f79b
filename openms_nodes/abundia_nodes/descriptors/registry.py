"""The entries that put the nodes in TOPPAS's palette."""

from collections.abc import Iterable

from abundia.formats.files.xml_output import add, document, element
from abundia_nodes.declaration import CATEGORY


def ttd_text(executables: Iterable[str]) -> str:
    """The form of OpenMS 2.6 and early 3.x."""
    root = element("ttd")
    for name in executables:
        tool = add(root, "tool", status="internal")
        add(tool, "name", name)
        add(tool, "category", CATEGORY)
        add(tool, "type")
    return document(root)


def tsv_text(executables: Iterable[str]) -> str:
    """The form of OpenMS 3.6 and later."""
    return "".join(f"{name}\t{CATEGORY}\n" for name in executables)
