"""Measure a flight, and hold the measurements against a profile's limits."""

from collections.abc import Iterable
from dataclasses import dataclass

from flightsift.detectors import Finding, Level
from flightsift.detectors.events import NAME
from flightsift.detectors.events.approach import measure_approach
from flightsift.detectors.events.catalogue import Of, Reading
from flightsift.detectors.events.profile import Event, Profile, Severity
from flightsift.detectors.events.signals import Readings, family
from flightsift.detectors.events.takeoff import measure_takeoff
from flightsift.detectors.events.whole import measure_flight, measure_probe
from flightsift.recording import Recording
from flightsift.recording.units import symbol
from flightsift.segmentation import Flight, ils
from flightsift.segmentation.window import WINDOW_S, approach_window

_AROUND_S = 5


@dataclass(frozen=True)
class Subject:
    """A take-off, an approach or the flight. `number` counts from 1 among those of its kind.

    A measurement that the recording does not allow is absent from `readings`.
    """

    of: Of
    number: int
    readings: dict[str, Reading]


@dataclass(frozen=True)
class Exceedance:
    event: Event
    subject: Subject
    severity: Severity

    @property
    def reading(self) -> Reading:
        return self.subject.readings[self.event.measured_by]

    @property
    def summary(self) -> str:
        event, reading, measure = self.event, self.reading, self.event.measure
        if event.measurement == "go_arounds":
            return f"{event.name} {reading.detail}".strip() + "."
        label = measure.label[0].lower() + measure.label[1:]
        limit = amount(event.limits[self.severity - 1] or 0, measure.unit)
        detail = (
            f"; {reading.detail}" if reading.detail.startswith("until") else f" {reading.detail}"
        )
        value = amount(reading.value, measure.unit)
        return f"{event.name}: {label} was {value} (limit {limit}){detail.rstrip()}."

    def finding(self, recording: Recording) -> Finding | None:
        if self.severity is Severity.LOW:
            return None
        wanted, at_s = self.event.measure.parameters, self.reading.at_s
        wanted = (*wanted, *(needle for needle, (name, _) in ils.NEEDLES.items() if name in wanted))
        parameters = [p for p in recording.parameters if p.key in wanted] or family(
            recording, *wanted
        )
        return Finding(
            NAME,
            Level.PROBABLE if self.severity is Severity.HIGH else Level.POSSIBLE,
            max(at_s - _AROUND_S, 0),
            at_s + _AROUND_S,
            [p.source for p in parameters],
            self.summary,
            float(self.severity),
        )


def amount(value: float, unit: str) -> str:
    """With the digits that a pilot would read."""
    digits = 2 if unit in ("g", "Mach", "in/s") else 1 if abs(value) < 10 or unit == "deg" else 0
    number = f"{round(value, digits) + 0:,.{digits}f}"
    number = number if unit == "dots" else number.removesuffix(".0")
    return f"{number}{'' if unit in ('deg', '%', '') else ' '}{symbol(unit)}"


def measure(recording: Recording, flight: Flight, profile: Profile) -> list[Subject]:
    def subject(of: Of, number: int, readings: Readings) -> Subject:
        return Subject(of, number, {key: each for key, each in readings.items() if each})

    subjects = []
    rolls = [phase for phase in flight.phases if phase.name == "takeoff"]
    for number, roll in enumerate(rolls, start=1):
        later = (
            p.start_s for p in flight.phases if p.name == "approach" and p.start_s > roll.start_s
        )
        subjects.append(
            subject(Of.TAKEOFF, number, measure_takeoff(recording, roll, next(later, flight.end_s)))
        )
    for number, approach in enumerate(flight.approaches, start=1):
        window, at_s = approach_window(recording, approach), approach.touchdown_s
        needles = ils.needles_as_deviations(recording, approach.runway, (at_s - WINDOW_S, at_s))
        if needles and ils.levels_at_a_minimum(window.get("height")):
            needles = [needle for needle in needles if needle.name != "glide_slope"]
        window.parameters += needles
        readings = measure_approach(window, approach, profile.stability)
        subjects.append(subject(Of.APPROACH, number, readings))
    probes = {
        event.measured_by: measure_probe(recording, flight, event.probe, event.below)
        for event in profile.events
        if event.probe
    }
    return [*subjects, subject(Of.FLIGHT, 1, measure_flight(recording, flight) | probes)]


def exceedances(subjects: Iterable[Subject], profile: Profile) -> list[Exceedance]:
    return [
        Exceedance(event, subject, severity)
        for subject in subjects
        for event in profile.events
        if (reading := subject.readings.get(event.measured_by))
        and (severity := event.severity(reading.value))
    ]


def not_monitored(keys: Iterable[str], profile: Profile) -> list[Event]:
    """The events that none of these measurements can raise."""
    measured = set(keys)
    return [
        event for event in profile.events if event.enabled and event.measured_by not in measured
    ]
