"""The rules of mzTab 1.0.0 for proteomics, checked without any of Abundia's code."""

import csv
import re
from pathlib import Path

ORDER = ["MTD", "PRH", "PRT", "PEH", "PEP", "PSH", "PSM"]
LEVEL = {"PRT": "protein", "PEP": "peptide", "PSM": "psm"}
KEY = re.compile(
    r"mzTab-(version|mode|type|ID)|title|description|quantification_method"
    r"|software\[\d+\](-setting\[\d+\])?|(protein|peptide|psm)_search_engine_score\[\d+\]"
    r"|(fixed|variable)_mod\[\d+\](-site|-position)?|(protein|peptide)-quantification_unit"
    r"|ms_run\[\d+\]-(location|format|id_format)|sample\[\d+\]-description"
    r"|assay\[\d+\]-(quantification_reagent|sample_ref|ms_run_ref)"
    r"|study_variable\[\d+\]-(assay_refs|sample_refs|description)"
)
PARAMETER_KEY = re.compile(
    r"software\[\d+\]|.*_score\[\d+\]|.*_mod\[\d+\]|.*_unit|quantification_method|.*_reagent"
    r"|.*format"
)
NUMBER = r"null|NaN|INF|-?\d+(\.\d+)?([eE][+-]?\d+)?"
MODIFICATION = r"\d+-(UNIMOD:\d+|CHEMMOD:[+-]\d+(\.\d+)?)"
CELLS = {
    r".*search_engine_score.*|.*_abundance_.*|.*q_value|retention_time|.*mass_to_charge": NUMBER,
    r"protein_coverage": r"null|1|0(\.\d+)?",
    r"charge|taxid|start|end|num_.*": r"null|\d+",
    r"PSM_ID": r"\d+",
    r"unique|opt_global_contaminant": r"null|0|1",
    r"sequence": r"[A-Z]+",
    r"pre|post": r"null|[A-Z-]",
    r"modifications": rf"null|0|{MODIFICATION}(,{MODIFICATION})*",
    r"spectra_ref": r"null|ms_run\[\d+\]:[^|]+(\|ms_run\[\d+\]:[^|]+)*",
}
ALWAYS = {
    "PRT": "accession description taxid species ambiguity_members",
    "PEP": "sequence accession unique retention_time retention_time_window charge mass_to_charge",
    "PSM": "sequence PSM_ID accession unique spectra_ref retention_time charge "
    "exp_mass_to_charge calc_mass_to_charge pre post start end",
}


def check_mztab(path):
    """Assert that the file is valid; gives its metadata, and each table as a list of rows."""
    text = Path(path).read_bytes().decode("utf-8")
    assert not text.startswith("\ufeff"), "byte-order mark"
    lines = [line.split("\t") for line in text.splitlines() if line and line[:4] != "COM\t"]
    prefixes = [cells[0] for cells in lines]
    assert set(prefixes) <= set(ORDER), "unknown line prefix"
    assert prefixes == sorted(prefixes, key=ORDER.index), "sections out of order"
    assert all(cell.strip() for cells in lines for cell in cells), "empty cell"
    metadata = _metadata([cells for cells in lines if cells[0] == "MTD"])
    tables = {}
    for header, prefix in zip(ORDER[1::2], ORDER[2::2], strict=True):
        headers = [cells[1:] for cells in lines if cells[0] == header]
        rows = [cells[1:] for cells in lines if cells[0] == prefix]
        assert len(headers) == 1 or not (headers or rows), "one header per table"
        if headers:
            assert all(len(row) == len(headers[0]) for row in rows), "ragged row"
            _check_columns(prefix, headers[0], metadata)
            tables[prefix] = [dict(zip(headers[0], row, strict=True)) for row in rows]
            _check_cells(headers[0], tables[prefix], metadata)
    _check_mandatory(metadata, tables)
    _check_meaning(tables)
    return metadata, tables


def _numbered(metadata, name):
    found = {int(m[1]) for key in metadata if (m := re.match(rf"{name}\[(\d+)\]", key))}
    assert found == set(range(1, len(found) + 1)), f"gaps in {name}"
    return sorted(found)


def _check_parameter(text):
    assert re.fullmatch(r"\[[^\[\]]*\]", text), f"bad parameter {text}"
    fields = next(csv.reader([text[1:-1]], skipinitialspace=True))
    assert len(fields) == 4 and fields[2].strip(), f"bad parameter {text}"


