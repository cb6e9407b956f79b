"""The direct reading of records and the XML parser must read every file alike."""

import re
from functools import partial

import pandas as pd
import pytest

from abundia.errors import AbundiaError, InputCorruptError
from abundia.formats.files import xml_records
from support.both_paths import assert_alike, parser_for
from support.resources import shared
from support.scan_files import term
from support.xml_files import COUNT, FILES, mzml, mzxml, pepxml


@pytest.fixture(autouse=True)
def extracted(monkeypatch):
    """Counts the records that are read directly, in blocks so small that they cut many."""
    monkeypatch.setattr(xml_records, "BLOCK_BYTES", 5003)
    counts, take = [], xml_records._Stretches.take

    def counted(self, number):
        block = take(self, number)
        counts.append(len(block.records()) * (block.name != "offset"))
        return block

    monkeypatch.setattr(xml_records._Stretches, "take", counted)
    return counts


RECORD = re.compile(r"<(spectrum|scan(?= )|spectrum_query|PeptideIdentification) .*?</\1>", re.S)
ATTRIBUTE = re.compile(r' (\w+)="')


def some_records(change):
    def rewrite(text):
        numbers = iter(range(1000))
        return RECORD.sub(lambda m: change(m[0]) if next(numbers) % 7 == 5 else m[0], text)

    return rewrite


def reversed_attributes(text):
    def turned(tag):
        return " ".join([tag[1], *re.findall(r'\w+="[^"]*"', tag[2])[::-1]])

    return re.sub(r'(<\w+)((?: \w+="[^"]*")+)', turned, text)


def with_prefix(text):
    text = re.sub(r"<(/?)(?=\w)", r"<\1p:", text)
    return re.sub(r"<p:\w+", r'\g<0> xmlns:p="urn:p"', text, count=1)


SPELLINGS = {
    "as written": lambda text: text,
    "attribute order": reversed_attributes,
    "attribute order at times": some_records(reversed_attributes),
    "single quotes": lambda text: text.replace('"', "'"),
    "Windows line ends": lambda text: text.replace("><", ">\r\n\t<"),
    "spaces in tags": some_records(lambda r: r.replace('="', ' =\n"').replace("/>", " />")),
    "comments inside": some_records(lambda record: record.replace("><", "><!-- <a> --><")),
    "records in comments": some_records(lambda record: f"{record}<!-- {record} -->"),
    "records in instructions": some_records(lambda record: f"<?old {record} ?>{record}"),
    "references": some_records(lambda record: record.replace("4", "&#52;")),
    "entities": lambda text: text.replace("/>", ' note="&quot;é&gt;>"/>'),
    "stale index": lambda text: re.sub(r">\d+</offset", ">7</offset", text),
    "prefixes": with_prefix,
    "end tags": lambda text: re.sub(r"<(\w+)([^<>]*)/>", r"<\1\2></\1>", text),
    "names that hold others": some_records(partial(ATTRIBUTE.sub, r' x\1="7" \1x="7"\g<0>')),
    "names in values": some_records(partial(ATTRIBUTE.sub, " x\\1=\" \\1='7' \\1=\"\\g<0>")),
}


def read(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode())
    return partial(parser_for(name), tmp_path / name)


def either_way(parse):
    return xml_records.with_fallback(*parse.args, parse.func)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", FILES)
def test_every_spelling_reads_as_the_plain_file_does(tmp_path, name, spelling, extracted):
    expected = read(tmp_path, name, FILES[name]())(False)
    parse = read(tmp_path, name, SPELLINGS[spelling](FILES[name]()))
    assert_alike(either_way(parse), expected)
    assert_alike(parse(False), expected)
    if spelling not in ("prefixes", "single quotes", "spaces in tags"):
        assert sum(extracted) >= 0.8 * COUNT


@pytest.mark.parametrize("ranks", [(2, 1, 3), (3, 2, 1), (1, 1, 2)])
def test_hits_out_of_rank_order(tmp_path, ranks, extracted):
    expected = read(tmp_path, "a.pep.xml", pepxml(ranks=(1,)))(False)
    assert_alike(read(tmp_path, "a.pep.xml", pepxml(ranks=ranks))(True), expected)
    assert sum(extracted) == COUNT


