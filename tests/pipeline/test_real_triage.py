"""Real recordings whose right place in the queue is known."""

import numpy as np
import pytest

from flightsift.detectors.shared.whole_flight.detector import without_manoeuvres
from flightsift.detectors.shared.whole_flight.scan import Alarm, Scan
from flightsift.pipeline.registry import DETECTORS
from harness.support import analysed


def flights_of(paths, *detectors):
    found = analysed({path.name: path.read_bytes() for path in paths}, *detectors)
    return {flight.read.file: flight for flight in found}


def test_the_two_accidents_are_urgent_with_no_peers_and_say_what_happened(data, field):
    paths = field / "incidents" / "ntsb-DCA22WA102.csv", data / "ntsb" / "486142.csv"

    airliner, jet = (each.standing for each in flights_of(paths, *DETECTORS).values())

    assert (airliner.priority, jet.priority) == ("urgent", "urgent")
    assert "both engines lost all power" in airliner.headline and "upset" in airliner.headline
    assert jet.headline.startswith("Stall: the stall warning sounded for 8 s")


def test_a_flight_from_oakland_has_no_position_fault(data):
    [flight] = flights_of(data.parent.rglob("*KOAK*"), "nadca").values()

    assert flight.read.data.landings and flight.findings == []


def test_slow_flight_is_not_blamed_on_the_airspeed_sensor(data):
    [flight] = flights_of(data.rglob("log_121112_173858*"), "events").values()
    in_slow_flight, in_the_cruise, of_the_oil = (
        Alarm(start_s, start_s + 150, 3, "It read low.", [key])
        for start_s, key in ((2100, "airspeed"), (2600, "airspeed"), (2100, "oil_pressure_1"))
    )
    scan = Scan("stc", [], np.zeros(0), np.zeros(0), 3, [in_slow_flight, in_the_cruise, of_the_oil])

    assert without_manoeuvres(scan, flight.read.data).alarms == [in_the_cruise, of_the_oil]


@pytest.mark.slow
def test_a_tight_circuit_is_not_lower_for_its_previous_ground_roll(data):
    flights = flights_of(data.rglob("c172_flight_*"), "lof")
    lesson = flights["c172_flight_16861.csv"]

    assert len(lesson.compared["approach"]) > 5 and lesson.standing.priority == "routine"
    assert not [each.summary for each in lesson.findings if "ft lower" in each.summary]
