"""Fuzzes the XML readers: `PYTHONPATH=tests python tests/fuzz/xml_readers.py -max_total_time=300`.

Needs `pip install atheris`. A file must be read, or refused with one of Abundia's errors; and
what the XML parser alone reads, templates must read alike.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["abundia"]):
    from abundia.errors import AbundiaError
    from abundia.formats.files import xml_records
    from support.both_paths import assert_alike, parser_for
    from support.xml_files import FILES


def outcome(read):
    try:
        return read()
    except AbundiaError:
        return None


def try_file(folder, data):
    name = [*FILES][data[0] % len(FILES) if data else 0]
    (folder / name).write_bytes(data[1:])
    parse = partial(parser_for(name), folder / name)
    fast, plain = outcome(lambda: xml_records.with_fallback(parse)), outcome(lambda: parse(False))
    if plain is not None:
        assert_alike(fast, plain)


def main():
    xml_records._SIGHTINGS_PER_LESSON = 1
    with tempfile.TemporaryDirectory() as place:
        (corpus := Path(place) / "corpus").mkdir()
        for number, (name, text) in enumerate(FILES.items()):
            (corpus / name).write_bytes(bytes([number]) + text(4).encode())
        atheris.Setup([*sys.argv, str(corpus)], partial(try_file, Path(place)))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
