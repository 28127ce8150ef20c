import io
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline
from scipy.signal import welch

from flightsift.detectors.futura import (
    Design,
    NotWatchableError,
    alarms,
    kalman,
    shape,
    splines,
    training,
)
from flightsift.detectors.futura.baseline import TurbulenceBaseline
from flightsift.detectors.futura.encounters import LOAD, find_encounters
from flightsift.detectors.futura.forest import Forest
from flightsift.detectors.futura.report import Report
from flightsift.detectors.futura.smoother import Smoother
from flightsift.detectors.futura.watcher import Watcher
from flightsift.detectors.futura.windows import Windows
from flightsift.flying.en_route import en_route
from flightsift.segmentation import Phase, find_flights
from flightsift.simulation.turbulence import Patch, dryden
from harness.cruise import cruise
from harness.samples import PATCH, calm_cruises, turbulence_baseline

WHOLE = [(0, 300)]


def changed(recording, change, names=None):
    parameters = [
        replace(p, values=change(p.times, p.values)) if names is None or p.name in names else p
        for p in recording.parameters
    ]
    return replace(recording, parameters=parameters)


def watch(recording):
    return Watcher(turbulence_baseline()).watch(recording, WHOLE)


def smoothed(times, values, rate, start, end):
    smoother = Smoother([rate], start)
    smoother.push(0, times, values)
    return smoother.advance(end)[:, 0]


def test_the_offline_spline_is_scipys_where_the_samples_are_the_knots():
    times = np.arange(200.0)
    values = np.sin(times / 5) + np.random.default_rng(0).normal(0, 0.2, 200)
    wanted = make_smoothing_spline(times, values, lam=splines.penalty(1))
    assert splines.fit(times, values, 1)(times) == pytest.approx(wanted(times), abs=1e-8)


