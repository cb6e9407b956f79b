"""The PSM table: one row for each pair of a reported PSM and a reported group."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis
from abundia.data.peptides import mass_to_charge
from abundia.formats.exports.mztab import cells
from abundia.formats.exports.mztab.columns import (
    DECOY,
    PEPTIDOFORM,
    Columns,
    known,
    origin,
    peptide_cells,
)
from abundia.formats.exports.mztab.metadata import has_q_values
from abundia.formats.exports.mztab.reported import ReportedPsms
from abundia.formats.files.text_rows import texts

_PLACE = ("pre", "post", "start", "end")
_NOWHERE = "\t".join([cells.NULL] * len(_PLACE))


def psm_blocks(
    analysis: Analysis, groups: pd.DataFrame, reported: ReportedPsms
) -> Iterator[Columns]:
    sequence, group = np.divmod(reported.pairs, len(groups))
    peptides = peptide_cells(reported.psms["sequence"].cat.categories[sequence].tolist(), set())
    accessions = texts(map(cells.accession, groups["accession"]))
    database, source = analysis.details.provenance.database, origin(analysis)
    stated = database.sequences_of(groups["accession"]) if database else [""] * len(groups)
    proteins = [(protein, protein.replace("I", "L")) for protein in stated]
    pairs = zip(peptides.residues.to_pylist(), group.tolist(), strict=True)
    places, q_values = (
        texts(_place(text, *proteins[at]) for text, at in pairs),
        has_q_values(analysis),
    )
    for entries in reported.blocks():
        rows = reported.records.filled(reported.psms.iloc[entries.row])
        pair = np.searchsorted(reported.pairs, reported.pair_keys(entries))
        charge = rows["charge"].to_numpy()
        q_value = rows["q_value"].to_numpy() if q_values else None
        yield {
            "sequence": peptides.residues.take(pair),
            "PSM_ID": entries.number,
            "accession": accessions.take(entries.group),
            "unique": entries.unique.astype(int),
            **source,
            "search_engine_score[1]": rows["probability"].to_numpy(),
            **({"search_engine_score[2]": q_value} if q_values else {}),
            "modifications": peptides.modifications.take(pair),
            "retention_time": rows["retention_time"].to_numpy(),
            "charge": known(charge),
            "exp_mass_to_charge": rows["mz"].to_numpy(),
            "calc_mass_to_charge": mass_to_charge(peptides.mass[pair], charge),
            "spectra_ref": reported.spectra_refs(entries.row, rows["spectrum"]),
            _PLACE: places.take(pair),
            "opt_global_q_value": q_value,
            PEPTIDOFORM: peptides.proforma.take(pair),
            DECOY: rows["decoy"].to_numpy(int),
        }


def _place(peptide: str, protein: str, with_leucines: str) -> str:
    if (start := with_leucines.find(peptide.replace("I", "L"))) < 0:
        return _NOWHERE
    end = start + len(peptide)
    before, after = protein[start - 1 : start] or "-", protein[end : end + 1] or "-"
    return f"{before}\t{after}\t{start + 1}\t{end}"
