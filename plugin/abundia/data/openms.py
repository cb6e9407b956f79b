"""Importing pyopenms beside an installed OpenMS."""

import os
from functools import cache
from typing import Any

_VARIABLE = "OPENMS_DATA_PATH"


@cache
def load_pyopenms() -> Any:
    """The pyopenms module, bound to its own data: it fails on those of another OpenMS release."""
    stated = os.environ.pop(_VARIABLE, None)
    try:
        import pyopenms

        pyopenms.File.getOpenMSDataPath()  # the library looks once, and keeps what it finds
    finally:
        # The import sets the variable, which would mislead OpenMS tools started later.
        os.environ.pop(_VARIABLE, None)
        if stated is not None:
            os.environ[_VARIABLE] = stated
    return pyopenms