@pytest.mark.parametrize("rate", [1, 2, 4, 10, 64])
def test_the_map_of_a_second_equals_filtering_sample_by_sample(rate):
    times = np.arange(1, 20 * rate + 1) / rate
    values = 30_000 + np.random.default_rng(rate).normal(0, 1, len(times)).cumsum()
    per_s, state, wanted = splines.knots_per_s(rate), np.full(4, values[0]), []
    for interval in values.reshape(20 * per_s, -1):
        state = kalman.SHIFT @ state
        for (seen, gain), value in zip(kalman.gains(rate), interval, strict=True):
            state = state + gain @ ([value, 0, 0] - seen @ state)
        wanted.append([splines.basis(np.zeros(1), per_s, order)[0] @ state for order in range(3)])
    curve = smoothed(times, values, rate, 0, 20)[:: 2 // per_s]
    assert curve == pytest.approx(np.array(wanted), abs=1e-6)


@pytest.mark.parametrize("source", ["VRTG", "PTCH", "CAS", "ELEV_1"])
def test_the_online_fit_follows_scipys_on_a_real_flight_with_dropouts(real, source):
    [found] = [p for p in real("652200111141225.mat").parameters if p.source == source]
    part = found.between(900, 1500)
    known = part.times[part.valid], part.values[part.valid]
    times = np.arange(900, 1500, 0.5)[10:-10]
    wanted = make_smoothing_spline(*known, lam=splines.penalty(part.rate_hz))(times)
    curve = smoothed(part.times, part.values, int(part.rate_hz), 900, 1500)[10:-10, 0]
    assert np.sqrt(np.mean((curve - wanted) ** 2)) < 0.1 * wanted.std()


def test_a_gap_is_unknown_and_the_fit_starts_afresh_after_it():
    times = np.concatenate([np.arange(0, 20, 0.25), np.arange(40, 60.1, 0.25)])
    curve = smoothed(times, np.where(times < 30, 5.0, 500.0), 4, 0, 60)
    assert np.isnan(curve[46:78]).all()
    assert curve[80:] == pytest.approx(np.tile([500, 0, 0], (40, 1)), abs=1e-6)


def test_the_shape_of_a_circle():
    angle = np.arange(100) / 10
    slopes = 6 * np.stack([-np.sin(angle), np.cos(angle)], axis=1)
    bends = -12 * np.stack([np.cos(angle), np.sin(angle)], axis=1)
    assert shape.velocity(slopes) == pytest.approx(6)
    assert shape.arc_length(shape.velocity(slopes))[-1] == pytest.approx(6 * 50)
    assert shape.curvature(slopes, bends) == pytest.approx(1 / 3)
    assert shape.importance(np.tile([1.0, 0.0, 3.0], (10, 1))).argsort().tolist() == [1, 0, 2]


@pytest.mark.parametrize("name", ["brownian_bridge", "brownian", "cosine", "mexican_hat", "self"])
def test_the_forest_isolates_a_curve_of_another_shape(name):
    rng, t = np.random.default_rng(0), np.linspace(0, 1, 60)
    curves = np.sin(6 * t) + rng.normal(0, 0.1, (400, 60))
    scores = Forest.fit(curves[:300], name).score(np.vstack([curves[300:], t]))
    assert np.median(scores) < 0.5
    assert scores[-1] > np.quantile(scores, 0.97)


def test_dryden_gusts_have_unit_size_and_fall_off_as_frequency_squared():
    gusts = dryden(np.random.default_rng(0), 400_000, 16, 200)
    hertz, power = welch(gusts, 16, nperseg=256)
    assert gusts.std() == pytest.approx(1, abs=0.03)
    assert power[hertz == 0.5] / power[hertz == 1] == pytest.approx(4, rel=0.15)


def test_a_precursor_gives_a_warning_before_the_encounter():
    report = watch(cruise(900, patch=PATCH))
    [encounter], [finding] = report.encounters, report.findings()
    assert 0 <= encounter.start_s - PATCH.start_s < 10
    assert report.lead_s(encounter) >= 30
    assert not report.false_alarms
    assert "turbulence for" in finding.summary
    assert "The warning came" in finding.summary
    assert Report.unpack(io.BytesIO(report.pack())).findings() == [finding]


def test_without_a_precursor_the_warning_is_late_but_not_false():
    report = watch(cruise(900, patch=Patch(220, 40, 6)))
    assert [report.lead_s(encounter) for encounter in report.encounters] == [None]
    assert (len(report.alarms), report.false_alarms) == (1, [])


def test_a_warning_counts_only_for_an_encounter_that_it_foretold_from_calm_air():
    [rough] = watch(cruise(900, patch=PATCH)).encounters
    first, second, third = (replace(rough, start_s=at, end_s=at + 10) for at in (200, 300, 600))
    warnings = [alarms.Alarm(150, 310, 1, []), alarms.Alarm(560, 610, 1, [])]
    report = Report([first, second, third], warnings)
    assert [report.lead_s(each) for each in report.encounters] == [50, None, 40]
    assert report.sentence(second).endswith("A warning stood from the rough air before.")


def test_the_forest_tells_curves_of_one_speed_apart_by_their_shape():
    def risks(baseline):
        level, ramp = np.ones(120), np.concatenate([np.linspace(6, 1, 60), np.ones(60)])
        speed = 1.05 * baseline.usual_speed
        seen = Windows(np.ones(2, bool), speed * np.stack([level, ramp]), np.full(2, speed), None)
        return baseline.risk(seen)

    level, ramp = risks(turbulence_baseline())
    assert ramp > level + 0.05
    assert np.ptp(risks(training.learn(calm_cruises()[:6], Design(scorer="speed"), 0))) == 0


def test_the_ranking_selects_the_parameters_that_rough_air_moves():
    def shaking(t, values):
        return values + 3 * np.sin(2 * t) * (abs(t - 200) < 20)

    rough = training.smooth(changed(cruise(902), shaking, ["rudder"]), WHOLE)
    baseline = training.learn([*calm_cruises()[:2], rough], Design(most_inputs=1), 0)
    assert [each.name for each in baseline.inputs if each.scored] == ["rudder"]
    assert {"pitch", "roll"} < set(baseline.names)
    calm, shaken = (
        Watcher(baseline).watch(each, WHOLE).risk
        for each in (cruise(900), changed(cruise(900), lambda t, v: v + np.sin(2 * t), ["roll"]))
    )
    np.testing.assert_array_equal(calm, shaken)


def test_no_risk_changes_when_later_samples_do():
    recording = cruise(901)
    other = changed(recording, lambda t, v: np.where(t > 150, v[::-1] * 1.01, v))
    before, after = watch(recording), watch(other)
    until = before.times <= 150
    assert np.isfinite(before.risk[until]).sum() > 90
    np.testing.assert_array_equal(before.risk[until], after.risk[until])
    assert not np.array_equal(before.risk[~until], after.risk[~until])


def test_the_parameter_that_shakes_is_named_and_still_air_is_no_risk():
    def shaking(t, values):
        return values + 3 * np.sin(2 * t) * (t > 150)

    [alarm] = watch(changed(cruise(900), shaking, ["rudder"])).alarms
    assert alarm.drivers[0][0] == "rudder"
    assert not watch(changed(cruise(900), lambda _, v: np.full(len(v), v[0]))).alarms


@pytest.mark.parametrize(
    "design",
    [
        Design(scorer="svm"),
        Design(scorer="speed", most_inputs=4),
        Design("arc_length", "cosine"),
        Design("curvature"),
    ],
)
def test_other_designs_survive_storage_and_score_rough_air_above_calm(design):
    trained = training.learn(calm_cruises()[:6], design, 0)
    rough = cruise(900, patch=PATCH)
    risk = Watcher(TurbulenceBaseline.load(*trained.dump())).watch(rough, WHOLE).risk
    np.testing.assert_array_equal(risk, Watcher(trained).watch(rough, WHOLE).risk)
    assert risk[230:260].mean() > risk[60:90].mean()


def test_a_missing_parameter_is_named_and_too_few_give_no_risk():
    recording = cruise(900)
    report = watch(replace(recording, parameters=recording.parameters[:-1]))
    assert report.watched_s > 200
    assert "without these parameters: Rudder" in report.message
    few = watch(replace(recording, parameters=recording.parameters[:3]))
    assert (few.watched_s, few.message[:7]) == (0, "No risk")
    with pytest.raises(NotWatchableError, match="no vertical load"):
        watch(replace(recording, parameters=recording.parameters[1:]))
    with pytest.raises(NotWatchableError, match="10 min of calm"):
        training.train(calm_cruises()[:1])


@pytest.mark.parametrize(
    ("size", "severities"), [(0.22, []), (0.4, ["light"]), (0.7, ["moderate"]), (1.2, ["severe"])]
)
def test_severity_follows_the_change_of_load(size, severities):
    def gusts(t, _):
        return 1 + size * np.sin(2 * np.pi * t) * (abs(t - 150) < 10)

    found = find_encounters(changed(cruise(900), gusts, [LOAD]), WHOLE)
    assert [encounter.severity for encounter in found] == severities


def test_a_steep_turn_a_pull_up_and_a_wild_sample_are_no_encounters():
    def bank(t):
        return np.interp(t, [50, 53, 70, 73], [0, 60, 60, 0])

    def pull(t):
        return 0.6 * np.exp(-((t - 150) ** 2))

    def load(t, _):
        return 1 / np.cos(np.radians(bank(t))) + pull(t) + 1.5 * (t == 250)

    def pitch(t, _):
        return np.degrees(pull(t).cumsum() * t[1] * 9.81 / 220)

    level = changed(cruise(900), lambda t, _: 0 * t, ["pitch", "roll"])
    loaded = changed(level, load, [LOAD])
    flown = changed(changed(loaded, pitch, ["pitch"]), lambda t, _: bank(t), ["roll"])
    assert find_encounters(flown, WHOLE) == []
    assert 150 in [round(e.start_s, -1) for e in find_encounters(loaded, WHOLE)]


def test_smooth_airline_flights_have_no_encounter_in_spite_of_their_dropouts(real):
    recording = real("652200111141225.mat")
    stretches = en_route(find_flights(recording)[0].phases)
    assert sum(end - start for start, end in stretches) > 1000
    assert find_encounters(recording, stretches) == []


def test_en_route_leaves_out_the_climb_out_the_approach_and_short_circuits():
    names = ["takeoff", "climb", "cruise", "approach", "go_around", "climb", "approach"]
    edges = [0, 30, 300, 900, 1000, 1030, 1140, 1300]
    assert en_route(list(map(Phase, names, edges, edges[1:]))) == [(90, 900)]


@pytest.mark.parametrize("per_hour", [0.01, 1, 3])
def test_the_threshold_keeps_calm_risk_to_the_chosen_rate(per_hour):
    risk = np.random.default_rng(0).random(36_000)
    threshold, hours = alarms.choose_threshold([risk], per_hour)
    begun = (np.diff(np.flatnonzero(risk > threshold), prepend=-100) > alarms.STANDS_S).sum()
    assert hours == 10
    assert 0.9 * int(10 * per_hour) <= begun <= 10 * per_hour
