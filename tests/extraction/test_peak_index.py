"""The index of peaks, against a search through all of them."""

import numpy as np
import pytest

from abundia.extraction.peak_index import Frames, PeakIndex


@pytest.mark.parametrize("with_mobility", [False, True])
def test_windows_hold_what_a_plain_search_finds(with_mobility):
    rng = np.random.default_rng(0)
    counts = rng.integers(0, 60, 70)
    scan = np.arange(70).repeat(counts)
    # Whole numbers, so that no peak lies at the very edge of a window.
    mz = rng.choice([3.0, 400, 511, 512, 513, 2048, 60_000], len(scan))
    intensity = (10 ** rng.uniform(-20, 20, len(scan))).astype(np.float32)
    mobility = rng.uniform(0.6, 1.4, len(scan)).astype(np.float32) if with_mobility else None
    index = PeakIndex.of(
        Frames(np.arange(70.0), np.r_[0, counts.cumsum()], mz, intensity, mobility)
    )

    centre, margin = rng.choice(mz, 200) + 0.25, rng.choice([0.1, 0.5, 1.5, 1000], 200)
    first, count, least = rng.integers(0, 40, 200), rng.integers(0, 31, 200), rng.random(200)
    found = index.find(centre, margin, first, count, (least, least + 0.5))

    inside = (np.abs(mz - centre[:, None]) < margin[:, None]) & (scan >= first[:, None])
    inside &= scan < (first + count)[:, None]
    if with_mobility:
        inside &= (mobility >= least[:, None]) & (mobility <= least[:, None] + 0.5)
    window, peak = np.nonzero(inside)
    assert len(peak) > 1000
    expected = zip(window, scan[peak], mz[peak] - centre[window], intensity[peak], strict=True)
    assert sorted(zip(*found[:4], strict=True)) == sorted(expected)


def test_an_mz_keeps_a_tenth_of_a_ppm_and_a_negative_height_is_none():
    mz, heights = np.array([1234.56789, 1300]), np.array([5, -5], np.float32)
    index = PeakIndex.of(Frames(np.zeros(1), np.array([0, 2]), mz, heights))
    found = index.find(mz, np.full(2, 0.01), np.zeros(2, int), np.ones(2, int))
    assert np.abs(found.offset / mz).max() < 1e-7
    assert found.intensity.tolist() == [5, 0]
