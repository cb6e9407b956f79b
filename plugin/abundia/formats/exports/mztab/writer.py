"""Assembling an mzTab file from its sections."""

import csv
from pathlib import Path

from abundia.data.analysis import Analysis, reported_groups
from abundia.formats.exports.mztab import cells
from abundia.formats.exports.mztab.metadata import fixed_modifications, metadata, study_of
from abundia.formats.exports.mztab.sections import peptide_section, protein_section, psm_section
from abundia.formats.files.outputs import open_output

_HEADERS = {"PRT": "PRH", "PEP": "PEH", "PSM": "PSH"}


def write_mztab(analysis: Analysis, path: Path) -> None:
    """The accepted protein groups, with their ions and PSMs, as a Complete file."""
    study, groups = study_of(analysis), reported_groups(analysis)
    fixed = fixed_modifications(analysis)
    tables = {
        "PRT": protein_section(analysis, study, groups),
        "PEP": peptide_section(analysis, study, groups, fixed),
        "PSM": psm_section(analysis, study, groups),
    }
    present = [prefix for prefix, table in tables.items() if len(table) or prefix == "PRT"]
    with open_output(path) as file:
        for key, value in metadata(analysis, study, fixed, present):
            file.write(f"MTD\t{key}\t{value}\n")
        for run, number in study.runs.items():
            file.write(f"COM\tms_run[{number}] is {cells.one_line(run)}\n")
        for prefix in present:
            table = tables[prefix].set_axis([prefix] * len(tables[prefix]))
            file.write("\n")
            table.to_csv(
                file,
                sep="\t",
                na_rep=cells.NULL,
                float_format="%.10g",
                index_label=_HEADERS[prefix],
                quoting=csv.QUOTE_NONE,
                quotechar=None,
                lineterminator="\n",
            )
