"""Each method as one function: a cohort in, and for each landing a flag and its top parameters.

The published method and the other peers get a threshold that flags 10% of the untouched cohort.
"""

from collections.abc import Callable, Sequence

import numpy as np
from sklearn.cluster import DBSCAN
from sklearn.decomposition import PCA
from sklearn.ensemble import IsolationForest

from benchmarks.approaches.cohorts import Landing
from flightsift.detectors.events.approach import measure_approach
from flightsift.detectors.events.measuring import Subject, exceedances
from flightsift.detectors.events.whole import measure_flight
from flightsift.detectors.lof_tukey.detector import LofTukey
from flightsift.detectors.lof_tukey.features import build_features
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.shared.peers.score import Score
from flightsift.flying.parameters import family
from flightsift.limits.measures import MeasurementScope
from flightsift.limits.starting import starting_profile, type_of
from flightsift.recording import Array
from flightsift.segmentation import Flight, Phase

Answer = tuple[bool, list[str]]
# It answers for the given places only.
Method = Callable[[Sequence[Landing], Sequence[int]], list[Answer]]
FLAGGED = 0.1


def _answer(score: Score) -> Answer:
    return score.level != "normal", [deviation.name for deviation in score.deviations]


def views(cohort: Sequence[Landing], places: Sequence[int]) -> list[Answer]:
    detector, windows = LofViews(), [window for _, window in cohort]
    scores = detector.against(detector.fit(windows), [windows[i] for i in places], inside=True)
    return [_answer(score) for score in scores]


def published(untouched: Sequence[Landing]) -> Method:
    """Return the paper's LOF method, with its limit set to the false-alarm rate of the default."""

    def scores(cohort: Sequence[Landing]) -> list[tuple[float, Score]]:
        scored = LofTukey().score([window for _, window in cohort])
        return [(each.lof / scored.sweep.fences.inner, each) for each in scored.scores]

    limit = np.quantile([ratio for ratio, _ in scores(untouched)], 1 - FLAGGED, method="higher")

    def answers(cohort: Sequence[Landing], places: Sequence[int]) -> list[Answer]:
        found = scores(cohort)
        return [(bool(found[i][0] > limit), _answer(found[i][1])[1]) for i in places]

    return answers


def _matrix(cohort: Sequence[Landing]) -> Array:
    """Return one row per landing: the features of the paper's method, once a second."""
    values = build_features([window for _, window in cohort]).values
    return values[:, :: values.shape[1] // 180].reshape(len(cohort), -1).astype(np.float64)


def forest(untouched: Sequence[Landing]) -> Method:
    def scores(cohort: Sequence[Landing]) -> Array:
        matrix = _matrix(cohort)
        return -IsolationForest(random_state=0).fit(matrix).score_samples(matrix)

    limit = np.quantile(scores(untouched), 1 - FLAGGED, method="higher")
    return lambda cohort, places: [(s > limit, []) for s in scores(cohort)[list(places)]]


def clusters(untouched: Sequence[Landing]) -> Method:
    def noise(reduced: Array, radius: float) -> Array:
        return DBSCAN(radius, min_samples=5).fit_predict(reduced) == -1

    def reduce(cohort: Sequence[Landing]) -> Array:
        return PCA(0.9).fit_transform(_matrix(cohort))

    reduced = reduce(untouched)
    radius = next(r for r in np.geomspace(5, 500, 400) if noise(reduced, r).mean() <= FLAGGED)
    return lambda cohort, places: [
        (bool(n), []) for n in noise(reduce(cohort), radius)[list(places)]
    ]


def _events(landing: Landing) -> Answer:
    """Score a landing by its events of medium or high severity, under the default limits."""
    approach, window = landing
    profile = starting_profile(type_of("", [p.name for p in window.parameters]))
    flight = Flight(-180, 0, None, None, [Phase("approach", -180, 0)], [])
    readings = measure_approach(window, approach, profile.stability) | measure_flight(
        window, flight
    )
    subject = Subject(
        MeasurementScope.APPROACH, 1, {key: each for key, each in readings.items() if each}
    )
    raised = [each for each in exceedances([subject], profile) if each.severity > 1]
    names = [p.key for each in raised for p in family(window, *each.event.measure.parameters)]
    return bool(raised), names


def limits(cohort: Sequence[Landing], places: Sequence[int]) -> list[Answer]:
    return [_events(cohort[place]) for place in places]


METHODS: dict[str, Callable[[Sequence[Landing]], Method]] = {
    "Views, the default": lambda _: views,
    "As published": published,
    "IsolationForest": forest,
    "PCA with DBSCAN": clusters,
    "Fixed-limit events": lambda _: limits,
}
