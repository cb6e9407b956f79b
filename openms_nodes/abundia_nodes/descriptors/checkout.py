"""Every file in the source tree that follows from the declarations."""

import re
from pathlib import Path

from lxml import etree

from abundia.formats.files.xml_output import document
from abundia_nodes.commandline import typed_value
from abundia_nodes.commands import all_nodes, topp_nodes
from abundia_nodes.descriptors import knime, registry
from abundia_nodes.descriptors.cwl import cwl_text
from abundia_nodes.descriptors.galaxy import galaxy_text
from abundia_nodes.descriptors.manual import manual_text
from abundia_nodes.files import write_tree
from abundia_nodes.ini import add_items, ctd_text, read_items

DESCRIPTORS = "openms_nodes/descriptors"


def generated_files(root: Path) -> dict[str, str]:
    """What each such file should hold, by its path below the root of the source tree."""
    nodes = topp_nodes()
    files = {
        "openms/Abundia.ttd": registry.ttd_text(nodes),
        "openms/Abundia.tsv": registry.tsv_text(nodes),
        "knime/plugin.properties": knime.properties_text(),
        "knime/mime.types": knime.mime_types_text(nodes.values()),
    }
    for name, node in nodes.items():
        files[f"ctd/{name}.ctd"] = ctd_text(node)
        files[f"cwl/{name}.cwl"] = cwl_text(node)
        files[f"galaxy/{name}.xml"] = galaxy_text(node)
    workflows = sorted(root.glob("example_workflows/*/*.toppas"))
    return {
        **{f"{DESCRIPTORS}/{name}": text for name, text in files.items()},
        **{path.relative_to(root).as_posix(): _refreshed(path) for path in workflows},
        "docs/options.md": manual_text(all_nodes().values()),
        "pyproject.toml": _with_scripts((root / "pyproject.toml").read_text(encoding="utf-8")),
    }


def regenerate(root: Path) -> list[str]:
    """Rewrite the stale files, and give their paths."""
    stale = {
        name: text
        for name, text in generated_files(root).items()
        if not (root / name).exists() or (root / name).read_text(encoding="utf-8") != text
    }
    write_tree(root, stale)
    return list(stale)


def _refreshed(path: Path) -> str:
    """A TOPPAS workflow whose Abundia nodes have today's options and defaults.

    Examples set only flags and ports, so that no default of the past is frozen in them.
    """
    root, nodes = etree.fromstring(path.read_bytes()), topp_nodes()
    for vertex in root.iterfind("NODE[@name='vertices']/NODE"):
        if node := nodes.get(vertex.xpath("string(ITEM[@name='tool_name']/@value)")):
            section = vertex.find("NODE[@name='parameters']")
            raised = {
                name: words for name, words in read_items(section).items() if words == ["true"]
            }
            del section[:]
            add_items(section, node, {n: typed_value(node, n, w) for n, w in raised.items()})
    return document(root)


def _with_scripts(pyproject: str) -> str:
    scripts = {"abundia": "main"} | dict.fromkeys(topp_nodes(), "tool")
    lines = "".join(f'{name} = "abundia_nodes.main:{entry}"\n' for name, entry in scripts.items())
    return re.sub(r"(?<=\[project\.scripts\]\n)(?:.+\n)*", lines, pyproject)
