"""Giving freed memory back to the system."""

import ctypes
import sys
from contextlib import suppress

import pyarrow as pa


def release_memory() -> None:
    """Many small tables, once freed, leave gaps that the large ones made of them cannot use."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # only glibc has it, or needs it
            ctypes.CDLL(None).malloc_trim(0)
