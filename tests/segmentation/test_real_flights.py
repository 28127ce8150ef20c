from collections import Counter
from dataclasses import replace

import pytest

from flightsift.formats import read_recording
from flightsift.segmentation import find_flights
from flightsift.segmentation.airports import Airports

DASHLINK = [
    ("652200111131616.mat", "KDSM", "KMSP", "30L", 3616.5),
    ("652200111141225.mat", "KLSE", "KMSP", "30R", 2357.0),
    ("652200111141558.mat", "KFSD", "KMSP", "30L", 3005.0),
    ("652200111151348.mat", "KMSP", "KFAR", "36", 3631.0),
]


@pytest.mark.parametrize(("name", "departure", "arrival", "runway", "contact_s"), DASHLINK)
@pytest.mark.parametrize(
    ("without", "method", "within_s"),
    [
        ((), "main gear switch", 0),
        (("MSQT",), "radio height", 1.5),
        (("MSQT", "WOW"), "radio height", 1.5),
        (("MSQT", "WOW", "RALT"), "height and speed", 5),
    ],
)
def test_dashlink_touchdowns_with_ever_fewer_sensors(
    real, name, departure, arrival, runway, contact_s, without, method, within_s
):
    kept = [p for p in real(name).parameters if not p.source.startswith(without)]
    [flight] = find_flights(replace(real(name), parameters=kept))
    [approach] = flight.approaches
    assert (flight.departure, flight.arrival, approach.runway.name) == (departure, arrival, runway)
    assert (approach.kind, approach.airport, approach.method) == ("landing", arrival, method)
    assert approach.touchdown_s == pytest.approx(contact_s, abs=within_s)


@pytest.mark.parametrize(
    ("folder", "reference"),
    [
        ("c172-g1000", {"KGFK": 55, "KCKN": 17}),
        ("c172-ngafid", {"KGFK": 28}),
        ("pa28-ngafid", {"KGFK": 45}),
    ],
)
def test_light_aircraft_touchdowns_are_within_a_tenth_of_the_reference(data, folder, reference):
    counts = Counter(
        approach.airport
        for path in (data / folder).rglob("*.csv")
        for flight in find_flights(read_recording(path.read_bytes()))
        for approach in flight.approaches
        if approach.kind != "go_around"
    )
    for airport, expected in reference.items():
        assert counts[airport] == pytest.approx(expected, rel=0.1)


def test_a_training_flight_has_13_touchdowns_and_2_go_arounds(real):
    [flight] = find_flights(real("log_170505_083551_KGFK.csv"))
    kinds = Counter(approach.kind for approach in flight.approaches)
    assert kinds == {"touch_and_go": 12, "landing": 1, "go_around": 2}


@pytest.mark.parametrize(
    "name", ["170504_130414", "121018_105600", "220416_161856", "220502_095923"]
)
def test_a_ground_run_is_no_flight(real, name):
    assert find_flights(real(f"log_{name}*")) == []


def test_a_runway_with_wrong_coordinates_is_named_by_track_until_a_newer_list_has_it(data, real):
    recording = real("log_170509_164157_KGFK.csv")
    bundled = find_flights(recording)[0].approaches[0].runway
    newer = Airports((data / "runways.csv").read_bytes())
    surveyed = find_flights(recording, newer)[0].approaches[0].runway
    assert (bundled.name, bundled.surveyed) == ("27L", False)
    assert (surveyed.name, surveyed.surveyed) == ("27L", True)