def test_a_lower_hit_with_a_probability_is_not_passed_over(tmp_path):
    likely = '<peptideprophet_result probability="0.9"/></search_hit>\n</search_result>'
    text = some_records(lambda r: r.replace("</search_hit>\n</search_result>", likely))(pepxml())
    assert len(read(tmp_path, "a.pep.xml", text)(True).psms) == COUNT + 5


def test_parameter_groups(tmp_path, extracted):
    expected = read(tmp_path, "a.mzML", mzml())(False)
    group = f'<referenceableParamGroup id="g">{term(1000511, 1)}</referenceableParamGroup><run>'
    text = mzml().replace(term(1000511, 1), '<referenceableParamGroupRef ref="g"/>')
    assert_alike(read(tmp_path, "a.mzML", text.replace("<run>", group))(True), expected)
    assert sum(extracted) == COUNT


def test_nested_scans_keep_their_order(tmp_path, extracted):
    expected = read(tmp_path, "a.mzXML", mzxml())(False)
    text = re.sub(r"</scan>\n(<scan [^>]*msLevel=\"2\".*?</scan>)", r"\1</scan>", mzxml())
    assert_alike(read(tmp_path, "a.mzXML", text)(True), expected)
    assert sum(extracted) == COUNT


@pytest.mark.parametrize("damage", ["<", '"', "</a>", "&", "&amt;", "\0"])
@pytest.mark.parametrize("name", FILES)
def test_damage_late_in_a_file_is_found_at_its_line(tmp_path, name, damage):
    text = FILES[name]()
    at = text.index('="', [*RECORD.finditer(text)][30].start()) + 2
    parse = read(tmp_path, name, text[:at] + damage + text[at:])
    with pytest.raises(InputCorruptError, match=f"line {text.count(chr(10), 0, at) + 1},"):
        either_way(parse)


def test_real_files(extracted, monkeypatch):
    monkeypatch.setattr(xml_records, "BLOCK_BYTES", 1 << 18)
    names = pd.read_csv(shared("data/formats/FACTS.tsv"), sep="\t")["file"]
    names = names[names.str.match("(mzx?ml|pepxml|idxml)/")]
    helped = 0
    for name in names:
        extracted.clear()
        parse = partial(parser_for(name), shared(f"data/formats/{name}"))
        assert_alike(parse(True), parse(False))
        helped += sum(extracted) > 0
    assert len(names) >= 30 and helped >= 20


@pytest.mark.parametrize("odd", ["", "x", "nan", "1e999", "9" * 400])
@pytest.mark.parametrize("name", FILES)
def test_an_odd_value_anywhere_is_read_or_gets_a_message(tmp_path, name, odd):
    text, outcomes = FILES[name](2), set()
    last = {m[1]: m.span(2) for m in re.finditer(r'((?:MS:\d+" name="" )?\w+)="([^"]*)', text)}
    for start, end in last.values():
        try:
            either_way(read(tmp_path, name, text[:start] + odd + text[end:]))
            outcomes.add("read")
        except AbundiaError as error:
            outcomes.add(str(error).partition(": ")[0])
    assert "read" in outcomes and outcomes <= {"read", str(tmp_path / name)}
    assert len(outcomes) == 2 or odd != "x"


def test_a_protein_out_of_its_place_is_passed_over_either_way(tmp_path):
    stray = '<ProteinHit id="PH_0" accession="Q"/></PeptideHit>'
    text = some_records(lambda record: record.replace("</PeptideHit>", stray))(FILES["a.idXML"]())
    parse = read(tmp_path, "a.idXML", text)
    assert set(parse(False).psms["proteins"]) == {"P"}
    assert_alike(parse(True), parse(False))


