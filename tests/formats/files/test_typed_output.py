"""Outputs named .xlsx and .parquet are those formats, and a .csv says what it is."""

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import abundia
from abundia.errors import OutputError
from support.tables import peptide

TABLE = pd.DataFrame(
    {
        "gene": ["SEPT2", "=1+1", None],
        "name": pd.Categorical(["007", " a<b ", "\xe9"]),
        "charge": [2, 0, 3],
        "value": [0.1, np.nan, 1e-300],
        "decoy": [True, False, False],
    }
)


def test_a_workbook_as_openpyxl_reads_it(tmp_path):
    abundia.write_table(TABLE, tmp_path / "t.xlsx")
    sheet = load_workbook(tmp_path / "t.xlsx").active
    assert list(sheet.values) == [
        ("gene", "name", "charge", "value", "decoy"),
        ("SEPT2", "007", 2, 0.1, 1),
        ("=1+1", " a<b ", None, None, 0),
        (None, "\xe9", 3, 1e-300, 0),
    ]
    assert sheet["A3"].data_type == "s"


def test_parquet_keeps_types_and_gaps(tmp_path):
    from pyarrow import parquet

    abundia.write_table(TABLE, tmp_path / "t.parquet")
    assert parquet.read_table(tmp_path / "t.parquet").to_pydict() == {
        "gene": ["SEPT2", "=1+1", None],
        "name": ["007", " a<b ", "\xe9"],
        "charge": [2, None, 3],
        "value": [0.1, None, 1e-300],
        "decoy": [True, False, False],
    }


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_they_serve_as_the_next_commands_input(tmp_path, cli, suffix):
    psms = pd.DataFrame({"sequence": map(peptide, range(5)), "probability": 0.987654321012345})
    psms = psms.assign(run="1", proteins=list("AABBC"))
    abundia.write_table(psms, tmp_path / "psms.tsv")
    cli("convert", "-in", tmp_path / "psms.tsv", "-out", tmp_path / f"psms.{suffix}")
    assert abundia.convert(tmp_path / f"psms.{suffix}").equals(abundia.convert(psms))


def test_a_table_too_long_for_excel_leaves_no_file(tmp_path):
    with pytest.raises(OutputError, match=r"t\.xlsx: a workbook holds at most 1,048,575 rows"):
        abundia.write_table(pd.DataFrame({"x": np.zeros(1 << 20)}), tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_csv_stays_tab_separated_with_a_warning(tmp_path, cli, caplog):
    abundia.write_table(pd.DataFrame({"sequence": ["AAAK"], "x": 1}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text() == "sequence\tx\nAAAK\t1\n"
    assert "t.csv is tab-separated" in caplog.text
    said = cli("predict", "-in", tmp_path / "t.csv", "-out", tmp_path / "u.CSV").stderr
    assert "u.CSV is tab-separated" in said
