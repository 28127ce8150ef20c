"""A flight that several files hold is one flight, in whatever order they come."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flightsift.formats import read_recording
from flightsift.segmentation import find_flights
from harness.samples import START, circuits, garmin_log, garmin_text
from harness.support import report_on, taken_in
from tests.copies import as_table, engine, rows_of, scattered, seeded
from tests.tables import as_csv

LOG = garmin_log(["touch_and_go", "landing"])


def findings(files):
    """Each flight's priority, and what was found in it, and its approaches."""
    found = report_on(files, "events")
    flights = [(each["priority"], each["headline"]) for each in found["flights"]]
    sentences = sorted(each["summary"] for each in found["findings"])
    return flights, sentences, [(each["kind"], each["runway"]) for each in found["approaches"]]


@pytest.fixture(scope="module")
def real_log(data):
    log = next(data.rglob("log_121020_124727*")).read_bytes()
    [flight] = find_flights(read_recording(log))
    return log, *map(int, flight.airborne), findings({"whole.csv": log})


@pytest.mark.slow
@given(st.data())
@seeded(12)
def test_a_real_flight_in_any_pieces_is_one_flight_with_the_same_findings(real_log, drawn):
    log, up, down, whole = real_log
    assert len(whole[0]) == 1 and whole[1]
    assert findings(drawn.draw(scattered(log, up, down))) == whole


def gpx(log):
    recording = read_recording(log)
    north, east, up = (recording.get(n) for n in ("latitude", "longitude", "altitude_msl"))
    fixes = [*zip(north.times, north.values, east.values, up.values, strict=True)]
    points = (
        f'<trkpt lat="{a + 1e-4}" lon="{b}"><ele>{c * 0.3048 + 9}</ele>'
        f"<time>{(START + timedelta(seconds=t + 2)).isoformat()}</time></trkpt>"
        for t, a, b, c in fixes[::3]
    )
    return f"<gpx><trk><trkseg>{''.join(points)}</trkseg></trk></gpx>".encode()


@pytest.mark.parametrize(
    "poorer",
    [rows_of(LOG, (100, 400)), rows_of(LOG, (0, None), every=4), gpx(LOG)],
    ids=["cut", "thinned", "a phone's track"],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_fullest_copy_is_analysed(poorer, order):
    intake = taken_in(dict([("poor", poorer), ("full", LOG)][::order]), "events")
    assert [flight.file for flight in intake.flights] == ["full"]
    assert "full, which is the fuller copy" in dict(intake.outcomes)["poor"].message


def test_a_log_that_is_split_in_the_air_is_joined():
    files = {"b": rows_of(LOG, (520, None)), "a": rows_of(LOG, (0, 500))}
    [flight] = taken_in(files, "events").flights
    assert flight.started_at == taken_in({"whole": LOG}).flights[0].started_at
    assert [each.kind for each in flight.data.flight.approaches] == ["touch_and_go", "landing"]


def test_two_aircraft_on_one_path_at_one_time_stay_apart():
    together = garmin_text(circuits(["landing"], seed=1)[0], tail="OTHER").encode()
    assert len(taken_in({"one": garmin_log(), "together": together}).flights) == 2


FLOWN = circuits(["landing"])[0]


def test_a_flight_that_leaves_beside_a_parked_aircraft_is_not_its_next_part():
    parked = {name: np.append(values, [values[-1]] * 400) for name, values in FLOWN.items()}
    other = circuits(["landing"], seed=5)[0]
    for name in "Latitude", "Longitude":
        other[name] = other[name] - other[name][0] + parked[name][-1] + 2e-4
    files = {"a": garmin_text(parked).encode(), "b": as_csv(as_table(other, hours=7 / 60))}
    assert len(taken_in(files).flights) == 2


def test_a_warning_that_only_the_poorer_copy_has_is_found():
    warning = np.isin(np.arange(len(FLOWN["IAS"])), range(200, 212)).astype(int)
    files = {"poor": as_csv(as_table(FLOWN, **{"Stall warning": warning})), "full": garmin_log()}
    [flight] = report_on(files, "events")["flights"]
    assert flight["file"] == "full" and "stall warning" in flight["headline"]


def test_a_wider_copy_whose_unit_is_in_doubt_leaves_the_flight_checked():
    wide = as_table(FLOWN, ias=FLOWN["IAS"] * 1.4, **engine(FLOWN)).drop(columns="IAS (kt)")
    [flight] = taken_in({"wide": as_csv(wide), "log": garmin_log()}).flights
    assert flight.unchecked is None and ("cht_1_6", "CHT 6 (degF)") in flight.parameters
