from datetime import UTC, datetime

from flightsift.detectors.entry import Training
from flightsift.pipeline.training import Candidate, choose_flights


def flown(key, day, landings=1, unfit=False):
    """The key's letter is the aircraft."""
    return Candidate(key, key[0], day and datetime(2024, 6, day, tzinfo=UTC), landings, unfit)


def test_aircraft_take_turns_and_an_unfit_flight_uses_none():
    flights = [flown("a3", 3), flown("a1", 1, unfit=True), flown("a2", 2), flown("a4", 4)]
    flights += [flown("b0", None), flown("b9", 9)]

    earliest, passed_over = choose_flights(flights, Training(most=3), "earliest")

    assert (earliest, list(passed_over)) == (["a2", "b9", "a3"], ["a1"])
    assert choose_flights(flights, Training(most=3), "latest")[0] == ["b9", "a4", "a3"]


def test_landings_are_the_latest_until_there_are_enough():
    flights = [flown("a1", 1, 9), flown("a2", 2, 9), flown("b3", 3, 0), flown("a4", 4, 9)]

    chosen, _ = choose_flights(flights, Training(unit="landing", most=10), "earliest")

    assert chosen == ["a4", "a2"]
