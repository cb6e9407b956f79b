"""Importing pyopenms beside an installed OpenMS."""

import os
from functools import cache
from pathlib import Path
from typing import Any

_VARIABLE = "OPENMS_DATA_PATH"


@cache
def load_pyopenms() -> Any:
    """The pyopenms module, bound to its own data: it fails on those of another OpenMS release."""
    stated = os.environ.pop(_VARIABLE, None)
    try:
        import pyopenms

        # Only the first import sets the variable, and the caller may have made that one.
        own = Path(pyopenms.__file__).parent / "share" / "OpenMS"
        if location := str(own) if own.is_dir() else stated:
            os.environ[_VARIABLE] = location
        pyopenms.File.getOpenMSDataPath()  # the library looks once, and keeps what it finds
    finally:
        # Left set, it would mislead OpenMS tools started later.
        os.environ.pop(_VARIABLE, None)
        if stated is not None:
            os.environ[_VARIABLE] = stated
    return pyopenms
