"""Writing files whose content is already in memory."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from abundia.errors import OutputError
from abundia.formats.files.outputs import check_outputs, write_outputs


def write_files(files: Mapping[Path, str | bytes], inputs: Iterable[Path] = ()) -> None:
    """Write all files or none, and never over `inputs`. Text becomes UTF-8, line ends unchanged."""
    check_outputs(files, inputs)
    write_outputs({path: partial(_write, content) for path, content in files.items()})


def write_tree(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write files by their paths below `folder`, making the folders that they need."""
    placed = {folder / name: content for name, content in files.items()}
    for parent in sorted({path.parent for path in placed}):
        try:
            parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(
                f"{parent}: the folder cannot be made ({error.strerror}). Choose another place."
            ) from error
    write_files(placed)


def _write(content: str | bytes, path: Path) -> None:
    path.write_bytes(content.encode() if isinstance(content, str) else content)
