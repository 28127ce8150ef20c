import functools
import io
import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from sklearn.neighbors import LocalOutlierFactor

from flightsift.detectors.lof_views import LEAST_SCORE, line_lof
from flightsift.detectors.lof_views.detector import LofViews
from flightsift.detectors.lof_views.reference import Reference
from flightsift.detectors.lof_views.stages import APPROACH
from flightsift.detectors.shared.peers.sentence import Deviation, summarise
from flightsift.formats import read_recording
from flightsift.recording import Parameter
from flightsift.segmentation import find_flights
from flightsift.segmentation.window import approach_window
from harness.approach_anomalies import plant
from harness.samples import garmin_log


@functools.cache
def windows():
    recordings = [read_recording(garmin_log(seed=seed)) for seed in range(40)]
    return [approach_window(r, find_flights(r)[0].approaches[0]) for r in recordings]


def planted(kind, count=1, size="large"):
    rng = np.random.default_rng(0)
    return [plant(w, kind, size, rng)[0] for w in windows()[:count]] + windows()[count:]


@pytest.mark.parametrize("k", [1, 8, 30])
def test_the_factor_on_a_line_is_scikit_learns(k):
    rng = np.random.default_rng(k)
    line, new = np.sort(rng.standard_t(3, (1, 60))), rng.normal(0, 4, (1, 9))
    fitted = line_lof.fit(line, k, np.zeros(1))
    reference = LocalOutlierFactor(k, novelty=True).fit(line.T)

    inside = [line_lof.factors(line, fitted, k, x[None], True, x).item() for x in line.T]
    outside = line_lof.factors(line, fitted, k, new, False, new[:, 0])[0]

    assert inside == pytest.approx(-reference.negative_outlier_factor_, rel=1e-5)
    assert outside == pytest.approx(-reference.score_samples(new.T), rel=1e-5)


def test_a_stretch_that_clauses_share_is_named_once():
    fast = Deviation("airspeed", "IAS", 9, 9, 20, -60, 0, unsteady=False)
    low = replace(fast, name="pitch", amount=-4)
    high = replace(fast, name="height", amount=200, start_s=-120, end_s=-60)
    assert summarise([fast, high, low], ["airspeed", "pitch", "height"]) == (
        "20 kt faster than peers in the last 60 s; meanwhile nose 4° lower; "
        "200 ft higher from 120 to 60 s before touchdown."
    )


def test_a_cohort_with_nothing_planted_has_no_flag():
    assert {score.level for score in LofViews().score(windows())} == {"normal"}


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("fast final", "kt faster than peers"),
        ("brief slow speed", "kt slower than peers"),
        ("high, then a dive", "ft higher"),
        ("brief high sink", "ft/min faster"),
    ],
)
def test_an_anomaly_is_flagged_and_told(kind, words):
    first, *others = LofViews().score(planted(kind))

    assert json.dumps([asdict(each) for score in others for each in score.deviations])
    assert (first.level, words in first.summary) == ("probable", True), first.summary
    assert {score.level for score in others} == {"normal"}


def changed(window, name, start_s, end_s, amount):
    def change(p):
        return replace(p, values=p.values + amount * ((p.times > start_s) & (p.times <= end_s)))

    return replace(
        window, parameters=[change(p) if p.name == name else p for p in window.parameters]
    )


@pytest.mark.parametrize("start_s", [-110, -52, -25])
def test_twelve_seconds_of_bank_are_twelve_on_the_timeline(start_s):
    rng, seconds = np.random.default_rng(0), APPROACH.seconds
    rolls = [Parameter("Roll", "roll", "deg", 1, seconds, r) for r in rng.normal(0, 2, (40, 180))]
    first, *others = (
        replace(w, parameters=[*w.parameters, roll])
        for w, roll in zip(windows(), rolls, strict=True)
    )

    score = LofViews().score([changed(first, "roll", start_s, start_s + 12, 35), *others])[0]

    raised = seconds[np.array(score.timeline, dtype=float) > LEAST_SCORE]
    assert (raised[0], len(raised)) == pytest.approx((start_s + 1, 12), abs=2)
    assert np.nanmax(np.array(score.timeline, dtype=float)) == pytest.approx(score.lof, abs=0.01)


def test_the_fences_are_tukeys_on_the_logarithms_of_the_scores():
    cohort = planted("fast final", 3)
    q1, q3 = np.percentile(np.log([score.lof for score in LofViews().score(cohort)]), [25, 75])

    fences = LofViews().fit(cohort).fences

    assert (fences.inner, fences.outer) == pytest.approx(
        np.exp(q3 + np.array([1.5, 3]) * (q3 - q1))
    )


def test_a_deviation_toward_risk_outweighs_the_same_toward_safety():
    first, *others = windows()

    sinking, shallow = (
        LofViews().score([changed(first, "vertical_speed", -25, -10, fpm), *others])[0]
        for fpm in (-900, 900)
    )

    assert sinking.deviations[0].weight > 1 > max(each.weight for each in shallow.deviations)
    assert sinking.rarity == "the steepest of 40 circuits"


def test_an_approach_is_compared_at_its_distance_from_the_runway_and_not_at_its_time():
    """The same path, flown into a strong headwind, takes longer and is not lower for that."""
    first, *others = windows()
    slowed = [
        replace(p, times=p.times / 0.6, values=p.values * (0.6 if p.name == "ground_speed" else 1))
        for p in first.parameters
    ]

    score = LofViews().score([replace(first, parameters=slowed), *others])[0]

    assert score.level == "normal", score.summary


def test_five_alike_do_not_hide_each_other():
    levels = [score.level for score in LofViews().score(planted("fast final", 5))]

    assert levels == ["probable"] * 5 + ["normal"] * 35


def test_a_gap_or_a_missing_parameter_is_not_unusual_flying():
    def spoilt(p):
        return replace(p, values=np.where((p.times > -70) & (p.times < -30), np.nan, p.values))

    first, *others = windows()
    kept = [spoilt(p) for p in first.parameters if p.name != "rpm_1"]

    score = LofViews().score([replace(first, parameters=kept), *others])[0]

    assert (score.level, score.missing) == ("normal", ["rpm_1"])


def test_a_stored_reference_scores_as_a_fresh_one():
    detector, newcomer = LofViews(), planted("fast final")[:1]
    reference = detector.fit(windows()[1:])

    stored = Reference.unpack(io.BytesIO(reference.pack()), APPROACH)

    assert detector.against(stored, newcomer) == detector.against(reference, newcomer)
