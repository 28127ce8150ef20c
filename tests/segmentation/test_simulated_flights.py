from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from flightsift.formats import read_recording
from flightsift.segmentation import find_flights
from flightsift.segmentation.flights import why_no_flight
from flightsift.segmentation.window import approach_window
from flightsift.simulation.fleet import demo_plan
from harness.samples import circuits, garmin_text, jet

MIXED = ["touch_and_go", "go_around", "landing", "landing"]


def flights_in(columns):
    return find_flights(read_recording(garmin_text(columns).encode()))


@pytest.mark.parametrize("without", [(), ("IAS",), ("GndSpd",), ("Latitude", "Longitude")])
def test_the_three_kinds_of_approach_are_told_apart(without):
    columns, bottoms = circuits(MIXED)
    [flight] = flights_in({name: v for name, v in columns.items() if name not in without})
    assert [approach.kind for approach in flight.approaches] == MIXED
    assert [a.touchdown_s for a in flight.approaches] == pytest.approx(bottoms, abs=2)
    places = {(a.airport, a.runway and a.runway.name) for a in flight.approaches}
    assert places == ({(None, None)} if "Latitude" in without else {("KGFK", "35L")})


def test_a_long_stop_ends_a_flight_and_a_short_one_does_not():
    first, second = flights_in(circuits(["landing", "park", "landing"])[0])
    assert (len(first.approaches), len(second.approaches)) == (2, 1)
    assert first.end_s < second.start_s


def test_a_recording_that_ends_in_the_air_has_a_flight_but_no_landing():
    columns, bottoms = circuits(["landing"])
    [flight] = flights_in({name: values[: bottoms[0] - 100] for name, values in columns.items()})
    assert (flight.departure, flight.arrival, flight.approaches) == ("KGFK", None, [])


def test_a_dropout_in_the_air_splits_no_flight():
    columns, _ = circuits(["landing"])
    for values in columns.values():
        values[150:190] = np.nan
    [flight] = flights_in(columns)
    assert [approach.kind for approach in flight.approaches] == ["landing"]


def test_slow_flight_into_a_wind_is_no_landing():
    columns, _ = circuits(["landing"])
    columns["GndSpd"][170:200], columns["IAS"][170:200] = 15, 38
    assert len(flights_in(columns)[0].approaches) == 1


def test_a_fast_taxi_is_no_flight():
    columns, _ = circuits(["landing"])
    columns = {name: values[:130].copy() for name, values in columns.items()}
    columns["AltMSL"][:] = 845
    columns["GndSpd"][75:] = columns["IAS"][75:] = 0
    recording = read_recording(garmin_text(columns).encode())
    assert find_flights(recording) == []
    assert "stayed on the ground" in why_no_flight(recording)


@pytest.mark.parametrize("number", [0, 1, 2, 30])
def test_a_jet_is_found_where_the_simulator_flew_it(number):
    plan, truth = demo_plan(number), jet(number).truth
    [flight] = find_flights(read_recording(jet(number).data))
    *missed, landing = flight.approaches
    assert (flight.departure, flight.arrival) == (plan.origin, plan.destination)
    assert landing.runway.name == plan.arrival_runway.name
    assert landing.touchdown_s == pytest.approx(truth.touchdown_s, abs=0.6)
    expected = [truth.go_around_s] if plan.go_around else []
    assert [approach.touchdown_s for approach in missed] == pytest.approx(expected, abs=8)


@pytest.mark.parametrize("stuck_at", [0, 1])
def test_a_stuck_weight_on_wheels_switch_is_not_believed(stuck_at):
    recording = read_recording(jet().data)
    recording.get("on_ground").values[:] = stuck_at
    [approach] = find_flights(recording)[0].approaches
    assert approach.touchdown_s == pytest.approx(jet().truth.touchdown_s, abs=0.6)


def test_a_go_around_is_found_on_pressure_altitude_alone():
    recording = read_recording(jet(30).data)
    recording.get("altitude_pressure").values[:] += 600
    kept = [p for p in recording.parameters if p.source not in ("BAL1", "RALT")]
    [flight] = find_flights(replace(recording, parameters=kept))
    assert [approach.kind for approach in flight.approaches] == ["go_around", "landing"]


def test_phases_come_in_order_and_cover_the_flight():
    [flight] = find_flights(read_recording(jet().data))
    names = "taxi takeoff climb cruise descent approach landing taxi"
    assert " ".join(phase.name for phase in flight.phases) == names
    assert (flight.phases[0].start_s, flight.phases[-1].end_s) == (flight.start_s, flight.end_s)
    assert all(a.end_s == b.start_s for a, b in pairwise(flight.phases))


def test_a_window_reads_zero_height_at_zero_time():
    recording = read_recording(jet().data)
    window = approach_window(recording, find_flights(recording)[0].approaches[0])
    assert window.get("height").at(np.array([0.0]))[0] == pytest.approx(0, abs=8)
    assert (window.get("pitch").rate_hz, window.get("airspeed").rate_hz) == (8, 4)
