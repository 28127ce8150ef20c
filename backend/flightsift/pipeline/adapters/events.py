"""Events: measure a flight, and hold the measurements against its fleet's limits."""

from dataclasses import dataclass

from flightsift.detectors.events.catalogue import MEASURES, Of
from flightsift.detectors.events.detector import exceedances, measure, not_monitored
from flightsift.detectors.events.profile import Event, Profile, Severity
from flightsift.pipeline.choices import Choices
from flightsift.pipeline.protocols import FlightData, Model, Result
from flightsift.recording.catalogue import CATALOGUE

# With the terms in which the server stores limits and measurements.
__all__ = ["MEASURES", "Event", "Events", "Of", "Profile", "Severity", "not_monitored"]


@dataclass(frozen=True)
class Events:
    """Its report lists the `measurements`, the `events` and the keys `not_monitored`."""

    choices: Choices

    def examine(self, flight: FlightData, model: Model | None) -> Result:
        profile = self.choices.profile
        assert profile, "every fleet has limits: its own, or the starting ones"
        probed = {event.probe.parameter.casefold() for event in profile.events if event.probe}
        recording = flight.load({*CATALOGUE, *probed})
        subjects = measure(recording, flight.flight, profile)
        raised = exceedances(subjects, profile)
        found = {
            f"{each.subject.of} {each.subject.number}/{each.event.key}": finding
            for each in raised
            if (finding := each.finding(recording))
        }
        measured = {key for subject in subjects for key in subject.readings}
        report = {
            "measurements": [
                {
                    "of": subject.of,
                    "number": subject.number,
                    "values": {key: reading.value for key, reading in subject.readings.items()},
                    "at_s": {key: reading.at_s for key, reading in subject.readings.items()},
                }
                for subject in subjects
            ],
            "events": [
                {"key": each.event.key, "name": each.event.name, "severity": each.severity}
                | {"of": each.subject.of, "number": each.subject.number}
                | {"measurement": each.event.measured_by, "value": each.reading.value}
                | {"at_s": each.reading.at_s, "summary": each.summary}
                for each in raised
            ],
            "not_monitored": [event.key for event in not_monitored(measured, profile)],
        }
        return Result(list(found.values()), list(found), report=report)
