"""Giving freed memory back to the system, and not looking for it too often."""

import ctypes
import gc
import sys
from contextlib import suppress

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def release_memory() -> None:
    """Many small tables, once freed, leave gaps that the large ones made of them cannot use."""
    import pyarrow as pa  # not at the top, since --help needs this module too

    from abundia.formats.files.mapped import release_mapped_pages

    release_mapped_pages()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # only glibc has it, or needs it
            ctypes.CDLL(None).malloc_trim(0)


def tune_allocation() -> None:
    """For a process of Abundia's own.

    Readers make millions of tuples, and none is in a cycle. And glibc would give each block of a
    file or of a fit fresh pages, which takes longer than the work on them.
    """
    gc.set_threshold(50_000)
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, 1 << 22)
            ctypes.CDLL(None).mallopt(_M_TRIM_THRESHOLD, 1 << 25)
