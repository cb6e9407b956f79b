"""Ion traps and time-of-flight analysers: chemical noise, counting noise, and ragged profiles."""

import numpy as np
import pandas as pd
import pytest

from abundia import ExtractionOptions, extract
from abundia.extraction.acquisition import arrange_scans
from abundia.extraction.baseline import counting_noise, with_baseline
from abundia.extraction.centroids import Centroider
from abundia.extraction.traces import IsotopeTraces
from abundia.formats.spectra.reading import read_spectra
from support.resources import shared
from support.scan_files import (
    Scan,
    added,
    feature_scans,
    isotopes,
    psms_at,
    random_features,
    write_scans,
)

TIMES = np.arange(0, 160, 2.0)
FEATURES = random_features(40, seed=3, gradient=160).assign(top=np.geomspace(1, 40, 40))
PSMS = psms_at(FEATURES, FEATURES["apex"] - 2)


def elution(time):
    return (FEATURES["top"] * np.exp(-0.5 * ((time - FEATURES["apex"]) / 5) ** 2)).to_numpy()


@pytest.fixture
def intensities(tmp_path):
    """A column per run, in the order of the features."""

    def call(**runs):
        files = [write_scans(tmp_path / f"{run}.mzML", scans) for run, scans in runs.items()]
        psms = pd.concat(PSMS.assign(run=run) for run in runs)
        ions = extract(psms, files, extraction=ExtractionOptions(transfer_fdr=0))
        table = ions.pivot_table("intensity", "sequence", "run", observed=True)
        return table.reindex(FEATURES["sequence"])

    return call


def trap_scans(amount, seed):
    """Unresolved patterns, over a noise peak at almost every m/z."""
    rng = np.random.default_rng(seed)
    centres = np.array([np.dot(*isotopes(sequence, 2)) for sequence in FEATURES["sequence"]])
    scans = []
    for time in TIMES:
        noise = np.arange(350, 1400, 1.1) + rng.normal(0, 0.2, 955)
        height = 12_000 * amount * elution(time) * rng.lognormal(0, 0.1, 40)
        mz = (centres + rng.normal(0, 0.1, 40))[height > 100]
        scans.append(
            Scan(time, np.r_[noise, mz], np.r_[rng.gamma(4, 150, 955), height[height > 100]])
        )
    return scans


def test_chemical_noise_does_not_compress_the_ratios_of_an_ion_trap(intensities):
    table = intensities(a=trap_scans(1, 0), b=trap_scans(0.25, 1))
    ratio = (table["a"] / table["b"]).to_numpy()
    assert np.isfinite(ratio).sum() >= 34
    assert np.nanmedian(ratio.reshape(4, 10), axis=1) == pytest.approx([4] * 4, rel=0.2)
    area = 12_000 * FEATURES["top"].to_numpy() * 5 * np.sqrt(2 * np.pi)
    assert (table["a"] / area).median() == pytest.approx(1, abs=0.08)


def test_chemical_noise_is_not_taken_for_absent_ions(intensities):
    absent = np.arange(40) % 3 == 0
    found = intensities(a=trap_scans(3 * ~absent, 2))["a"]
    assert found[absent].count() <= 3 and found[~absent].count() >= 25


def test_the_tail_of_a_strong_peak_is_no_baseline():
    time = np.arange(-12, 12, dtype=np.float32)[:, None]
    trace = 1e4 * np.exp(-0.5 * (time / 2) ** 2) + np.array([100, 1000], np.float32)
    ones = np.ones_like(trace)
    traces = IsotopeTraces(
        time, trace[None], ones[None], ones, 0 * ones[None], 0 * ones, ones, ones
    )
    assert with_baseline(traces).baseline.ravel() == pytest.approx([0, 1000], rel=0.01)


def test_a_steady_ion_on_one_isotope_is_subtracted(intensities):
    first = np.array([isotopes(sequence, 2)[0][0] for sequence in FEATURES["sequence"]])
    steady = [Scan(time, first, FEATURES["area"].to_numpy() / 30) for time in TIMES]
    found = intensities(a=added(feature_scans(FEATURES, TIMES), steady))["a"]
    assert found.tolist() == pytest.approx(FEATURES["area"].tolist(), rel=0.1)


