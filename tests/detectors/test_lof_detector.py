import io
from collections import Counter

import numpy as np
import pytest

from flightsift.detectors.lof_tukey.detector import LofTukey
from flightsift.detectors.shared.peers.evidence import SECONDS, Evidence
from flightsift.detectors.shared.peers.samples import nan_percentiles
from flightsift.pipeline.cohort_plans import plan_cohorts, why_not_comparable, why_unscored
from flightsift.recording import Parameter, Recording
from flightsift.segmentation import ApproachKind

T = np.arange(-185, 5.0)


def window(seed, **changes):
    rng = np.random.default_rng(seed)
    signals = {
        "height": -5 * T + rng.normal(0, 20),
        "airspeed": 70 + rng.normal(0, 1) + rng.normal(0, 1, len(T)),
        "pitch": rng.normal(0, 0.5, len(T)),
        "gear_down": np.ones(len(T)),
        "voltage_1": np.full(len(T), 28.0),
        "heading": rng.normal(0, 3, len(T)) % 360,
    }
    for name, change in changes.items():
        signals[name] = change(signals.get(name))
    parameters = [
        Parameter(n.upper(), n, None, 1.0, T, v) for n, v in signals.items() if v is not None
    ]
    return Recording("test", parameters)


def cohort(**changes):
    """24 approaches, of which the first has the changes."""
    return [window(0, **changes), *(window(seed) for seed in range(1, 24))]


def test_a_fast_final_is_flagged_explained_and_timed():
    score = LofTukey().score(cohort(airspeed=lambda v: v + 25 * (T > -60))).scores[0]
    assert (score.level, score.summary) == ("probable", "25 kt faster than peers in the last 60 s.")
    finding = score.finding(touchdown_s=1000, detector="lof")
    assert (finding.start_s, finding.end_s, finding.parameters[0]) == (940, 1000, "AIRSPEED")


def test_the_timeline_rises_above_its_threshold_when_the_anomaly_starts():
    windows = cohort(airspeed=lambda v: v + 25 * (T > -60))
    detector = LofTukey()
    evidence = Evidence.unpack(
        io.BytesIO(detector.evidence(windows, detector.score(windows)).pack())
    )
    above = evidence.timelines[0] > evidence.threshold
    assert above[SECONDS > -60].all()
    assert above[SECONDS <= -60].mean() < 0.2
    assert evidence.bands["airspeed"][2].max() < 76


def test_a_discrete_is_told_as_a_state():
    score = LofTukey().score(cohort(gear_down=lambda v: v * (T > -30))).scores[0]
    assert score.summary == "Gear not down from 180 to 30 s before touchdown, unlike peers."


def test_constants_and_context_are_not_scored():
    result = LofTukey().score(cohort(heading=lambda v: v + 180))
    assert [q.name for q in result.features.quantities] == ["height", "airspeed", "pitch"]


def test_an_ignored_parameter_may_be_named_as_in_the_file():
    result = LofTukey(ignore=["AIRSPEED"]).score(cohort(airspeed=lambda v: v + 25))
    assert result.scores[0].level == "normal"


def test_a_missing_parameter_or_a_gap_is_not_unusual_flying():
    windows = cohort(pitch=lambda v: None, airspeed=lambda v: np.where(T > -50, np.nan, v))
    score = LofTukey().score(windows).scores[0]
    assert (score.level, score.missing) == ("normal", ["pitch"])


def test_an_angle_that_wraps_is_compared_the_short_way_round():
    def inverted(seed):
        return lambda _: (np.random.default_rng(seed).normal(0, 2, len(T)) % 360) - 180

    windows = [window(seed, roll=inverted(seed)) for seed in range(24)]
    detector = LofTukey()
    result = detector.score(windows)
    assert (
        result.features.scales.max(
            where=[q.name == "roll" for q in result.features.quantities], initial=0
        )
        < 3
    )
    low, _, high = detector.evidence(windows, result).bands["heading"]
    assert (high - low).max() < 20


def test_all_parameters_are_resampled_to_the_highest_rate():
    windows = cohort()
    fast_times = np.arange(-185, 5, 1 / 8)
    for seed, one in enumerate(windows):
        values = np.random.default_rng(seed).normal(1, 0.05, len(fast_times))
        one.parameters.append(Parameter("G", "normal_acceleration", "g", 8, fast_times, values))
    assert LofTukey().score(windows).features.matrix.shape == (24, 4 * 180 * 8)


def test_identical_approaches_are_all_normal():
    scores = LofTukey().score([window(0)] * 20).scores
    assert {(score.lof, score.level) for score in scores} == {(1.0, "normal")}


@pytest.mark.filterwarnings("ignore:All-NaN")
def test_percentiles_equal_numpys():
    values = np.random.default_rng(0).standard_normal((9, 50))
    values[values > 0.8] = values[:, 7] = np.nan
    expected = np.nanpercentile(values, [5, 50, 95], axis=0)
    assert np.allclose(nan_percentiles(values, [5, 50, 95]), expected, equal_nan=True)


def test_each_approach_is_scored_in_the_closest_cohort_of_twenty():
    fleet = [("A", "X")] * 20 + [("B", "X")] * 19 + [(None, "X"), ("A", "Y"), ("A", None)]
    plans = plan_cohorts(fleet)
    assert {(c.scope, c.tail, c.airport): (len(c.members), len(c.scored)) for c in plans} == {
        ("tail_at_airport", "A", "X"): (20, 20),
        ("fleet_at_airport", None, "X"): (40, 20),
        ("fleet", None, None): (42, 2),
    }
    assert Counter(i for c in plans for i in c.scored) == Counter(range(len(fleet)))


def test_a_small_fleet_is_told_how_many_are_missing():
    assert plan_cohorts([("A", "X")] * 19) == []
    assert why_unscored(17).endswith("it has 17, so 3 more are needed.")


def test_go_arounds_and_short_recordings_join_no_cohort():
    assert why_not_comparable(ApproachKind.TOUCH_AND_GO, window(0)) is None
    assert "Go-arounds" in why_not_comparable(ApproachKind.GO_AROUND, window(0))
    short = window(0, height=lambda v: np.where(T < -40, np.nan, v))
    assert "Only 41 s" in why_not_comparable(ApproachKind.LANDING, short)
