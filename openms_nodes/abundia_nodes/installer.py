"""Putting the nodes into an OpenMS installation, and taking them out again.

A malformed or repeated registry entry stops every OpenMS tool. So each file appears whole, a stock
tool is started afterwards, and on any failure all changes are taken back.
"""

import logging
import os
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from abundia.errors import IncompatibleInputError, InputNotFoundError, OutputError
from abundia_nodes.descriptors.registry import tsv_text, ttd_text
from abundia_nodes.installation import EXECUTABLE_SUFFIX, Installation

_LOGGER = logging.getLogger("abundia")
# Every launcher that pip writes for a node names this module, on Windows too.
_SIGNATURE = b"abundia_nodes.main"
_VARIABLES = ("OPENMS_TTD_INTERNAL_PATH", "OPENMS_TOOL_REGISTRY_PATH")

Contents = Mapping[Path, bytes | None]


def install_nodes(openms: Installation, names: Sequence[str], undo: bool, dry_run: bool) -> None:
    place = openms.programs.parent
    try:
        changes = _changes(openms, names, undo)
        for path, content in changes.items():
            verb = "remove" if content is None else "write"
            _LOGGER.info("%s %s", f"Would {verb}" if dry_run else f"Will {verb}", path)
        if changes and not dry_run:
            _apply(openms, changes)
    except OSError as error:
        raise OutputError(
            f"{place}: it cannot be changed ({error.strerror}); OpenMS is as it was. "
            "Close TOPPAS, and run this as the owner of OpenMS's folder or as an administrator."
        ) from error
    if not changes:
        _LOGGER.info("Nothing to do: the nodes are %s in %s.", "not" if undo else "already", place)
    elif not dry_run:
        _LOGGER.info(
            "The nodes are %s in %s. Restart TOPPAS.", "no longer" if undo else "now", place
        )


def _changes(openms: Installation, names: Sequence[str], undo: bool) -> Contents:
    """The content of each file that must change, or None if it must go."""
    ttd, tsv = openms.registry / "INTERNAL" / "Abundia.ttd", openms.registry / "Abundia.tsv"
    # Where OpenMS and Abundia share an environment, the launchers belong to pip.
    shared = any(openms.programs == folder.resolve() for folder in _script_folders())
    launchers = [] if shared else [p for p in openms.programs.glob("Abundia*") if _is_launcher(p)]
    wanted: dict[Path, bytes | None] = dict.fromkeys([ttd, tsv, *sorted(launchers)])
    if not undo:
        _refuse_repeats(openms, names, ours=(ttd, tsv))
        # Releases that read the newer form list their own tools in it.
        if set(openms.registry.glob("*.tsv")) - {tsv}:
            wanted[tsv] = tsv_text(names).encode()
        else:
            wanted[ttd] = ttd_text(names).encode()
        if not shared:
            wanted |= _launchers(openms, names)
    return {path: content for path, content in wanted.items() if _content(path) != content}


def _launchers(openms: Installation, names: Sequence[str]) -> dict[Path, bytes]:
    """Copies of pip's launchers. They name their Python in full, so they run from anywhere."""
    launchers = {}
    for name in (name + EXECUTABLE_SUFFIX for name in names):
        source = next(filter(_is_launcher, (f / name for f in _script_folders())), None)
        if source is None:
            raise InputNotFoundError(
                f"{name}: this executable of Abundia's is missing. Install Abundia again with pip."
            )
        if (target := openms.programs / name).exists() and not _is_launcher(target):
            raise IncompatibleInputError(f"{target}: this is not Abundia's. Move it away first.")
        launchers[target] = source.read_bytes()
    return launchers


def _script_folders() -> list[Path]:
    """Where pip puts executables: in the environment, and outside one also in the user's home."""
    schemes = [sysconfig.get_default_scheme()]
    if sys.prefix == sys.base_prefix:
        schemes.append(sysconfig.get_preferred_scheme("user"))
    return [Path(sysconfig.get_path("scripts", scheme)) for scheme in schemes]


def _is_launcher(path: Path) -> bool:
    return path.is_file() and _SIGNATURE in path.read_bytes()


def _refuse_repeats(openms: Installation, names: Sequence[str], ours: Iterable[Path]) -> None:
    named = [Path(os.environ[variable]) for variable in _VARIABLES if os.environ.get(variable)]
    files = {
        *openms.registry.rglob("*.t??"),
        *(p for folder in named for p in folder.glob("*.t??")),
    }
    entry = re.compile(rf"(?:^|<name>\s*)({'|'.join(names)})(?:\t|\s*<)".encode(), re.MULTILINE)
    for path in sorted({p.resolve() for p in files} - {p.resolve() for p in ours}):
        if path.suffix in (".ttd", ".tsv") and (found := entry.search(path.read_bytes())):
            raise IncompatibleInputError(
                f"{path}: it already registers {found[1].decode()}, and a second entry would stop "
                "every OpenMS tool. Remove it first."
            )


def _apply(openms: Installation, changes: Contents) -> None:
    failed_before = openms.failure()
    before = {path: _content(path) for path in changes}
    try:
        for path, content in changes.items():
            _put(openms, path, content)
        failure = openms.failure()
        if failure and not failed_before:
            raise IncompatibleInputError(
                f"{openms.registry}: this OpenMS rejects the nodes' entries ({failure}), so all "
                "changes were taken back. Run the nodes from the command line instead."
            )
    except BaseException:
        for path, content in reversed(before.items()):
            with suppress(OSError):
                _put(openms, path, content)
        raise
    if failure:
        _LOGGER.warning(
            "OpenMS could not be checked, as it did not start before either: %s", failure
        )


def _put(openms: Installation, path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
        if path.parent.name == "INTERNAL":
            with suppress(OSError):
                path.parent.rmdir()
        return
    if not path.parent.exists():
        path.parent.mkdir(parents=True)
        shutil.copymode(openms.data, path.parent)
    # OpenMS reads whatever ends in .ttd or .tsv, so the unfinished file must not.
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        # An administrator's strict umask must not hide the files from the users.
        partial.chmod(0o755 if path.parent == openms.programs else 0o644)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None
