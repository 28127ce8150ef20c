"""What is worked out for a replay, against what real flights recorded."""

from dataclasses import replace

import numpy as np
import pytest

from flightsift.recording.angles import wrap_180
from flightsift.segmentation import find_flights
from flightsift.segmentation.airports import bundled_airports
from flightsift.segmentation.runway_frame import GEOD
from flightsift.server.archive.flights.poses import clock_of, poses_of


@pytest.fixture(scope="module")
def poses(real):
    """Gives a real airliner's poses without some parameters, and a mask of its time aloft."""
    whole = real("652200111141225.mat")
    [flight] = find_flights(whole, bundled_airports())
    times = clock_of(whole, flight)

    def without(*names):
        kept = replace(whole, parameters=[p for p in whole.parameters if p.name not in names])
        return poses_of(kept, flight, times)

    return without, (times > flight.airborne[0] + 30) & (times < flight.airborne[1] - 30)


def test_it_is_on_the_ground_when_it_taxies_and_at_the_runways_elevation(poses):
    recorded = poses[0]()
    height = recorded.altitude_ft - recorded.ground_ft
    at = recorded.times.searchsorted(2357)

    assert recorded.estimated == []
    assert np.nanmax(np.abs(height[recorded.times > 2400])) < 1
    assert height[poses[1]].min() > 200
    assert recorded.altitude_ft[at] - recorded.sea_level_ft[at] == pytest.approx(820, abs=15)


def test_a_magnetic_heading_is_made_true(poses):
    without, _ = poses
    error = wrap_180(without("heading_true").heading_deg - without().heading_deg)
    assert np.abs(np.median(error)) < 2


def test_a_bare_track_gets_its_bank_and_heading_from_its_turns_and_says_so(poses):
    without, aloft = poses
    recorded, bare = without(), without("pitch", "roll", "heading", "heading_true")

    assert bare.estimated == ["heading", "attitude"]
    assert np.corrcoef(bare.roll_deg[aloft], recorded.roll_deg[aloft])[0, 1] > 0.9
    assert np.abs(wrap_180(bare.heading_deg - recorded.heading_deg))[aloft].mean() < 10


def test_with_no_position_it_flies_as_far_and_the_same_way(poses):
    def leg(each):
        ends = np.flatnonzero(poses[1])[[0, -1]]
        return GEOD.inv(*np.column_stack([each.longitude[ends], each.latitude[ends]]).ravel())

    reckoned = poses[0]("latitude", "longitude")
    (course, _, metres), (true_course, _, true_metres) = leg(reckoned), leg(poses[0]())

    assert reckoned.estimated == ["position"]
    assert metres == pytest.approx(true_metres, rel=0.03)
    assert course == pytest.approx(true_course, abs=10)
