"""The events detector: measure a flight, and compare the values with its fleet's limits."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from flightsift.detectors import Finding, Lane
from flightsift.detectors.contract import CORRECTED, FlightData, Model, Result
from flightsift.detectors.events.choices import EventsChoices
from flightsift.detectors.events.measuring import Exceedance, Subject, exceedances, measure
from flightsift.limits.profile import Profile, not_monitored
from flightsift.recording import Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.corrections import corrected, told


@dataclass(frozen=True)
class Events:
    """The events detector.

    Its report lists the `measurements`, the `events` and the keys `not_monitored`, and says which
    sensors were `corrected` first.
    """

    choices: EventsChoices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        profile = self.choices.profile
        assert profile, "every fleet has limits: its own, or the starting ones"
        own = {name.casefold() for event in profile.events for name in event.own_parameters}
        recording = flight.load({*CATALOGUE, *own})
        subjects, told_of_corrections = _measure_corrected(recording, flight, profile)
        raised = exceedances(subjects, profile)
        found = _keyed(raised, recording)
        queued = {key: each for key, each in found.items() if each.lane is not Lane.RECORD}
        measured = {key for subject in subjects for key in subject.readings}
        report = {
            "measurements": [
                {
                    "of": subject.of,
                    "number": subject.number,
                    "values": {key: reading.value for key, reading in subject.readings.items()},
                    "doubts": {k: each.doubt for k, each in subject.readings.items() if each.doubt},
                    "at_s": {key: reading.at_s for key, reading in subject.readings.items()},
                }
                for subject in subjects
            ],
            "events": [_entry(each, recording) for each in raised],
            "not_monitored": [event.key for event in not_monitored(measured, profile)],
            CORRECTED: told_of_corrections,
        }
        record = [each for key, each in found.items() if key not in queued]
        return Result(list(queued.values()), list(queued), report=report, record=record)


def _measure_corrected(
    recording: Recording, flight: FlightData, profile: Profile
) -> tuple[list[Subject], str]:
    """Measure a flight with its faulty sensors corrected, and describe the corrections.

    A correction may be wrong too, so none is used if a grave event would disappear.
    """
    context = flight.flight, profile, flight.passes, flight.winds, flight.world
    as_recorded = measure(recording, *context)
    if not (corrections := [each for some in flight.corrections.values() for each in some]):
        return as_recorded, ""
    subjects = measure(corrected(recording, corrections), *context)
    kept = {each.identity for each in exceedances(subjects, profile)}
    gone = [each for each in exceedances(as_recorded, profile) if each.identity not in kept]
    if any(each.is_grave for each in gone):
        return as_recorded, ""
    names = "; ".join(dict.fromkeys(each.event.name for each in gone))
    spared = f" As recorded, it would have raised: {names}." if gone else ""
    return subjects, told(corrections) + spared


def _keyed(raised: list[Exceedance], recording: Recording) -> dict[str, Finding]:
    """Return the findings by key.

    An occurrence's key holds its minute, so that its verdict stays when an earlier occurrence is
    found.
    """
    found, seen = {}, Counter[str]()
    for each in raised:
        part = f"{each.subject.of} {each.subject.number}"
        part += f" minute {each.span[0] // 60:.0f}" if each.reading.sentence else ""
        seen[key := f"{part}/{each.event.key}"] += 1
        if finding := each.finding(recording):
            found[key if seen[key] == 1 else f"{part} #{seen[key]}/{each.event.key}"] = finding
    return found


def _entry(each: Exceedance, recording: Recording) -> dict[str, Any]:
    start_s, end_s = each.span
    return (
        {"key": each.event.key, "name": each.event.name, "severity": each.severity}
        | {"of": each.subject.of, "number": each.subject.number}
        | {"measurement": each.event.measured_by, "value": each.reading.value}
        | {"at_s": each.reading.at_s, "summary": each.summary, "lane": each.lane}
        | {"start_s": start_s, "end_s": end_s, "parameters": each.parameters(recording)}
    )
