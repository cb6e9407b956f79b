"""The PRT, PEP and PSM tables. NaN and None stand for null."""

import re
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from abundia.data.analysis import Analysis
from abundia.data.arrays import Floats
from abundia.data.membership import find_membership
from abundia.data.peptides import mass_to_charge, parse_proforma, strip_modifications
from abundia.data.tables import coded, split_list
from abundia.formats.exports.mztab import cells
from abundia.formats.exports.mztab.metadata import SOFTWARE, Fixed, Study, has_q_values

Columns = dict[str, Any]
# Columns that OpenMS writes, and pmultiqc needs.
_PEPTIDOFORM = "opt_global_cv_MS:1000889_peptidoform_sequence"
_DECOY = "opt_global_cv_MS:1002217_decoy_peptide"
_SPECIES = re.compile(r"\bOS=(.+?)(?= [A-Z]{2}=|$)")
_TAXON = re.compile(r"\bOX=(\d+)")


def protein_section(analysis: Analysis, study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """One row for each of `groups`, which are rows of the analysis's `proteins`."""
    database = analysis.details.provenance.database
    leaders = groups["accession"].tolist()
    headers = database.descriptions_of(leaders) if database else [""] * len(leaders)
    given = groups.get("description", headers)
    descriptions = [header or other for header, other in zip(headers, given, strict=True)]
    others = (
        ",".join(cells.accession(m) for m in split_list(members) if m != leader) or None
        for leader, members in zip(leaders, groups["members"], strict=True)
    )
    columns = {
        "accession": [cells.accession(leader) for leader in leaders],
        "description": [cells.text(text) for text in descriptions],
        "taxid": [_found(_TAXON, text) for text in descriptions],
        "species": [_found(_SPECIES, text) for text in descriptions],
        **_origin(analysis),
    }
    columns["best_search_engine_score[1]"] = _optional(groups, "probability")
    # Groups are scored on all runs together.
    columns |= {f"search_engine_score[1]_ms_run[{number}]": None for number in study.runs.values()}
    columns |= _counts(analysis, study, groups)
    columns["ambiguity_members"] = list(others)
    columns["modifications"] = None
    columns["protein_coverage"] = _coverage(analysis, groups)
    if quantities := analysis.details.quantities:
        columns |= _abundances("protein", quantities.abundance[groups.index], study)
    columns["opt_global_q_value"] = _optional(groups, "q_value")
    if "gene" in groups:
        columns["opt_global_gene"] = [cells.text(gene) for gene in groups["gene"]]
    if "contaminant" in groups:
        columns["opt_global_contaminant"] = groups["contaminant"].to_numpy(int)
    return pd.DataFrame(columns)


def peptide_section(
    analysis: Analysis, study: Study, groups: pd.DataFrame, fixed: Fixed
) -> pd.DataFrame:
    """One row per ion, under the group that takes most of its signal."""
    quantities, ions = analysis.details.quantities, analysis.ions
    if quantities is None or ions is None:
        return pd.DataFrame()
    owners = find_membership(quantities.species, groups).largest()
    species = quantities.species.iloc[owners.row]
    peptides = [parse_proforma(sequence) for sequence in species["sequence"]]
    charge = species["charge"].to_numpy()
    keys = pd.MultiIndex.from_frame(species[["sequence", "charge"]])
    by_ion = ions.groupby(["sequence", "charge"])
    columns = {
        "sequence": [peptide.residues for peptide in peptides],
        "accession": [cells.accession(a) for a in groups["accession"].to_numpy()[owners.group]],
        "unique": owners.unique.astype(int),
        **_origin(analysis),
        "best_search_engine_score[1]": None,
        **{f"search_engine_score[1]_ms_run[{number}]": None for number in study.runs.values()},
        "modifications": [cells.modifications(peptide, fixed) for peptide in peptides],
        "retention_time": None,
        "retention_time_window": None,
        "charge": _integers(charge),
        "mass_to_charge": mass_to_charge(np.array([p.mass for p in peptides]), charge),
        "spectra_ref": _spectra_of(analysis, study, keys),
        **_abundances("peptide", quantities.signal[owners.row], study),
    }
    columns |= {_PEPTIDOFORM: species["sequence"].to_numpy(), _DECOY: 0}
    if "retention_time" in ions:
        columns["retention_time"] = by_ion["retention_time"].median().reindex(keys).to_numpy()
    if "probability" in ions:
        best = ions.groupby(["sequence", "charge", "run"])["probability"].max()
        by_run = best.unstack().reindex(keys)
        columns["best_search_engine_score[1]"] = by_run.max(axis=1).to_numpy()
        for run in by_run:
            columns[f"search_engine_score[1]_ms_run[{study.runs[run]}]"] = by_run[run].to_numpy()
    return pd.DataFrame(columns)


def psm_section(analysis: Analysis, study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """One row for each pair of a reported PSM and a reported group."""
    if analysis.psms is None:
        return pd.DataFrame()
    psms = _reported_psms(analysis.psms, groups)
    owners = find_membership(psms, groups)
    rows = psms.iloc[owners.row]
    codes, sequences = coded(rows["sequence"])
    peptides = [parse_proforma(sequence) for sequence in sequences]
    residues = np.array([peptide.residues for peptide in peptides], dtype=object)[codes]
    accessions = groups["accession"].to_numpy()[owners.group]
    charge = rows["charge"].to_numpy()
    columns = {
        "sequence": residues,
        "PSM_ID": owners.row + 1,
        "accession": [cells.accession(accession) for accession in accessions],
        "unique": owners.unique.astype(int),
        **_origin(analysis),
        "search_engine_score[1]": rows["probability"].to_numpy(),
        **(
            {"search_engine_score[2]": rows["q_value"].to_numpy()} if has_q_values(analysis) else {}
        ),
        "modifications": np.array([cells.modifications(p) for p in peptides], dtype=object)[codes],
        "retention_time": rows["retention_time"].to_numpy(),
        "charge": _integers(charge),
        "exp_mass_to_charge": rows["mz"].to_numpy(),
        "calc_mass_to_charge": mass_to_charge(np.array([p.mass for p in peptides])[codes], charge),
        "spectra_ref": _spectra_refs(rows, study),
    }
    database = analysis.details.provenance.database
    proteins = database.sequences_of(accessions) if database else [""] * len(rows)
    places = pd.DataFrame(map(_place, residues, proteins), columns=["pre", "post", "start", "end"])
    table = pd.concat([pd.DataFrame(columns), places], axis=1)
    optional = {
        "opt_global_q_value": _optional(rows, "q_value"),
        _PEPTIDOFORM: rows["sequence"].to_numpy(),
    }
    return table.assign(**optional, **{_DECOY: rows["decoy"].to_numpy(int)})


def _reported_psms(psms: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """The accepted PSMs of the groups; a group that has none is given its best."""
    owners = find_membership(psms, groups)
    accepted = psms["accepted"].to_numpy()[owners.row]
    order = np.lexsort((-psms["probability"].to_numpy()[owners.row], ~accepted, owners.group))
    best = order[np.diff(owners.group[order], prepend=-1) > 0]
    return psms.iloc[np.union1d(owners.row[accepted], owners.row[best])]


def _spectra_refs(psms: pd.DataFrame, study: Study) -> list[str | None]:
    return [
        f"ms_run[{study.runs[run]}]:{cells.one_line(spectrum).replace('|', '%7C')}"
        if spectrum
        else None
        for run, spectrum in zip(psms["run"], psms["spectrum"], strict=True)
    ]


def _spectra_of(analysis: Analysis, study: Study, ions: pd.MultiIndex) -> Any:
    """Each ion's best spectrum: OpenMS's reader takes no list, and the PSM table has the rest."""
    if analysis.psms is None:
        return None
    psms = analysis.psms[analysis.psms["accepted"]]
    ranked = psms.sort_values("probability", ascending=False, kind="stable")
    best = ranked.drop_duplicates(["sequence", "charge"]).set_index(["sequence", "charge"])
    return pd.Series(_spectra_refs(best, study), index=best.index).reindex(ions).to_numpy()


def _place(peptide: str, protein: str) -> tuple[str | None, ...]:
    start = protein.replace("I", "L").find(peptide.replace("I", "L"))
    if start < 0:
        return None, None, None, None
    end = start + len(peptide)
    return (
        protein[start - 1 : start] or "-",
        protein[end : end + 1] or "-",
        str(start + 1),
        str(end),
    )


def _counts(analysis: Analysis, study: Study, groups: pd.DataFrame) -> Columns:
    if analysis.psms is None:
        return {}
    psms = _reported_psms(analysis.psms, groups)
    owners = find_membership(psms, groups)
    pairs = pd.DataFrame(
        {
            "group": owners.group,
            "run": psms["run"].astype("str").map(study.runs).to_numpy(int)[owners.row] - 1,
            "peptide": coded(psms["sequence"])[0][owners.row],
            "unique": owners.unique,
        }
    )
    distinct = pairs.drop_duplicates()
    columns: Columns = {}
    for name, rows in (
        ("psms", pairs),
        ("peptides_distinct", distinct),
        ("peptides_unique", distinct[distinct["unique"]]),
    ):
        counts = np.zeros((len(groups), len(study.runs)), dtype=int)
        np.add.at(counts, (rows["group"], rows["run"]), 1)
        columns |= {f"num_{name}_ms_run[{at}]": counts[:, at - 1] for at in study.runs.values()}
    return columns


def _coverage(analysis: Analysis, groups: pd.DataFrame) -> Floats | None:
    database, table = analysis.details.provenance.database, analysis.ions
    if analysis.psms is not None:
        table = _reported_psms(analysis.psms, groups)
    if database is None or table is None:
        return None
    table = table[["sequence", "proteins"]].drop_duplicates()
    owners, peptides = find_membership(table, groups), strip_modifications(table["sequence"])
    proteins = [text.replace("I", "L") for text in database.sequences_of(groups["accession"])]
    covered = [np.zeros(len(protein), dtype=bool) for protein in proteins]
    for row, group in zip(owners.row, owners.group, strict=True):
        if (start := proteins[group].find(peptides[row].replace("I", "L"))) >= 0:
            covered[group][start : start + len(peptides[row])] = True
    return np.array([flags.mean() if len(flags) else np.nan for flags in covered])


def _abundances(level: str, values: Floats, study: Study) -> Columns:
    """Each assay, and each study variable's mean, standard deviation and standard error."""
    columns = {f"{level}_abundance_assay[{at}]": assay for at, assay in enumerate(values.T, 1)}
    for number, condition in enumerate(study.conditions, 1):
        assays = pd.DataFrame(values[:, (study.samples["condition"] == condition).to_numpy()])
        summaries = {"": assays.mean, "_stdev": assays.std, "_std_error": assays.sem}
        for suffix, summary in summaries.items():
            name = f"{level}_abundance{suffix}_study_variable[{number}]"
            columns[name] = summary(axis=1).to_numpy()
    return columns


def _origin(analysis: Analysis) -> Columns:
    provenance = analysis.details.provenance
    stated = sorted({PureWindowsPath(s.database).name for s in provenance.searches} - {""})
    name = provenance.database.name if provenance.database else ", ".join(stated)
    engines = sorted({(s.engine, s.engine_version) for s in provenance.searches if s.engine})
    described = [
        cells.parameter(e.replace("|", "/"), value=v.replace("|", "/")) for e, v in engines
    ]
    return {
        "database": cells.text(name),
        "database_version": None,
        "search_engine": "|".join([*described, SOFTWARE]),
    }


def _optional(table: pd.DataFrame, name: str) -> Any:
    return table[name].to_numpy() if name in table else None


def _integers(values: Any) -> Any:
    return pd.array(np.where(values > 0, values, np.nan), dtype="Int64")


def _found(pattern: re.Pattern[str], description: str) -> str | None:
    match = pattern.search(description)
    return cells.text(match[1]) if match else None
