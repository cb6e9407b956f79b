"""The nodes as the source folder that GenericKnimeNodes builds a KNIME plugin from."""

import io
import shlex
import sys
import zipfile
from collections.abc import Collection
from importlib import metadata

from abundia.errors import InputNotFoundError
from abundia.version import __version__
from abundia_nodes.declaration import CATEGORY, Node
from abundia_nodes.ini import ctd_text

_EXECUTION = "com.genericworkflownodes.knime.execution.impl"
# KNIME connects ports by MIME type, so these are spelled as OpenMS's nodes spell them.
_MIME_TYPES = {
    "mzid": "application/x-mzidentml",
    "tsv": "text/tsv",
    "csv": "text/csv",
    **dict.fromkeys(("fa", "faa", "fas"), "application/x-fasta"),
}
# KNIME runs only programs inside the plugin, and often starts without the user's PATH.
_SHELL = """#!/bin/sh
python={python}
if [ -n "$ABUNDIA_PYTHON" ]; then
    python=$ABUNDIA_PYTHON
elif [ ! -x "$python" ]; then
    exec abundia {command} "$@"
fi
exec "$python" -m abundia_nodes {command} "$@"
"""
_BATCH = """@echo off
setlocal
chcp 65001 >nul
set "python={python}"
if defined ABUNDIA_PYTHON set "python=%ABUNDIA_PYTHON%"
if not defined ABUNDIA_PYTHON if not exist "%python%" goto search
"%python%" -m abundia_nodes {command} %*
exit /b %errorlevel%
:search
abundia {command} %*
exit /b %errorlevel%
"""


def package_files(nodes: Collection[Node]) -> dict[str, str | bytes]:
    """The whole package, by path. Its launchers prefer the Python that is running now."""
    licence = _licence()
    scripts = {
        f"{node.executable}": _SHELL.format(
            python=shlex.quote(sys.executable), command=node.command
        )
        for node in nodes
    }
    python = sys.executable.replace("%", "%%")
    batches = {
        f"{node.executable}.bat": _BATCH.format(python=python, command=node.command)
        for node in nodes
    }
    return {
        "plugin.properties": properties_text(),
        "DESCRIPTION": metadata.metadata("abundia")["Summary"] + ".\n",
        "LICENSE": licence,
        "COPYRIGHT": "".join(f"{x}\n" for x in licence.splitlines() if x.startswith("Copyright")),
        "descriptors/mime.types": mime_types_text(nodes),
        **{f"descriptors/{node.executable}.ctd": ctd_text(node) for node in nodes},
        "payload/binaries_lnx_64.zip": _payload(scripts, "\n"),
        "payload/binaries_mac_64.zip": _payload(scripts, "\n"),
        "payload/binaries_win_64.zip": _payload(batches, "\r\n"),
        # The generator needs this folder, and looks only for folders in it.
        "contributing-plugins/README": "Further plugins for the feature go here, a folder each.\n",
        "icons/category.png": _icon(1),
        "icons/splash.png": _icon(3),
    }


def properties_text() -> str:
    properties = {
        "pluginPackage": "abundia.knime",
        "pluginName": CATEGORY,
        "pluginVersion": __version__,
        "nodeRepositoryRoot": "community",
        "executor": f"{_EXECUTION}.LocalToolExecutor",
        "commandGenerator": f"{_EXECUTION}.OpenMSCommandGenerator",
    }
    return "".join(f"{key}={value}\n" for key, value in properties.items())


def mime_types_text(nodes: Collection[Node]) -> str:
    extensions: dict[str, list[str]] = {}
    for name in sorted({x for node in nodes for p in node.ports().values() for x in p.formats}):
        extensions.setdefault(_MIME_TYPES.get(name, f"application/x-{name.lower()}"), []).append(
            name
        )
    return "".join(f"{kind} {' '.join(names)}\n" for kind, names in sorted(extensions.items()))


def _licence() -> str:
    # A source tree's own metadata may be found first, and has no copy.
    for distribution in metadata.distributions(name="abundia"):
        if text := distribution.read_text("licenses/LICENSE"):
            return text
    raise InputNotFoundError("LICENSE: Abundia's copy is missing. Install Abundia again with pip.")


def _payload(launchers: dict[str, str], line_end: str) -> bytes:
    """binaries.ini holds the environment variables that KNIME sets for the launchers."""
    members = {f"bin/{name}": text for name, text in launchers.items()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in (members | {"binaries.ini": "PYTHONUTF8=1\n"}).items():
            entry = zipfile.ZipInfo(name)
            # Unix modes, even when the package is written on Windows.
            entry.create_system, entry.external_attr = 3, 0o100755 << 16
            archive.writestr(entry, text.replace("\n", line_end))
    return buffer.getvalue()


def _icon(scale: int) -> bytes:
    """Four bars, 16 pixels square times `scale`."""
    import numpy as np
    from matplotlib.image import imsave

    pixels = np.zeros((16, 16, 4), dtype=np.uint8)
    for bar, height in enumerate((6, 14, 10, 4)):
        pixels[15 - height : 15, 4 * bar : 4 * bar + 3] = (0, 114, 178, 255)
    buffer = io.BytesIO()
    imsave(buffer, pixels.repeat(scale, 0).repeat(scale, 1), format="png")
    return buffer.getvalue()