def _metadata(lines):
    metadata = {}
    for _, key, value in lines:
        assert KEY.fullmatch(key) and key not in metadata, f"unknown or repeated key {key}"
        if PARAMETER_KEY.fullmatch(key):
            _check_parameter(value)
        if key.endswith("-location"):
            assert re.fullmatch(r"null|(file|https?|ftp)://[^\s\\:]*/[^\s\\]+", value), "not a URL"
        if key.endswith(("_ref", "_refs")):
            for name in value.split(","):
                assert any(k.startswith(name + "-") for k in metadata), f"undefined {name}"
        metadata[key] = value
    return metadata


def _check_mandatory(metadata, tables):
    assert metadata["mzTab-version"] == "1.0.0"
    assert metadata["mzTab-mode"] == "Complete"
    assert metadata["mzTab-type"] in ("Identification", "Quantification")
    needed = ["description", "ms_run[1]-location", "fixed_mod[1]", "variable_mod[1]", "software[1]"]
    needed += [f"{LEVEL[prefix]}_search_engine_score[1]" for prefix in tables]
    needed += [key.replace("-format", "-id_format") for key in metadata]
    if metadata["mzTab-type"] == "Quantification":
        needed += ["quantification_method", "assay[1]-ms_run_ref", "study_variable[1]-description"]
        needed += [f"{LEVEL[p]}-quantification_unit" for p in tables if p != "PSM"]
        for n in _numbered(metadata, "assay"):
            needed += [f"assay[{n}]-ms_run_ref", f"assay[{n}]-quantification_reagent"]
        for n in _numbered(metadata, "study_variable"):
            needed += [f"study_variable[{n}]-description", f"study_variable[{n}]-assay_refs"]
    else:
        assert "PEP" not in tables
    assert not set(needed) - set(metadata), f"missing {set(needed) - set(metadata)}"


def _check_columns(prefix, header, metadata):
    level, runs = LEVEL[prefix], _numbered(metadata, "ms_run")
    needed = f"{ALWAYS[prefix]} database database_version search_engine modifications".split()
    for n in _numbered(metadata, f"{level}_search_engine_score"):
        if prefix == "PSM":
            needed.append(f"search_engine_score[{n}]")
        else:
            needed.append(f"best_search_engine_score[{n}]")
            needed += [f"search_engine_score[{n}]_ms_run[{run}]" for run in runs]
    kinds = ("psms", "peptides_distinct", "peptides_unique")
    counts = [f"num_{kind}_ms_run[{run}]" for kind in kinds for run in runs]
    if prefix == "PRT":
        needed += ["protein_coverage"] + counts * (metadata["mzTab-type"] == "Identification")
    if prefix == "PEP" and "MS:1001836" in metadata["quantification_method"]:
        needed.append("spectra_ref")
    if prefix != "PSM":
        needed += [f"{level}_abundance_assay[{n}]" for n in _numbered(metadata, "assay")]
        for n in _numbered(metadata, "study_variable"):
            kinds = ("", "stdev_", "std_error_")
            needed += [f"{level}_abundance_{kind}study_variable[{n}]" for kind in kinds]
    assert len(set(header)) == len(header), "repeated column"
    assert not set(needed) - set(header), f"missing {set(needed) - set(header)}"
    for name in set(header) - {*needed, *counts, "spectra_ref"}:
        assert re.fullmatch(r"opt_(global|assay\[\d+\])_[\w:\[\]-]+", name), f"extra column {name}"


def _check_cells(header, rows, metadata):
    for name in header:
        values = {row[name] for row in rows}
        for columns, pattern in CELLS.items():
            if re.fullmatch(columns, name):
                bad = [value for value in values if not re.fullmatch(pattern, value)]
                assert not bad, f"bad {name}: {bad[:3]}"
        if name == "search_engine":
            for text in "|".join(values).split("|") if values else []:
                _check_parameter(text)
        if name == "spectra_ref":
            for run in set(re.findall(r"(?:^|\|)(ms_run\[\d+\]):", "|".join(values))):
                assert f"{run}-location" in metadata, f"undefined {run}"


def _check_meaning(tables):
    accessions = [row["accession"] for row in tables.get("PRT", [])]
    assert len(set(accessions)) == len(accessions), "repeated PRT accession"
    for row in tables.get("PEP", []) + tables.get("PSM", []):
        assert row["accession"] in accessions, "a peptide of no listed protein"
        for position in re.findall(r"(?:^|,)(\d+)-", row["modifications"]):
            assert int(position) <= len(row["sequence"]) + 1, "modification past the end"
    pairs = [(row["PSM_ID"], row["accession"]) for row in tables.get("PSM", [])]
    assert len(set(pairs)) == len(pairs), "a PSM twice for one protein"