@pytest.mark.parametrize("damage", ["\0" * 512, "<", "</search_hit>", "<search_hit>", "</x><x>"])
def test_damage_among_unread_hits_is_found(tmp_path, damage):
    text = pepxml()
    at = text.rindex("<search_score", 0, [*RECORD.finditer(text)][30].end())
    with pytest.raises(InputCorruptError, match="malformed"):
        either_way(read(tmp_path, "a.pep.xml", text[:at] + damage + text[at:]))


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("a.pep.xml", 'start_scan="31"', 'start_scan="x"', "could not convert"),
        ("a.idXML", 'RT="30"', 'RT="x"', "could not convert"),
        ("a.idXML", 'RT="30"><PeptideHit score', 'RT="30"><PeptideHit s', "'score' is missing"),
        ("a.mzXML", 'PT30.5S"', 'x"', "could not convert"),
    ],
)
def test_a_bad_value_is_refused_at_the_line_of_its_record(tmp_path, name, old, new, cause):
    text = FILES[name]()
    line = text.count("\n", 0, text.index(old)) + 1
    with pytest.raises(InputCorruptError, match=f"at line {line} cannot be read: {cause}"):
        either_way(read(tmp_path, name, text.replace(old, new)))


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_a_value_is_decoded_as_the_standard_says(tmp_path, encoding):
    written = "protein=\"P7\" protein_descr=\"é &amp;lt; &#x3b1;&#10;'a'\r\n5'->3'\""
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + pepxml().replace(
        'protein="P7"', written
    )
    (path := tmp_path / "a.pep.xml").write_bytes(text.encode(encoding))
    for direct in (True, False):
        found = parser_for(path.name)(path, direct).annotations["P7"].description
        assert found == "é &lt; \u03b1\n'a' 5'->3'"


@pytest.mark.parametrize("name", ["a.pep.xml", "a.idXML"])
def test_whole_blocks_may_have_no_hit(tmp_path, name):
    text = FILES[name](200)
    last = [*RECORD.finditer(text)][-1].start()
    text = re.sub(r"<(search_hit|PeptideHit) .*?</\1>", "", text[:last]) + text[last:]
    assert len(read(tmp_path, name, text)(True).psms) == 1


def test_a_query_that_is_repeated_across_blocks_gives_one_psm(tmp_path):
    text = RECORD.sub(lambda match: 3 * match[0], pepxml())
    assert len(read(tmp_path, "a.pep.xml", text)(True).psms) == COUNT


def test_the_parser_takes_over_from_many_short_stretches(tmp_path, monkeypatch, extracted):
    expected = read(tmp_path, "a.pep.xml", pepxml())(False)
    monkeypatch.setattr(xml_records, "BLOCK_BYTES", 1 << 20)
    monkeypatch.setattr(xml_records, "_MAX_SHORT_STRETCHES", 5)
    text = RECORD.sub(r"\g<0><!-- next -->", pepxml())
    assert_alike(read(tmp_path, "a.pep.xml", text)(True), expected)
    assert sum(extracted) == 5


@pytest.mark.parametrize("name", FILES)
def test_an_unknown_entity_between_tags_is_named(tmp_path, name):
    text = some_records(lambda record: record.replace("><", ">&amt;<", 1))(FILES[name]())
    with pytest.raises(InputCorruptError, match="amt"):
        read(tmp_path, name, text)(False)


@pytest.mark.parametrize("name", ["a.pep.xml", "a.idXML"])
def test_the_limit_on_values_holds_in_a_late_record(tmp_path, name, monkeypatch):
    monkeypatch.undo()
    text = FILES[name]()
    at = text.index('="', [*RECORD.finditer(text)][30].start()) + 2
    with pytest.raises(InputCorruptError, match="over 10 MB"):
        either_way(read(tmp_path, name, text[:at] + "0" * 11_000_000 + text[at:]))


@pytest.mark.parametrize(("around", "inside"), [(90, 180), (200, 70)])
def test_the_limit_on_nesting_counts_a_records_place(tmp_path, around, inside):
    def nested(record):
        record = record.replace(
            "<search_result>", "<a>" * inside + "</a>" * inside + "<search_result>"
        )
        return "<a>" * around + record + "</a>" * around

    with pytest.raises(InputCorruptError, match="nests over 256"):
        either_way(read(tmp_path, "a.pep.xml", some_records(nested)(pepxml())))


def test_the_limit_on_tags_holds_among_unread_hits(tmp_path, monkeypatch):
    monkeypatch.undo()
    text = pepxml()
    at = text.rindex("</search_hit>")
    text = text[:at] + "<search_score />" * 2_010_000 + text[at:]
    with pytest.raises(InputCorruptError, match="tags between one result"):
        either_way(read(tmp_path, "a.pep.xml", text))
