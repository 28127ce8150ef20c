import numpy as np
import pytest

from flightsift.formats import read_recording
from flightsift.segmentation import find_flights
from harness.samples import circuits, garmin_text, rejected_run
from harness.support import alone


def read(columns):
    return read_recording(garmin_text(columns).encode())


def test_a_rejected_takeoff_with_no_flight_after_it_is_kept():
    outcome = alone(read(rejected_run()))
    [flight] = outcome.flights
    assert (flight.stayed_down, flight.departure, flight.airborne_s) == (True, "KGFK", 0)
    assert "take-off was rejected" in outcome.message


@pytest.mark.parametrize("run", [{"rpm": 1400}, {"knots": 28}])
def test_a_fast_taxi_is_no_flight(run):
    assert find_flights(read(rejected_run(**run))) == []


def test_a_rejected_takeoff_belongs_to_the_flight_that_it_would_have_begun():
    flown, run = circuits(["landing"])[0], rejected_run(seconds=1500)
    columns = {name: np.concatenate([flown[name], run[name], flown[name]]) for name in run}
    _, second = find_flights(read(columns))
    assert second.start_s < len(flown["IAS"]) + 65
