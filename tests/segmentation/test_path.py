"""The flight path of simulated flights, and of simulated poor tracks of them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from flightsift.detectors.events.measuring import measure
from flightsift.recording import Recording
from flightsift.segmentation import find_flights
from flightsift.segmentation.craft import Craft, craft_of
from flightsift.segmentation.path import State, flight_path, on_its_path
from flightsift.segmentation.path.heights import heights_of
from flightsift.segmentation.path.smoothing import smooth
from flightsift.segmentation.path.states import likeliest_flight
from flightsift.world import World
from harness.degrading import Truth, degraded, with_a_dive
from tests.detectors.flown import Flat
from tests.segmentation.tracks import FEED, HIGH_FEED, PHONE, PROFILE, log_of, raised, track_of


def test_the_likeliest_states_are_those_that_trying_every_sequence_finds():
    rng = np.random.default_rng(0)
    sequences = np.array(list(product([0, 1], repeat=10)))
    changes = 10 * np.abs(np.diff(sequences)).sum(axis=1)
    for votes in rng.normal(0, 12, (50, 10)):
        best = sequences[(sequences @ votes - changes).argmax()]
        assert likeliest_flight(votes).tolist() == best.astype(bool).tolist()


def test_a_smoothed_curve_is_within_its_error_about_as_often_as_claimed():
    rng = np.random.default_rng(0)
    true = rng.normal(0, 1.5, 6000).cumsum().cumsum()
    times = np.arange(0, 6000, 5)
    curve = smooth(times * 1.0, (true[times] / 100).round()[:, None] * 100, 100, 1.5, times[-1])
    errors = np.abs(curve.feet[:, 0] - true[: times[-1]]) / curve.error_ft
    assert 0.9 < (errors < 2).mean() < 0.995


def test_a_jump_that_never_comes_back_is_no_dive():
    times = np.arange(600.0)
    curve = smooth(times, 3000 - 2000 * (times[:, None] > 500), 1, 1.5, 600)
    assert np.nanmax(np.abs(curve.feet_per_s)) < 1
    assert curve.feet[[400, 590], 0] == pytest.approx([3000, 1000], abs=1)


def test_each_second_has_a_state():
    def lose(columns):
        for values in columns.values():
            values[150:200] = np.nan

    states = flight_path(log_of(["landing"], lose)).state[[10, 50, 120, 175, 370]]
    assert [State(each).name for each in states] == [
        "PARKED",
        "MOVING",
        "AIRBORNE",
        "NOT_KNOWN",
        "MOVING",
    ]


@pytest.mark.parametrize(("receiver", "period_s"), list(product([PHONE, FEED], [1, 5])))
def test_a_track_has_the_approaches_and_the_altitude_of_its_log(receiver, period_s):
    log = log_of(["touch_and_go", "landing", "landing"])
    track, true = track_of(log, receiver, period_s), flight_path(log)
    [flight], path = find_flights(track), flight_path(track)
    assert [each.kind for each in flight.approaches] == ["touch_and_go", "landing", "landing"]
    errors = np.abs(path.altitude_ft - true.altitude_ft[: len(path)]) / path.altitude_error_ft
    assert np.nanmean(errors > 2) < 0.15 and np.nanmedian(path.altitude_error_ft) < 70
    assert not any(each.is_grave for each in raised(track).values())


def test_a_lesson_is_joined_across_gaps_near_the_runway():
    [flight] = find_flights(track_of(log_of(["landing"] * 3), HIGH_FEED, 5))
    assert [(a.kind.touches, a.estimated) for a in flight.approaches] == [(True, True)] * 3
    assert (flight.departure, flight.arrival) == ("KGFK", "KGFK")


def test_a_go_around_below_coverage_is_left_open_and_counts_in_no_rate():
    track = track_of(log_of(["landing", "go_around", "landing"]), HIGH_FEED, 1)
    [flight] = find_flights(track)
    assert flight.approaches[1].kind == "landing_or_low_pass"
    subjects = [each for each in measure(track, flight, PROFILE) if each.of == "approach"]
    assert ["go_arounds" in each.readings for each in subjects] == [True, False, True]


@pytest.mark.parametrize(("receiver", "period_s"), list(product([PHONE, FEED], [1, 5, 15])))
def test_a_dive_is_distress_and_leaving_coverage_is_not(receiver, period_s):
    def higher(columns):
        feet = columns["AltMSL"] - 845
        columns["AltMSL"] = 845 + feet * np.interp(range(len(feet)), [100, 200], [1, 3])

    log = log_of(["landing"], higher)
    cut = track_of(log, receiver, period_s, lambda truth: truth.until(210))
    rng = np.random.default_rng(1)
    dived = track_of(log, receiver, period_s, lambda truth: with_a_dive(truth.until(210), rng))
    assert "distress" not in raised(cut) and raised(dived)["distress"].is_grave


def far_from_airports(heights, knots=90):
    """Simulate five minutes of a phone's track over the sea, through these heights."""
    t = np.arange(300.0)
    feet = np.interp(t, np.linspace(0, 299, len(heights)), heights)
    truth = Truth(25.5 + t * knots / 216_000, -90.5 + 0 * t, feet, feet, knots + 0 * t)
    exact = replace(PHONE, altitude="altitude_msl", offset_ft=0, drift_ft=0, wander_ft=0)
    return degraded(log_of(["landing"]), truth, exact, 1, np.random.default_rng(2), sound_from=1)


