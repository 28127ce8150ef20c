from datetime import timedelta

import numpy as np
import pytest

from flightsift.flying.proximity import find_passes, path_of
from flightsift.recording import Parameter, Recording
from flightsift.segmentation import Flight, Phase, find_flights
from flightsift.segmentation.airports import bundled_airports
from flightsift.segmentation.runway_frame import GEOD
from harness.samples import START


def flying(place, course, knots=250, feet=5000, late_s=0.0, phase="cruise"):
    """A straight line that is at `place` 300 s after START, in a recording that begins late."""
    t = np.arange(600.0)
    metres = (t + late_s - 300) * knots * 1852 / 3600
    east, north, _ = GEOD.fwd(*(np.full(600, each) for each in (*place, course)), metres)
    traces = {"latitude": north, "longitude": east, "altitude_msl": feet + 0 * t}
    parameters = [Parameter(name, name, None, 1, t, values) for name, values in traces.items()]
    recording = Recording("test", parameters, start=START + timedelta(seconds=late_s))
    return path_of(recording, Flight(0, 599, None, None, [Phase(phase, 0, 599)], []))


def beside(place, feet):
    return GEOD.fwd(*place, 0, feet * 0.3048)[:2]


def test_head_on_the_closest_point_is_found_between_samples_and_each_has_its_own_clock():
    place = (8.0, 47.0)
    one, two = flying(place, 90), flying(beside(place, 120), 270, feet=5050, late_s=40.37)
    [(mine, theirs)] = find_passes(one, two)
    assert (mine.distance_ft, mine.vertical_ft) == pytest.approx((130, 50), abs=2)
    assert (mine.at_s, theirs.at_s) == pytest.approx((300, 259.6), abs=0.3)
    assert mine.start_s < mine.at_s < mine.end_s < mine.start_s + 5


def test_flights_that_pass_share_a_cell_anywhere_on_earth():
    rng = np.random.default_rng(0)
    places = [(180, 10), (0, 0), (30, 89.5), *rng.uniform((-180, -80), (180, 80), (25, 2))]
    for place in places:
        one = flying(place, 90, knots=500, late_s=rng.uniform(-99, 99))
        two = flying(beside(place, 1450), 270, knots=500, late_s=rng.uniform(-99, 99))
        assert len(find_passes(one, two)) == 1 and one.cells() & two.cells()
    assert not flying((8, 47), 90).cells() & flying((8, 48), 90).cells()


@pytest.mark.parametrize(
    "other",
    [{"feet": 6600}, {"phase": "taxi"}, {"course": 90}, {"late_s": 86_400}],
    ids=["far above", "on the ground", "the same flight", "another day"],
)
def test_these_are_no_passes(other):
    assert find_passes(flying((8, 47), 90), flying((8, 47), **{"course": 270} | other)) == []


def taking_off(from_m, rolls_at_s):
    """Wait on a runway, `from_m` along it, and then take off."""
    runway = next(each for each in bundled_airports().runways("KGFK") if each.name == "35L")
    t = np.arange(400.0)
    knots = np.interp(t - rolls_at_s, [-90, -80, -20, -10, 0, 20, 40], [0, 6, 6, 0, 0, 60, 75])
    north, east = runway.position(from_m + knots.cumsum() * 0.514 - 215, 0 * t)
    feet = runway.elevation_ft + 10 * (t - rolls_at_s - 20).clip(0)
    traces = {"latitude": north, "longitude": east, "altitude_msl": feet, "ground_speed": knots}
    parameters = [Parameter(name, name, None, 1, t, values) for name, values in traces.items()]
    recording = Recording("test", parameters, start=START)
    return path_of(recording, *find_flights(recording))


@pytest.mark.parametrize(("other_m", "passes"), [(250, 0), (900, 1)], ids=["behind", "ahead"])
def test_an_aircraft_on_the_runway_is_in_the_way_only_of_one_that_comes_toward_it(other_m, passes):
    assert len(find_passes(taking_off(300, 100), taking_off(other_m, 190))) == passes
