"""Fuzzes the XML readers: `PYTHONPATH=tests python tests/fuzz/xml_readers.py -max_total_time=300`.

Needs `pip install atheris`. A file must be read, or refused with one of Abundia's errors; and
what the XML parser alone reads, the direct reading must read alike.
"""

import random
import re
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

PARTS = [re.compile(part) for part in (rb'(?<==")[^"]*', rb"<[^>]*/>", rb"(?<=>)[^<]*")]
ODD_VALUES = [b"", b" ", b"-1", b"0", b"nan", b"inf", b"1e999", b"9" * 400, b"&#49;", b"&amp;"]
ODD_VALUES += [b"\t1", b"1\r\n", b"<!-- -->", b"<![CDATA[1]]>", b"]]>", b"\xff", "\ue000".encode()]


def outcome(read):
    try:
        return read()
    except AbundiaError:
        return None


def try_file(folder, data):
    name = [*FILES][data[0] % len(FILES) if data else 0]
    (folder / name).write_bytes(data[1:])
    path, parse = folder / name, parser_for(name)
    fast = outcome(lambda: xml_records.with_fallback(path, parse))
    plain = outcome(lambda: xml_records.with_fallback(path, lambda path, _: parse(path, False)))
    if plain is not None:
        assert_alike(fast, plain)


def mutated(data, most, seed):
    """Most changes of bytes break the XML, so two in three change a value or move a tag."""
    pick = random.Random(seed)
    spans = [match.span() for match in pick.choice(PARTS).finditer(data)]
    if not spans or seed % 3 == 0:
        return atheris.Mutate(data, most)
    (start, end), other = pick.choice(spans), data[slice(*pick.choice(spans))]
    return (data[:start] + pick.choice([other, other, pick.choice(ODD_VALUES)]) + data[end:])[:most]


def main():
    xml_records.BLOCK_BYTES = 4000
    with tempfile.TemporaryDirectory() as place:
        (corpus := Path(place) / "corpus").mkdir()
        for number, (name, text) in enumerate(FILES.items()):
            (corpus / name).write_bytes(bytes([number]) + text(4).encode())
        atheris.Setup(
            [*sys.argv, str(corpus)], partial(try_file, Path(place)), custom_mutator=mutated
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