def test_low_and_still_sinking_far_from_a_runway_is_distress_if_the_ground_is_known():
    sinking, level = far_from_airports([3500, 200]), far_from_airports([3500, 200, 200])
    assert "distress" in raised(sinking, World(Flat()))
    assert "distress" not in raised(level, World(Flat())) | raised(sinking)


def test_low_flying_is_raised_only_where_the_ground_is_known_well_enough():
    track = far_from_airports([1500, 200, 200, 1500])
    found = raised(track, World(Flat()))["low_flying"]
    assert found.reading.value == pytest.approx(200 + 2 * 41, abs=20)
    assert "low_flying" not in raised(track)
    assert np.nanmin(heights_of(flight_path(track)).error_ft) > 200


def test_a_limit_is_passed_on_a_track_only_by_more_than_the_uncertainty():
    track = track_of(log_of(["landing"]), FEED, 5)
    [sink] = [
        s.readings["most_sink_low"]
        for s in measure(track, *find_flights(track), PROFILE)
        if s.of == "approach"
    ]
    [event] = [each for each in PROFILE.events if each.key == "sink_low"]
    assert 100 < sink.doubt < 600
    assert [event.severity(1000 + share * sink.doubt, sink.doubt) for share in (0.9, 1.1)] == [
        None,
        1,
    ]


def test_only_a_track_is_replaced_by_its_estimate():
    log = log_of(["landing"])
    track = track_of(log, FEED, 5)
    estimated = on_its_path(track)
    assert on_its_path(log) is log and on_its_path(estimated) is estimated
    assert estimated.get("altitude_pressure").rate_hz == 1
    assert set(track.get("altitude_pressure").values % 100) == {0}


def test_a_landing_from_a_hover_is_a_helicopters():
    def hover(columns):
        for name in ("IAS", "GndSpd"):
            columns[name][310:] = np.interp(
                range(310, len(columns[name])), [310, 355, 360], [70, 12, 0]
            )

    found = [log_of(["landing"], change) for change in (hover, lambda columns: None)]
    assert [craft_of(each, *find_flights(each)) for each in found] == [
        Craft.HELICOPTER,
        Craft.AEROPLANE,
    ]
    assert [s.of for s in measure(found[0], *find_flights(found[0]), PROFILE)] == ["flight"]


def test_a_track_that_gains_its_height_in_circles_is_a_gliders():
    t = np.arange(1200.0)
    circling = t % 400 < 200
    course = np.radians(np.cumsum(15 * circling))
    north, east = (np.cumsum(way(course)) * 50 / 216_000 for way in (np.cos, np.sin))
    feet = 4000 + np.cumsum(np.where(circling, 4, -4))
    truth = Truth(25.5 + north, -90.5 + east, feet, feet, 50 + 0 * t)
    track = degraded(log_of(["landing"]), truth, PHONE, 1, np.random.default_rng(0), sound_from=1)
    assert craft_of(track, *find_flights(track)) is Craft.GLIDER


def test_a_recording_with_no_witness_has_a_path_of_which_nothing_is_known():
    path = flight_path(Recording("table", []))
    assert set(path.state) == {State.NOT_KNOWN} and np.isnan(heights_of(path).height_ft).all()