def test_a_spike_of_one_scan_does_not_beat_the_peak(intensities):
    features, times = FEATURES.assign(sigma=6.0), np.arange(0, 160, 2.0)
    spikes = features[:8].assign(apex=2 * (features["apex"] // 2) + 18, sigma=0.2)
    spikes = feature_scans(spikes.assign(area=features["area"] / 3), times)
    found = intensities(a=added(feature_scans(features, times), spikes))["a"]
    assert found.tolist() == pytest.approx(FEATURES["area"].tolist(), rel=0.12)


def counted_profile(mz, heights, rng, zeros):
    """Poisson counts on a grid that is even in the time of flight, ten points across a peak."""
    place, sigma = np.sqrt(mz) / 7e-5, 4.2
    grid = np.unique(np.rint(place)[:, None] + np.arange(-18, 19))
    counts = rng.poisson(np.exp(-0.5 * ((grid[:, None] - place) / sigma) ** 2) @ heights)
    kept = (counts > 0) | zeros
    return (grid[kept] * 7e-5) ** 2, counts[kept].astype(float)


def tof_scans(amount, seed, zeros):
    rng = np.random.default_rng(seed)
    mz, share = np.array([isotopes(s, 2) for s in FEATURES["sequence"]])[..., :4].swapaxes(0, 1)
    scans = []
    for time in TIMES:
        height = 100 * amount * elution(time)[:, None] * share
        scans.append(
            Scan(time, *counted_profile(mz[height > 0.02], height[height > 0.02], rng, zeros))
        )
    return scans


@pytest.mark.parametrize("zeros", [True, False])
def test_ragged_profiles_keep_their_ratios(intensities, zeros):
    table = intensities(a=tof_scans(1, 0, zeros), b=tof_scans(1 / 8, 1, zeros))
    ratio = (table["a"] / table["b"]).to_numpy()
    assert np.median(ratio.reshape(4, 10), axis=1) == pytest.approx([8] * 4, rel=0.1)
    area = 100 * FEATURES["top"].to_numpy() * 5 * np.sqrt(2 * np.pi)
    assert (table["a"] / area).median() == pytest.approx(1, abs=0.1)


def test_a_run_decides_for_its_sparse_scans_but_picked_scans_stay():
    rng, mz = np.random.default_rng(0), np.linspace(400, 1200, 60)
    centroider = Centroider([(counted_profile(mz, np.full(60, 30.0), rng, False), "")] * 3)
    sparse = counted_profile(mz[:1], np.array([0.6]), rng, False)
    centre, height = centroider(sparse, "")
    assert len(centre) < len(sparse[0]) < 12
    assert height.sum() == pytest.approx(sparse[1].sum() / (4.2 * np.sqrt(2 * np.pi)), rel=0.15)
    assert centroider((mz, np.full(60, 500.0)), "")[1].tolist() == [500] * 60


def test_real_time_of_flight_peaks_give_one_centroid_each():
    path = shared("data/instruments/odd_files/tripletof_profile.mzML.gz")
    spectra, gaps = read_spectra(path, Centroider), []
    for mz, height in map(spectra.peaks, range(len(spectra.ms1))):
        gaps += [np.sort(np.abs(mz - mz[top]))[1] for top in np.argsort(-height)[:5]]
    assert min(gaps) > 0.03  # the peaks' width at half height


@pytest.mark.parametrize("gain", [0, 3])
def test_counting_noise_is_told_from_flicker(gain):
    rng = np.random.default_rng(0)
    level = np.geomspace(30, 3000, 300) * np.exp(-0.5 * np.linspace(-1, 1, 32)[:, None] ** 2)
    values = level * rng.lognormal(0, 0.1, (4, 32, 300))
    values = gain * rng.poisson(values / gain) if gain else values
    ones = np.ones((32, 300))
    traces = IsotopeTraces(ones, values, values > 0, ones, 0 * values, 0 * ones, ones[:4], ones)
    assert counting_noise(traces) == pytest.approx(gain, rel=0.2, abs=0.1)


@pytest.mark.parametrize("ramp", [True, False])
def test_windows_that_end_at_the_last_point_are_no_sim_scans(tmp_path, ramp):
    ends = np.random.default_rng(0).choice([*range(200, 1000, 40)], 120)
    scans = [
        Scan(
            n // 12 if ramp else n,
            np.array([150, end - 0.5]),
            np.ones(2),
            mobility=20.0 + n % 12 if ramp else None,
            windows=((100 + ramp * (n % 2), end),),
        )
        for n, end in enumerate(ends)
    ]
    found = arrange_scans(read_spectra(write_scans(tmp_path / "a.mzML", scans)))
    assert (found.left_out, found.stitched, len(found.series[0].mz)) == (0, False, 240)
