"""The command line's queue is the server's, line for line."""

import random
from datetime import timedelta

import pytest

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.detectors.contract import Result
from flightsift.pipeline import registry
from harness.samples import START, circuits, garmin_text
from harness.support import report_on
from tests.pipeline.toy import TopSpeed


def assert_same_queue(office, files, detectors):
    """Return the lines. A line's other flights are among those on which the server's recur."""
    printed = report_on(files, *detectors)["queue"]
    served = office.items("/cases", priority="queued")
    flights = {each["id"]: each for each in office.items("/flights")}

    def which(flight):
        return flight["file"], flight["start_s"]

    assert [(e["priority"], e["lane"], e["headline"], which(e["flights"][0])) for e in printed] == [
        (e["priority"], e["episodes"][0]["lane"], e["headline"], which(e["flight"])) for e in served
    ]
    for line, case in zip(printed, served, strict=True):
        again = {which(flights[int(i)]) for episode in case["episodes"] for i in episode["recurs"]}
        assert set(map(which, line["flights"][1:])) <= again
    return printed


def test_random_findings_give_the_same_lines(office, no_sensor_checks, monkeypatch):
    def examine(_self, flight, _model):
        chance = random.Random(str(flight.load(["airspeed"]).start))
        return Result(
            [
                Finding(
                    *("random", Level.POSSIBLE, 100 * n, 100 * n + 9, [name], f"No. {n}.", 4 + n),
                    lane=Lane.SAFETY if name == "roll" else chance.choice(list(Lane)[1:3]),
                    weight=chance.choice([0.3, 0.6, 0.6, 1.2, 2]),
                    quantities=[name],
                    nature=chance.choice([Nature.EVENT, Nature.SYMPTOM]),
                    urgent=chance.random() < 0.06,
                )
                for n, name in enumerate(["roll", "voltage_1", "oil_pressure_1", "pitch"])
                if chance.random() < 0.5
            ]
        )

    monkeypatch.setattr(TopSpeed, "examine", examine)
    monkeypatch.setitem(registry.DETECTORS, "random", None)
    registry.register("random", "Random", "tests.pipeline.toy:TopSpeed")
    files = {
        f"{n:02}.csv": garmin_text(
            circuits(["landing"], n)[0], "AB"[n % 2], start=START + timedelta(n)
        ).encode()
        for n in range(15)
    }
    office.upload(files)

    lines = assert_same_queue(office, files, ["events", "random"])

    assert {line["priority"] for line in lines} == {"urgent", "review"}
    assert max(len(line["flights"]) for line in lines) > 2


def register_finder(monkeypatch, **fields):
    """Register a detector that reports the same finding on every flight."""
    found = Finding("same", Level.POSSIBLE, 100, 109, ["voltage_1"], "Found.", 0.2, **fields)
    monkeypatch.setattr(TopSpeed, "examine", lambda *_: Result([found]))
    monkeypatch.setitem(registry.DETECTORS, "same", None)
    registry.register("same", "Same", "tests.pipeline.toy:TopSpeed")


def flown_on(*days):
    return {
        f"{day}.csv": garmin_text(
            circuits(["landing"], day)[0], start=START + timedelta(day)
        ).encode()
        for day in days
    }


def test_an_urgent_finding_is_queued_whatever_it_weighs(office, no_sensor_checks, monkeypatch):
    register_finder(monkeypatch, urgent=True, weight=0.1)
    office.upload(files := flown_on(1))

    [line] = assert_same_queue(office, files, ["same"])

    assert line["priority"] == "urgent"


def test_equal_recurrences_are_listed_at_the_earliest(office, no_sensor_checks, monkeypatch):
    register_finder(monkeypatch, lane=Lane.MAINTENANCE, weight=1.2)
    for day in (3, 1, 2):
        office.upload(flown_on(day))

    [line] = assert_same_queue(office, flown_on(2, 3, 1), ["same"])

    assert line["flights"][0]["file"] == "1.csv"


@pytest.mark.slow
def test_real_flights_give_the_same_lines(embedded, data, field, no_sensor_checks):
    paths = [
        *sorted(data.glob("c172-g1000/*/*.csv"))[:8],
        *(field / "incidents").glob("ntsb-*.csv"),
    ]
    files = {path.name: path.read_bytes() for path in sorted(paths)}
    embedded.upload(files)

    lines = assert_same_queue(embedded, files, ["events", "lof", "takeoff"])

    assert len(lines) > 2 and lines[0]["priority"] == "urgent"
