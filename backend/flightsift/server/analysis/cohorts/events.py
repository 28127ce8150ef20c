"""Measurements and events on files."""

from dataclasses import dataclass

from flightsift.detectors import Finding
from flightsift.detectors.events.detector import (
    Exceedance,
    Subject,
    exceedances,
    measure,
    not_monitored,
)
from flightsift.detectors.events.profile import Profile
from flightsift.detectors.events.starting import kind_of, starting_profile
from flightsift.recording import Recording
from flightsift.segmentation import Flight


@dataclass(frozen=True)
class EventResult:
    subjects: list[Subject]
    events: list[Exceedance]
    not_monitored: list[str]
    found: list[Finding]

    def findings(self) -> list[Finding]:
        return self.found


def check_limits(recording: Recording, flight: Flight, profile: Profile | None) -> EventResult:
    """With no profile, the starting one that fits the recording."""
    profile = profile or starting_profile(kind_of([p.name for p in recording.parameters]))
    subjects = measure(recording, flight, profile)
    raised = exceedances(subjects, profile)
    missing = not_monitored({key for subject in subjects for key in subject.readings}, profile)
    found = [finding for each in raised if (finding := each.finding(recording))]
    return EventResult(subjects, raised, [event.key for event in missing], found)
