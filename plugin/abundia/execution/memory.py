"""Giving freed memory back to the system, and not looking for it too often."""

import ctypes
import gc
import sys
from contextlib import suppress


def release_memory() -> None:
    """Many small tables, once freed, leave gaps that the large ones made of them cannot use."""
    import pyarrow as pa  # not at the top, since --help needs this module too

    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # only glibc has it, or needs it
            ctypes.CDLL(None).malloc_trim(0)


def collect_rarely() -> None:
    """For a process of Abundia's own. Readers make millions of tuples, and none is in a cycle."""
    gc.set_threshold(50_000)
