"""The parts of the fit, each against an independent calculation."""

import numpy as np
import pyopenms
import pytest
from scipy import optimize, stats

from abundia.data.peptides import neutral_masses
from abundia.extraction import milac
from abundia.extraction.alignment import align_runs
from abundia.extraction.apexes import choose_apexes
from abundia.extraction.centroids import centroided, is_profile
from abundia.extraction.isotopes import heavy_atom_rates, isotope_shares
from abundia.extraction.traces import Traces
from abundia.formats.spectra.reading import read_spectra
from support.resources import shared
from support.scan_files import isotopes, random_peptides

TIME, K = np.linspace(-20, 20, 27), np.arange(4)
MZ = (K[:, None] * 0.5 + np.linspace(-0.03, 0.03, 11)).ravel()


def centroid_model(a, mu, sigma, rate):
    return a * np.outer(stats.poisson.pmf(K, rate), np.exp(-((TIME - mu) ** 2) / (2 * sigma**2)))


def profile_model(a, mu, sigma, rate, zeta, rho):
    bells = np.exp(-((MZ[:, None] - zeta - 0.5 * K) ** 2) / (2 * rho**2))
    return bells @ centroid_model(a, mu, sigma, rate)


def traces_of(intensity):
    count = intensity.shape[1]
    share = np.tile(stats.poisson.pmf(K, 1)[:, None], count)
    time, zeros = np.tile(TIME, (count, 1)), np.zeros_like(intensity)
    return Traces(time, intensity, zeros, zeros[0], share, np.zeros(count))


def scipy_fits(model, truths, observed):
    def fit(truth, data):
        return optimize.least_squares(
            lambda p: (model(*p) - data).ravel(), truth, method="lm", x_scale=np.abs(truth)
        ).x

    return np.array([fit(*pair) for pair in zip(truths, observed, strict=True)]).T


def test_the_centroid_fit_finds_the_least_squares_of_scipy():
    rng = np.random.default_rng(0)
    truths = rng.uniform([1e4, -5, 2.5, 0.4], [1e6, 5, 6, 2], (30, 4))
    observed = np.array([centroid_model(*p) + rng.normal(0, 0.01 * p[0], (4, 27)) for p in truths])
    traces = traces_of(observed.transpose(1, 0, 2))
    fit = milac.fit_centroids(traces, choose_apexes(traces, 4, 5), 4, np.ones(30))
    a, mu, sigma, rate = scipy_fits(centroid_model, truths, observed)
    area = np.sqrt(2 * np.pi) * a * sigma * stats.poisson.cdf(3, rate)
    assert fit.area == pytest.approx(area, rel=5e-4)
    assert fit.apex == pytest.approx(mu, abs=2e-3)
    assert fit.sigma == pytest.approx(sigma, rel=5e-4)


def test_the_profile_fit_finds_the_least_squares_of_scipy():
    rng = np.random.default_rng(0)
    low, high = [1e4, -5, 2.5, 0.4, 0.001, 0.007], [1e6, 5, 6, 2, 0.005, 0.014]
    truths = rng.uniform(low, high, (8, 6))
    observed = np.array([profile_model(*p) + rng.normal(0, 0.01 * p[0], (44, 27)) for p in truths])
    mz, time = (np.tile(grid.ravel(), (8, 1)) for grid in np.meshgrid(MZ, TIME, indexing="ij"))
    points = milac.ProfilePoints(
        time, mz, observed.reshape(8, -1), np.ones_like(mz), np.full(8, 0.5), np.full(8, 0.01)
    )
    traces = traces_of(observed[:, 5::11].transpose(1, 0, 2))
    fit = milac.fit_profile(points, traces, choose_apexes(traces, 4, 5), 4, np.ones(8))
    a, _, sigma, rate, _, rho = scipy_fits(profile_model, truths, observed)
    volume = 2 * np.pi * a * sigma * rho * stats.poisson.cdf(3, rate)
    assert fit.area == pytest.approx(volume, rel=5e-4)


def test_isotope_patterns_are_those_of_pyopenms():
    peptides = [*random_peptides(20), "MCMCMCK", "W" * 18]
    shares = isotope_shares(*heavy_atom_rates(peptides, neutral_masses(peptides)))
    expected = np.array([isotopes(peptide, 2)[1] for peptide in peptides])
    np.testing.assert_allclose(shares[:10].T, expected, atol=0.02)


def test_centroids_of_a_real_profile_scan_are_those_of_pyopenms():
    path = shared("data/formats/mzml/msconvert_profile.mzML.gz")
    mz, height = read_spectra(path, centroided).peaks(0)
    scan, picked = pyopenms.MSSpectrum(), pyopenms.MSSpectrum()
    scan.set_peaks(read_spectra(path).peaks(0))
    pyopenms.PeakPickerHiRes().pick(scan, picked)
    their_mz, their_height = (
        v[np.argsort(-picked.get_peaks()[1])[:50]] for v in picked.get_peaks()
    )
    nearest = np.abs(mz - their_mz[:, None]).argmin(axis=1)
    assert mz[nearest] == pytest.approx(their_mz, rel=1e-6)
    assert height[nearest] == pytest.approx(their_height, rel=0.03)


@pytest.mark.parametrize("stated", ["", "profile", "centroid"])
def test_the_data_decide_whether_a_scan_is_profile(stated):
    scattered = np.sort(np.random.default_rng(0).uniform(400, 410, 2000))
    assert is_profile((np.linspace(400, 410, 2000), np.ones(2000)), stated)
    assert not is_profile((scattered, np.ones(2000)), stated)


def test_alignment_undoes_a_stretch_and_a_wave_despite_wrong_anchors():
    rng = np.random.default_rng(0)
    true = rng.uniform(0, 3000, 900)
    curves = [true, 1.5 * true + 200, true + 40 * np.sin(true / 500)]
    run, ion = np.nonzero(rng.random((3, 900)) < 0.7)
    time = np.array(curves)[run, ion] + rng.normal(0, 1, len(run))
    time = np.where(rng.random(len(run)) < 0.04, rng.uniform(0, 3000, len(run)), time)
    # A fourth run shares too few ions to be placed.
    consensus, warps = align_runs(np.r_[run, 3, 3], np.r_[ion, 0, 1], np.r_[time, 5, 6])
    assert set(warps) == {0, 1, 2}
    for number, warp in warps.items():
        unseen = consensus.drop(ion[run == number])
        error = warp.to_run(unseen.to_numpy()) - curves[number][unseen.index]
        assert np.median(np.abs(error)) < 2
        assert 1 < warp.scatter < 3
