"""Response models as JSON. The document's content is `abundia.response.storage`'s business."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.files.encodings import head_text, read_text
from abundia.formats.files.outputs import open_output
from abundia.formats.files.streams import PathLike


def read_model_document(path: PathLike) -> dict[str, Any]:
    """The JSON object in a file, which may be gzipped."""
    if not head_text(path).lstrip().startswith("{"):
        raise IncompatibleInputError(
            f"{path}: this is not a response model. Give a file that 'abundia train' wrote."
        )
    try:
        return json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputCorruptError(
            f"{path}: the model is truncated or damaged ({error}). Copy it or train it again."
        ) from error


def write_model_document(document: Mapping[str, Any], path: Path) -> None:
    with open_output(path) as file:
        json.dump(document, file, separators=(",", ":"), allow_nan=False)
        file.write("\n")
