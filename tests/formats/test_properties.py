"""Seeded properties of the parsers: round trips, independence of order, and no crash."""

import tempfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyteomics import proforma

import abundia
from abundia.data.database import Database
from abundia.data.journal import Journal
from abundia.data.peptides import AMINO_ACIDS, parse_proforma, write_proforma
from abundia.errors import AbundiaError
from abundia.formats.sequences.fasta import read_fasta, write_fasta
from abundia.formats.sequences.notation import parse_notation
from abundia.formats.sequences.openms_notation import proforma_to_openms
from abundia.pipeline.inputs import load_design, load_ions
from support.text_files import cells, tabbed

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
residues = st.text(AMINO_ACIDS, min_size=1, max_size=8)
shifts = st.integers(-2_000_000, 9_000_000).map(lambda n: n / 10_000)
texts = st.text("aé中1 ,'\"=+-@#\t\n\\[<", min_size=1, max_size=6).map(str.strip).filter(bool)
SAMPLES = {
    "pout": (
        "PSMId|score|q-value|posterior_error_prob|peptide|proteinIds",
        "a_1_2_1|2.5|0.001|0.002|K.CM[15.9949]K.A|P1|P2",
        "a_1_2_2|2.5|0.001|0.002|K.M[15.9949]CK.A|P1",
        "b_2_3_1|-0.5|0.01|0.25|K.AAAK.-|DECOY_P2",
    ),
    "sage": (
        "peptide|proteins|filename|scannr|rank|label|expmass|charge|rt|sage_discriminant_score"
        "|posterior_error",
        "M[+15.9949]K|P1;P2|a.mzML|scan=5|1|1|293.1|2|10.25|1.5|-3.5",
        "AAAK|rev_P2|a.mzML|6|1|-1|359.2|2|11.5|-0.5|-0.25",
    ),
    "fragpipe": (
        "Spectrum|Peptide|Charge|Retention|Probability|Assigned Modifications|Protein",
        "a.5.5.2|AMK|2|15.5|0.99|2M(15.9949), N-term(42.0106)|P1",
        "b.6.6.2|AAAK|2|70.25|0.9||P2",
    ),
    "evidence": (
        "Modified sequence|Proteins|Type|Raw file|Charge|Mass|PEP|MS/MS scan number|Intensity",
        "_ACK_|P1|MULTI-MSMS|a|2|377.1733|0.001|5|0.1",
        "_ACK_|P1|MULTI-MSMS|a|2|377.1733|0.001|6|0.2",
        "_ACK_|P1|MULTI-MATCH|a|2|377.1733|NaN||0.3",
        "_AK(xy)R_|P2|MSMS|b|1|400.5|0.1|7|",
    ),
    "peptides": ("Sequence|Proteins|Leading razor protein|Intensity a", "AK|P1|P1|5", "CK||P2|7"),
    "msstats": (
        "ProteinName|PeptideSequence|PrecursorCharge|FragmentIon|Condition|BioReplicate|Run|Intensity",
        "P1|AK|2|y1|x|1|a|0.1",
        "P1|AK|2|y2|x|1|a|0.2",
        "P2|AK|2|y3|x|1|a|0.3",
    ),
    "psms": ("run|sequence|proteins|probability|score|decoy", *(
        f"a|A{'G' * (n % 3)}K|{'DECOY_' * (n % 2)}P||{n * 0.37 % 2 - n % 2:.3f}|" for n in range(12)
    )),
    "openms": ("Spectra_Filepath|Sample", "a.mzML|1", "b.mzML|2", "Sample|Condition", "1|x", "2|y"),
    "sdrf": ("source name|comment[data file]|factor value[x]", "s|a.raw|1", "t|b.raw|2"),
}  # fmt: skip


def converted(path):
    return abundia.convert(path)


def measured(path):
    ions = load_ions(path, Journal())
    return ions.sort_values(["run", "sequence", "charge"], ignore_index=True)


def planned(path):
    return load_design(path, Journal())


READINGS = [
    *((name, converted) for name in ("pout", "sage", "fragpipe", "evidence", "psms")),
    *((name, measured) for name in ("evidence", "peptides", "msstats")),
    ("sdrf", planned),
]


def through_file(write, read):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder) / "file")
        return read(Path(folder) / "file")


def from_text(text, read):
    return through_file(lambda path: path.write_bytes(text.encode()), read)


@st.composite
def peptides(draw):
    sequence = draw(residues)
    positions = st.integers(0, len(sequence) + 1)
    return write_proforma(sequence, draw(st.dictionaries(positions, shifts, max_size=3)))


@seeded
@given(peptides())
def test_peptides_survive_each_notation_and_weigh_as_in_pyteomics(text):
    assert parse_proforma(text).mass == pytest.approx(proforma.ProForma.parse(text).mass, abs=1e-4)
    for spelling in (text, f"K.{text}.-", f"_{text}_", proforma_to_openms(text)):
        peptide = parse_notation(spelling)
        assert write_proforma(peptide.residues, peptide.shifts) == text


@seeded
@given(st.lists(st.tuples(texts, peptides(), texts, st.floats(1e-3, 1e15)), min_size=1, max_size=4))
def test_ion_tables_come_back_as_they_were_written(rows):
    table = pd.DataFrame(rows, columns=["run", "sequence", "proteins", "intensity"])
    found = through_file(
        lambda path: abundia.write_table(table, path), lambda p: load_ions(p, Journal(), True)
    )
    assert cells(found, "run sequence proteins") == [row[:3] for row in rows]
    assert found["intensity"].tolist() == pytest.approx([row[3] for row in rows], rel=1e-12)


@seeded
@given(st.lists(st.tuples(texts, peptides(), st.floats(0, 1), texts), min_size=1, max_size=4))
def test_converting_a_converted_table_changes_nothing(rows):
    table = pd.DataFrame(rows, columns=["run", "sequence", "probability", "spectrum"])
    table = abundia.convert(table.assign(proteins="P", probability=table["probability"].round(9)))
    found = through_file(lambda path: abundia.write_table(table, path), abundia.convert)
    pd.testing.assert_frame_equal(found, table)


@seeded
@given(st.dictionaries(st.text("Aa1|_>", min_size=1), st.text(AMINO_ACIDS, min_size=1), min_size=1))
def test_fasta_comes_back_as_it_was_written(entries):
    database = Database("file", list(entries), ["a > b"] * len(entries), list(entries.values()))
    assert through_file(lambda path: write_fasta(database, path), read_fasta) == database


@pytest.mark.parametrize(("name", "read"), READINGS)
@settings(seeded, max_examples=4)
@given(data=st.data())
def test_the_order_of_rows_changes_no_digit(name, read, data):
    header, *rows = SAMPLES[name]
    shuffled = from_text(tabbed(header, *data.draw(st.permutations(rows))), read)
    assert shuffled.to_csv() == from_text(tabbed(header, *rows), read).to_csv()


@pytest.mark.parametrize(("name", "read"), [*READINGS, ("openms", planned)])
@settings(seeded, max_examples=25)
@given(data=st.data())
def test_damage_gives_rows_or_a_message_that_names_the_file(name, read, data):
    text = tabbed(*SAMPLES[name])
    start, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 12))
    inserted = data.draw(st.text('\t\n"\0,;.-+[]()19eA é', max_size=3))
    try:
        table = from_text(text[:start] + inserted + text[start + length :], read)
    except AbundiaError as error:
        assert "file: " in str(error)
    else:
        assert (table["run"] != "").all()
