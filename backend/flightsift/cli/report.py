"""The JSON document of `flightsift analyze`. Its keys are released: see docs/interfaces.md."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import UTC
from itertools import product
from typing import Any

from flightsift.detectors import Finding, Level
from flightsift.detectors.contract import approach_key
from flightsift.detectors.entry import Listing
from flightsift.detectors.failures import failure_sentence
from flightsift.flying.proximity import Pass
from flightsift.pipeline import registry
from flightsift.pipeline.intake import Intake, ReadFlight
from flightsift.pipeline.run import AnalysedFlight, Compared, triage_of
from flightsift.triage.episodes import Episode, faulty_sensor_behind
from flightsift.triage.queue import Line, headline_of

Entry = dict[str, Any]


def document(intake: Intake, flights: Sequence[AnalysedFlight]) -> dict[str, list[Entry]]:
    """Build the JSON document of `flightsift analyze` from the files read and flights analysed."""
    files = [
        {"name": name, "status": each.status, "message": each.message}
        | {"questions": list(map(asdict, each.questions))}
        for name, each in intake.outcomes
    ]
    sections: dict[str, list[Entry]] = {listing.key: [] for listing in listings().values()}
    for flight, (name, listing) in product(flights, listings().items()):
        if result := flight.results.get(name):
            sections[listing.key].append(
                {**_result(flight, name), **listing.blank, **result.report}
            )
    return {
        "files": files,
        "flights": [_flight(flight) for flight in flights],
        "queue": [_line(line, flights) for line in triage_of(flights).lines()],
        "approaches": [_approach(f, each) for f in flights for each in f.compared["approach"]],
        "takeoffs": [
            _compared(flight, each) | {"lift_off_s": each.window.at_s}
            for flight in flights
            for each in flight.compared.get("takeoff", [])
        ],
        **sections,
        "results": [_result(flight, name) for flight in flights for name in flight.results],
        "failures": [failure for flight in flights for failure in _failures(flight)],
        "findings": [_finding(f, each) for f in flights for each in (*f.findings, *f.record)],
        "passes": [_pass(flight, each) for flight in flights for each in flight.passes],
    }


def listings() -> dict[str, Listing]:
    """Return, by detector name, the layout of each detector's own section of the document."""
    return {name: each.listing for name, each in registry.DETECTORS.items() if each.listing}


def _line(line: Line, flights: Sequence[AnalysedFlight]) -> Entry:
    told = {"priority": line.priority, "lane": line.episode.lane, "headline": line.episode.headline}
    return told | {"flights": [_flight_id(flights[place]) for place in line.flights]}


def _flight_id(flight: AnalysedFlight) -> Entry:
    return _recording_id(flight) | {"start_s": flight.read.data.flight.start_s}


def _recording_id(flight: AnalysedFlight) -> Entry:
    """Return a flight's file and recording number. Times count from that recording's start."""
    return {"file": flight.read.file, "recording": flight.read.cycle}


def _flight(flight: AnalysedFlight) -> Entry:
    read, episode = flight.read, flight.standing.episode
    return {
        **_flight_id(flight),
        "end_s": read.data.flight.end_s,
        "start": read.started_at and f"{read.started_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "priority": flight.standing.priority,
        "rank": flight.standing.rank,
        "headline": headline_of(read.unchecked, flight.standing.priority, flight.standing.headline),
        "checked": read.unchecked is None,
        "lane": episode and episode.lane,
        "rarity": (episode and episode.rarity) or None,
        "episodes": list(map(_episode, flight.episodes)),
        "simulated": read.simulated,
    }


def _episode(episode: Episode) -> Entry:
    return {
        "headline": episode.headline,
        "lane": episode.lane,
        "kind": episode.kind(registry.titles()),
        "weight": episode.weight,
        "start_s": episode.lead.start_s,
        "end_s": episode.lead.end_s,
        "detectors": [finding.detector for finding in episode.findings],
    }


def _pass(flight: AnalysedFlight, close: Pass) -> Entry:
    assert isinstance(close.other, ReadFlight)
    facts = {"at_s": close.at_s, "distance_ft": close.distance_ft, "vertical_ft": close.vertical_ft}
    return _recording_id(flight) | facts | {"other_file": close.other.file}


def _result(flight: AnalysedFlight, detector: str) -> Entry:
    result, cause = flight.results[detector], flight.no_baseline.get(detector)
    message = failure_sentence(result.error) if result.error else result.message
    if cause and not message:
        message = f"No {registry.trainings()[detector].gives}: {cause}."
    return _flight_id(flight) | {
        "detector": detector,
        "message": message,
        "simulated": flight.read.simulated,
    }


def _failures(flight: AnalysedFlight) -> Iterator[Entry]:
    comparing = registry.cohort_detectors()
    results = [(comparing[p].name, e.result) for p, some in flight.compared.items() for e in some]
    for name, result in (*results, *flight.results.items()):
        if result.error:
            message = f"{registry.titles()[name]} ({name}) {result.error}"
            yield _flight_id(flight) | {"detector": name, "message": message}


def _compared(flight: AnalysedFlight, each: Compared) -> Entry:
    return {
        **_recording_id(flight),
        "airport": each.window.airport,
        "cohort": each.cohort,
        "lof": each.result.report.get("lof"),
        "level": each.result.report.get("level", Level.UNSCORED),
        "summary": each.result.message or None,
        "simulated": flight.read.simulated,
    }


def _approach(flight: AnalysedFlight, each: Compared) -> Entry:
    approach = flight.read.data.flight.approaches[each.window.number - 1]
    deviations = each.result.report.get("explanation", {}).get("top", [])
    sensors = next(filter(None, map(flight.results.get, registry.correcting())), None)
    checked = sensors and sensors.report.get("checked", {}).get(approach_key(each.window.number))
    return _compared(flight, each) | {
        "tail": flight.read.tail,
        "runway": approach.runway and approach.runway.name,
        "kind": approach.kind,
        "touchdown_s": float(approach.touchdown_s),
        "touchdown_estimated": approach.estimated,
        "top_parameters": [deviation["source"] for deviation in deviations],
        "sensors": {"predictor": sensors.report["predictor"], "checked": checked}
        if sensors and checked
        else None,
    }


def _finding(flight: AnalysedFlight, finding: Finding) -> Entry:
    fault = faulty_sensor_behind(finding, flight.findings)
    return {**_recording_id(flight), **asdict(finding), "sensor_fault": fault and fault.summary}
