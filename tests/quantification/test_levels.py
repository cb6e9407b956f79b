"""Levels across proteins, where peptides are missed for different reasons."""

import re

import numpy as np
import pytest

from abundia import QuantificationOptions, quantify
from abundia.quantification.levels import coverage_slope
from support.ion_tables import ion_table, matrix, simulate, write_fasta


def errors_of(analysis, study):
    errors = (np.log(matrix(analysis)) - study.amounts).mean(axis=1).dropna()
    return errors - errors.median()


def theta_in(caplog):
    return float(re.findall(r"with the weight ([\d.]+)", caplog.text)[-1])


@pytest.mark.parametrize("proteins", [15, 100])
def test_chosen_peptides_are_not_taken_for_the_only_strong_ones(proteins, tmp_path, caplog):
    caplog.set_level("INFO")
    study = simulate(proteins=proteins, runs=1)
    chosen = study.ions.sample(frac=1, random_state=0).groupby("proteins").head(3)
    fasta = write_fasta(study.sequences, tmp_path)
    errors = errors_of(quantify(chosen, fasta=fasta), study)
    assert theta_in(caplog) < 0.1
    for peer in ("ibaq", "top3"):
        found = quantify(chosen, fasta=fasta, quantification=QuantificationOptions(method=peer))
        assert errors.std() < errors_of(found, study).std()
    quantify(study.ions[np.log(study.ions["intensity"]) > 16], fasta=fasta)
    assert theta_in(caplog) > 0.5


def test_nothing_jumps_as_proteins_are_added(tmp_path):
    study = simulate(proteins=33, runs=1, limit=15)
    fasta, levels = write_fasta(study.sequences, tmp_path), []
    for count in range(27, 34):
        found = quantify(study.ions[study.ions["proteins"] < f"P{count:03d}"], fasta=fasta)
        levels.append(np.log(matrix(found)["run0"])[:20])
    assert np.diff(levels, axis=0).std(axis=1).max() < 0.05


def test_intervals_cover_the_truth_and_narrow_with_peptides(tmp_path):
    study = simulate(proteins=200, runs=1, scatter=0.9, limit=16)
    whole = np.random.default_rng(0).lognormal(0, 0.3, 200)
    study.amounts += np.log(whole)[:, None]
    found = quantify(study.ions, fasta=write_fasta(study.sequences, tmp_path))
    table = found.proteins.set_index("accession").assign(truth=np.exp(-errors_of(found, study)))
    assert 0.9 < table["truth"].between(table["level_low"], table["level_high"]).mean() < 0.995
    lone, many = (table.query(f"peptides {rule}")["level_high"] for rule in ("== 1", "> 9"))
    assert lone.min() > 2 * many.median()


def test_the_slope_is_the_priors_without_data_and_the_datas_with_many():
    one = np.array([1.0])
    assert coverage_slope(one, one, one) == pytest.approx(0.25)
    brightness, size = np.random.default_rng(0).normal(size=(2, 2000))
    size += brightness
    assert coverage_slope(brightness, 0.7 * brightness + size, size) == pytest.approx(0.7, abs=1e-3)


def test_lone_peptides_get_levels_in_their_order():
    ions = ion_table(("LVNELTEFAK", "A", 1e4), ("LVNELTEAFK", "B", 1e6), ("LVNETLEFAK", "C", 1e8))
    found = quantify(ions)
    assert np.diff(np.log10(matrix(found)["a"])) == pytest.approx([2, 2], abs=0.3)
    assert (found.proteins["level_high"] > 3).all()
