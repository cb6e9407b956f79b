"""Finding an OpenMS installation, and asking whether its own tools still start."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from abundia.errors import IncompatibleInputError, InputNotFoundError, OptionError

EXECUTABLE_SUFFIX = ".exe" if os.name == "nt" else ""
_PROGRAMS = ("TOPPAS", "ExecutePipeline", "FileInfo")
_REMEDY = "Name the folder that holds OpenMS's bin and share with -openms."


@dataclass(frozen=True)
class Installation:
    """`programs` is the only folder in which TOPPAS looks for tools; `data` is share/OpenMS."""

    programs: Path
    data: Path

    @property
    def registry(self) -> Path:
        return self.data / "TOOLS"

    def failure(self) -> str | None:
        """Why a stock tool does not start, if it does not. Each reads the registry first."""
        tools = [
            self.programs / (name + EXECUTABLE_SUFFIX) for name in ("FileInfo", "ExecutePipeline")
        ]
        tool = next((path for path in tools if path.exists()), tools[0])
        settings = {
            "OPENMS_DATA_PATH": str(self.data),
            "OPENMS_DISABLE_UPDATE_CHECK": "ON",
            "QT_QPA_PLATFORM": "offscreen",
        }
        try:
            done = subprocess.run(
                [tool, "--help"],
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=120,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return f"{tool.name}: {error}"
        said = " ".join((done.stdout + done.stderr).split())[-300:]
        return f"{tool.name} exits with {done.returncode}: {said}" if done.returncode else None


def find_installation(given: str) -> Installation:
    """The installation in or above a folder; without one, that on the PATH or the usual place."""
    start = Path(given).absolute() if given else _search()
    if not start.exists():
        raise InputNotFoundError(f"{start}: no such folder. {_REMEDY}")
    folders = (start / "bin", start) if start.is_dir() else (start.parent,)
    found = [
        program
        for folder in folders
        for name in _PROGRAMS
        if (program := folder / (name + EXECUTABLE_SUFFIX)).is_file()
    ]
    if not found:
        raise IncompatibleInputError(f"{start}: there are no OpenMS programs here. {_REMEDY}")
    programs, real = found[0].parent.resolve(), found[0].resolve().parent
    if real != programs:
        raise IncompatibleInputError(
            f"{found[0]}: this is a link, and TOPPAS looks for tools beside the real program. "
            f"Give -openms {real}."
        )
    return Installation(programs, _data_folder(programs))


def _search() -> Path:
    if program := next(filter(None, map(shutil.which, _PROGRAMS)), None):
        return Path(program).resolve().parent
    # Where the installers for Windows and macOS put it.
    found = sorted(Path(os.environ.get("PROGRAMFILES", "/Applications")).glob("OpenMS*"))
    if len(found) > 1:
        raise OptionError(f"There are several OpenMS here: {', '.join(map(str, found))}. {_REMEDY}")
    if not found:
        raise InputNotFoundError(f"OpenMS is neither on the PATH nor in its usual place. {_REMEDY}")
    return found[0]


def _data_folder(programs: Path) -> Path:
    candidates = [programs.parent / "share" / name for name in ("OpenMS", "openms")]
    candidates += map(Path, filter(None, [os.environ.get("OPENMS_DATA_PATH")]))
    for folder in candidates:
        if (folder / "CHEMISTRY").is_dir() or (folder / "TOOLS").is_dir():
            return folder
    raise IncompatibleInputError(
        f"{programs.parent}: share/OpenMS is not here. Name that folder in OPENMS_DATA_PATH."
    )
