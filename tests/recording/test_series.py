import numpy as np
import pytest
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from flightsift.recording.series import peaks, running_median


@pytest.mark.parametrize(("ends", "scipys"), [("reflect", "mirror"), ("edge", "nearest")])
@pytest.mark.parametrize("width", [5, 15, 17, 61])
def test_a_running_median_is_scipys(ends, scipys, width):
    rng = np.random.default_rng(width)
    for length in (width, width + 1, 300):
        values = rng.normal(size=length).round(1)
        expected = median_filter(values, width, mode=scipys)
        assert np.array_equal(running_median(values, width, ends), expected)


def test_a_series_shorter_than_the_window_has_a_median():
    assert running_median(np.array([]), 5, "edge").tolist() == []
    assert running_median(np.array([3.0]), 5, "reflect").tolist() == [3]
    assert running_median(np.array([1.0, 9.0, 2.0]), 5, "edge").tolist() == [1, 2, 2]


@pytest.mark.parametrize("distance", [1, 7])
def test_peaks_are_scipys_with_plateaus_and_gaps(distance):
    rng, found = np.random.default_rng(distance), 0
    for length in rng.integers(0, 120, 300):
        values = np.repeat(rng.normal(size=length).cumsum(), rng.integers(1, 4, length))
        values[rng.random(len(values)) < 0.02] = np.nan
        expected = find_peaks(values, prominence=1.5, distance=distance)[0].tolist()
        assert peaks(values, 1.5, distance).tolist() == expected
        found += len(expected)
    assert found > 500
