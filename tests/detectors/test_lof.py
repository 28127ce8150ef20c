import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.neighbors import LocalOutlierFactor

from flightsift.detectors.lof_tukey.detector import LofTukey
from flightsift.detectors.lof_tukey.distances import manhattan
from flightsift.detectors.lof_tukey.lof import sweep
from flightsift.detectors.shared.peers.fences import Fences
from flightsift.formats import read_recording
from flightsift.segmentation import find_flights
from flightsift.segmentation.window import approach_window


def points(rows, columns):
    return np.random.default_rng(rows).standard_normal((rows, columns)).astype(np.float32)


def assert_equals_scikit_learn(matrix, result):
    assert result.ks.tolist() == list(range(10, int(0.9 * len(matrix)) + 1))
    for k, factors in zip(result.ks, result.factors, strict=True):
        reference = LocalOutlierFactor(k, metric="manhattan").fit(matrix.astype(np.float64))
        assert np.abs(factors + reference.negative_outlier_factor_).max() < 1e-4
    assert result.scores.max() == result.factors.max()
    q1, q3 = np.quantile(result.scores, [0.25, 0.75])
    assert result.fences == Fences(q1, q3, q3 + 1.5 * (q3 - q1), q3 + 3 * (q3 - q1))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shape", [(1, 5), (2, 1), (5, 0), (7, 1025), (21, 5000), (263, 70)])
def test_distances_equal_scipys_at_awkward_sizes(shape, threads):
    rows = points(*shape)
    assert np.allclose(manhattan(rows, threads), cdist(rows, rows, "cityblock"), rtol=1e-6, atol=0)


def test_scores_equal_scikit_learns_on_random_points():
    matrix = points(40, 30)
    assert_equals_scikit_learn(matrix, sweep(manhattan(matrix)))


def test_scores_equal_scikit_learns_on_the_real_cessna_cohort(data):
    names, windows = [], []
    for path in sorted(data.glob("c172-*/**/*.csv")):
        recording = read_recording(path.read_bytes())
        for approach in (a for flight in find_flights(recording) for a in flight.approaches):
            if approach.airport == "KGFK" and approach.kind != "go_around":
                names.append(path.name)
                windows.append(approach_window(recording, approach))
    result = LofTukey().score(windows)
    assert_equals_scikit_learn(result.features.matrix, result.sweep)
    steep_at_idle_power = {names[i] for i in np.argsort(-result.sweep.scores)[:3]}
    assert steep_at_idle_power == {"log_121020_124727_KGFK.csv"}


def test_copies_share_a_score_and_change_no_other():
    matrix = points(25, 8)
    alone = sweep(manhattan(matrix))
    with_copies = sweep(manhattan(np.concatenate([matrix, matrix[[3] * 30]])))
    assert np.array_equal(with_copies.scores, np.append(alone.scores, [alone.scores[3]] * 30))
    assert with_copies.fences == alone.fences


def test_a_cohort_of_one_flight_repeated_flags_nothing():
    result = sweep(np.zeros((20, 20)))
    assert {result.fences.level(score) for score in result.scores} == {"normal"}


def test_a_level_starts_just_above_its_fence():
    fences = Fences.of(np.array([1.0, 1.0, 1.25, 1.5, 1.5]))
    levels = [fences.level(score) for score in (2.25, 2.26, 3.0, 3.01)]
    assert levels == ["normal", "possible", "possible", "probable"]
