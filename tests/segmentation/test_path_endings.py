"""Simulated tracks that end badly, and simulated ones that only look as if they did."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from flightsift.recording.units import FEET_PER_METRE, FEET_PER_S_PER_KT
from flightsift.segmentation import find_flights
from flightsift.segmentation.airports import bundled_airports
from flightsift.segmentation.craft import Craft, craft_of
from flightsift.segmentation.path import flight_path
from flightsift.segmentation.path.heights import heights_of
from flightsift.world import World
from harness.degrading import RECEIVERS, Truth, degraded, with_a_dive, with_a_wreck
from tests.detectors.flown import Flat
from tests.segmentation.tracks import log_of, raised

RUNWAY = next(each for each in bundled_airports().runways("KGFK") if each.name == "35L")
EXACT = replace(RECEIVERS["phone"], offset_ft=0, drift_ft=0, wander_ft=0, has_speed=True)


def flying(marks, end_m=None):
    """Follow marks of seconds, height and knots along the runway's line, or through open farmland.

    On the runway's line, the last position is `end_m` past the threshold.
    """
    t = np.arange(marks[-1][0] + 1.0)
    height, knots = (np.interp(t, *np.array(marks).T[[0, column]]) for column in (1, 2))
    along = (knots.cumsum() - knots.sum()) * FEET_PER_S_PER_KT / FEET_PER_METRE
    north, east = RUNWAY.position(along + (end_m or 0), 0 * t + 12_000 * (end_m is None))
    return Truth(north, east, RUNWAY.elevation_ft + height, height, knots)


def track(truth, period_s=1, seed=2):
    rng = np.random.default_rng(seed)
    return degraded(log_of(["landing"]), truth, EXACT, period_s, rng, 1, to_the_end=True)


def grave(recording):
    return {key for key, each in raised(recording).items() if each.is_grave}


@pytest.mark.parametrize("period_s", [1, 5, 15])
@pytest.mark.parametrize("seed", range(4))
def test_a_dive_is_urgent_when_the_receiver_logs_on_in_the_wreck(period_s, seed):
    dived = with_a_dive(flying([(0, 2000, 100), (300, 2000, 100)]), np.random.default_rng(seed))
    assert grave(track(with_a_wreck(dived), period_s))


@pytest.mark.parametrize("short_m", [300, 5000])
@pytest.mark.parametrize(("period_s", "seed"), list(product([1, 5], range(5))))
def test_a_dive_into_the_ground_is_no_landing_on_the_runway_ahead(short_m, period_s, seed):
    marks = [(0, 1500, 90), (200, 1500, 90), (215, 0, 90)]
    assert "distress" in grave(track(with_a_wreck(flying(marks, -short_m)), period_s, seed))


def test_a_forced_landing_on_the_centre_line_is_off_the_airport():
    marks = [(0, 1500, 80), (200, 1500, 80), (330, 0, 55), (345, 0, 0), (400, 0, 0)]
    assert grave(track(flying(marks, -5000))) == {"off_airport_landing"}


@pytest.mark.parametrize(("sink", "expected"), [(2000, {"distress"}), (600, set())])
def test_a_recording_that_ends_on_short_final_is_distress_only_if_falling(sink, expected):
    marks = [(0, 1200, 90), (200, 1200, 90), (200 + 1050 * 60 // sink, 150, 90)]
    assert grave(track(flying(marks, -1100))) == expected


def test_a_sudden_stop_is_no_lost_fix_if_the_speed_says_so():
    marks = [(0, 1500, 80), (200, 1500, 80), (330, 0, 60), (331, 0, 0), (420, 0, 0)]
    stopped = track(flying(marks))
    for name in ("latitude", "longitude"):
        values = stopped.get(name).values
        values[331:] = values[331]
    assert grave(stopped) == {"off_airport_landing"}


@pytest.mark.parametrize("period_s", [5, 15])
def test_a_fall_that_is_recovered_stays_in_the_path(period_s):
    marks = [(0, 5000, 80), (300, 5000, 80), (315, 3800, 80), (450, 5000, 80), (600, 5000, 80)]
    lowest = np.nanmin(flight_path(track(flying(marks), period_s)).reading_ft)
    assert lowest == pytest.approx(RUNWAY.elevation_ft + 3800, abs=150)


def test_a_descent_that_ends_at_no_speed_near_a_runway_is_read():
    marks = [(0, 1200, 70), (100, 1200, 70), (190, 300, 70), (191, 290, 0), (194, 260, 0)]
    hovering = track(flying(marks, -1500))
    assert len(find_flights(hovering)) == 1


def test_a_drive_over_a_hill_is_no_flight():
    marks = [(0, 0, 0), (60, 0, 0), (80, 0, 55), (140, 0, 55), (220, 450, 55), (300, 0, 55)]
    assert find_flights(track(flying([*marks, (360, 0, 55), (380, 0, 0), (440, 0, 0)]))) == []


@pytest.mark.parametrize("knots", [35, 75])
def test_a_crash_soon_after_take_off_from_a_field_is_urgent(knots):
    marks = [(0, 0, 0), (60, 0, 0), (75, 0, knots), (120, 400, knots), (126, 0, knots)]
    assert grave(track(with_a_wreck(flying(marks))))


def test_a_long_low_flight_between_two_fields_is_a_flight():
    marks = [(0, 0, 0), (60, 0, 0), (80, 0, 70), (125, 400, 75), (800, 400, 75), (845, 0, 65)]
    assert len(find_flights(track(flying([*marks, (865, 0, 0), (920, 0, 0)])))) == 1


def test_a_wreck_that_is_heard_later_does_not_make_a_fall_a_landing():
    marks = [(0, 1200, 90), (200, 1200, 90), (236, 0, 90), (237, 0, 0), (400, 0, 0)]
    truth = flying(marks, -900)
    truth.latitude[232:350] = np.nan
    assert "distress" in grave(track(truth))


def test_a_slow_flight_between_two_fields_is_a_flight():
    marks = [(0, 0, 0), (60, 0, 0), (80, 0, 50), (130, 450, 55), (240, 450, 55), (290, 0, 45)]
    assert len(find_flights(track(flying([*marks, (305, 0, 0), (360, 0, 0)])))) == 1


def test_a_radio_height_that_drops_to_zero_in_the_cruise_is_no_low_flying():
    cruise = track(flying([(0, 4000, 100), (300, 4000, 100)]))
    speed = cruise.get("ground_speed")
    zero = np.where(abs(speed.times - 150) < 30, 0, 4000.0)
    radio = replace(speed, source="radio_height", name="radio_height", unit="ft", values=zero)
    cruise = replace(cruise, parameters=[*cruise.parameters, radio])
    assert np.nanmin(heights_of(flight_path(cruise)).height_ft) > 3500
    assert "low_flying" not in raised(cruise)


def test_steep_turns_that_gain_a_little_height_make_no_glider():
    t = np.arange(600.0)
    course = np.radians(np.cumsum(14 * (abs(t - 300) < 30)))
    north, east = (np.cumsum(way(course)) * 95 / 216_000 for way in (np.cos, np.sin))
    feet = np.interp(t, [270, 330, 331, 599], [4000, 4200, 4200, 2000])
    turning = track(Truth(25.5 + north, -90.5 + east, feet, feet, 95 + 0 * t))
    assert craft_of(turning, *find_flights(turning)) is Craft.AEROPLANE


def test_a_scrap_of_an_igc_file_is_a_gliders():
    scrap = replace(track(flying([(0, 3000, 50), (45, 2800, 50)])), format="igc")
    assert craft_of(scrap, *find_flights(scrap)) is Craft.GLIDER


def test_a_first_fix_that_settles_from_above_is_no_flight():
    marks = [(0, 650, 3), (16, 650, 3), (18, 400, 70), (21, 0, 70), (22, 0, 0), (200, 0, 0)]
    assert find_flights(track(flying(marks))) == []


class Slope(Flat):
    """Level farmland, whose ground rises by `feet` over the last mile before a latitude."""

    def __init__(self, latitude, feet):
        self.top, self.feet = latitude, feet

    def elevation_ft(self, latitude, longitude):
        rise = np.interp(latitude, [self.top - 1 / 60, self.top], [0, self.feet])
        return RUNWAY.elevation_ft + rise


@pytest.mark.parametrize(("rise_ft", "expected"), [(980, True), (600, False)])
def test_level_flight_that_ends_at_a_hillside_is_distress(rise_ft, expected):
    truth = flying([(0, 1000, 100), (300, 1000, 100)])
    found = raised(track(truth), World(Slope(truth.latitude[-1], rise_ft)))
    assert ("distress" in found) is expected
    assert not expected or "flying into rising ground" in found["distress"].summary
