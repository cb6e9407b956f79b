"""The one way in which tables are kept on disk: for the cache, and for a job's temporary files.

An entry is a line of JSON, and then a stream of Arrow for each table. It holds no pickle.
"""

import json
import shutil
import zlib
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from abundia.errors import OutputError
from abundia.formats.files import temporary
from abundia.formats.files.outputs import write_whole
from abundia.storage import Tables

# Raise this whenever the cached tables, or the way that they are computed, change.
FORMAT_VERSION = 6
_ALIGNMENT = 64  # bytes, as Arrow asks


@dataclass(frozen=True)
class Store:
    """Entries in a folder, by key. Tables lose their index.

    They are compressed, and have a checksum. Those of a `mapped` store, for bulky arrays that are
    soon needed again, have neither, and are read in place.
    """

    folder: Path
    mapped: bool = False

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.tables"

    def write(self, key: str, tables: Tables) -> None:
        """Whole or not at all; raises an `OutputError`."""
        write_whole({self.path(key): partial(self._write, tables)})

    def write_if_room(self, key: str, tables: Tables, max_bytes: int | None = None) -> bool:
        """False where the disk is nearly full, or the folder holds more than `max_bytes`."""
        with suppress(OSError, OutputError):
            used = 0 if max_bytes is None else sum(f.stat().st_size for f in self.folder.iterdir())
            full = max_bytes is not None and used > max_bytes
            if not full and shutil.disk_usage(self.folder).free > temporary.SPARE_BYTES + used:
                self.write(key, tables)
                return True
        return False

    def read(self, key: str) -> Tables | None:
        """None for an entry that is absent, damaged or of another format."""
        try:
            with self.path(key).open("rb") as file:
                header = json.loads(line := file.readline())
                if self.mapped:
                    body = pa.memory_map(str(self.path(key))).read_buffer()[len(line) :]
                else:
                    body = pa.py_buffer(file.read())
            if header != self._header(header["tables"], body):
                return None
            source = pa.BufferReader(body)
            return {
                name: pa.ipc.open_stream(source)
                .read_all()
                .to_pandas(use_threads=False, split_blocks=self.mapped)
                for name in header["tables"]
            }
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def remove(self, key: str) -> None:
        with suppress(OSError):
            self.path(key).unlink()

    def _header(self, names: list[str], body: Any) -> dict[str, object]:
        checksum = None if self.mapped else zlib.crc32(body, zlib.crc32(ascii(names).encode()))
        return {"abundia_tables": FORMAT_VERSION, "tables": names, "crc32": checksum}

    def _write(self, tables: Tables, path: Path) -> None:
        body = None
        if not self.mapped:
            _write_streams(tables, sink := pa.BufferOutputStream(), "lz4")
            body = sink.getvalue()
        line = json.dumps(self._header(list(tables), body)).encode()
        with path.open("wb") as file:
            file.write(line + b" " * (-(len(line) + 1) % _ALIGNMENT) + b"\n")
            if body is None:
                _write_streams(tables, file, None)
            else:
                file.write(body)


def _write_streams(tables: Tables, sink: Any, compression: str | None) -> None:
    options = pa.ipc.IpcWriteOptions(compression=compression, use_threads=False)
    for frame in tables.values():
        table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
        with pa.ipc.new_stream(sink, table.schema, options=options) as stream:
            stream.write_table(table)
