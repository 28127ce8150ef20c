"""A limit that was reached: its sentence, and the finding that it makes."""

from dataclasses import dataclass

from flightsift.detectors import Finding, Lane, Level
from flightsift.detectors.events import NAME
from flightsift.flying.parameters import family
from flightsift.flying.proximity import FORMATION_S
from flightsift.flying.resampled import situation_of
from flightsift.limits.measures import AT_A_HEIGHT, ROUTINE, MeasurementScope, Topic
from flightsift.limits.profile import Event, Severity
from flightsift.limits.readings import Reading
from flightsift.limits.wording import amount, clause, times
from flightsift.recording import Recording
from flightsift.recording.wording import format_duration
from flightsift.segmentation import ils

_AROUND_S = 5
# Measurements in knots that are no airspeed.
_BESIDE_A_SPEED = ("excess", "deficit", "gain", "loss", "wind")
# At high severity these lead a flight's findings: a cause before what it leads to.
_GRAVE = (
    *("power_lost", "stall_grade", "spin_grade", "upset_time", "off_airport_landings"),
    *("distress", "closest_pass", "tcas_ra_time", "terrain_delay", "rejected_speed"),
    *("fire_warning", "terrain_warning", "windshear_warning"),
)
# These merit a review at medium severity too.
_SERIOUS = ("stall_grade", "spin_grade", "rejected_speed", "closest_pass")
# Going around is the safe way out of an approach. What led to it is judged by itself.
_GO_AROUNDS = ("go_arounds", "go_arounds_high")
_MEDIUM_WEIGHTS, _HIGH_WEIGHTS = (0.7, 0.95), (1.4, 2.0)


@dataclass(frozen=True)
class Subject:
    """The readings of a take-off, an approach or a whole flight.

    `number` counts from 1 among the subjects of its kind. A measurement that the recording does not
    allow is absent from `readings`.
    """

    of: MeasurementScope
    number: int
    readings: dict[str, Reading]


@dataclass(frozen=True)
class Exceedance:
    """An event whose limit was reached. `occurrence` says which, if the reading has several."""

    event: Event
    subject: Subject
    severity: Severity
    occurrence: Reading | None = None

    @property
    def reading(self) -> Reading:
        return self.occurrence or self.subject.readings[self.event.measured_by]

    @property
    def identity(self) -> tuple[MeasurementScope, int, str]:
        """Which event this is, and in which take-off, approach or flight."""
        return self.subject.of, self.subject.number, self.event.key

    @property
    def lane(self) -> Lane:
        harmless = self.event.measurement in _GO_AROUNDS and self.severity < Severity.HIGH
        if harmless or self.reading.practice:
            return Lane.RECORD
        return Lane.MAINTENANCE if self.event.measure.topic is Topic.SYSTEMS else Lane.SAFETY

    @property
    def weight(self) -> float:
        """The exceedance's weight in triage, which grows with its value.

        A high event merits a review, and a medium event nearly does.
        """
        _, medium, high = self.event.limits
        severe = self.severity is Severity.HIGH
        least, most = _HIGH_WEIGHTS if severe else _MEDIUM_WEIGHTS
        if self.event.measurement in _SERIOUS and not severe:
            return _HIGH_WEIGHTS[0]
        if medium is None or high is None or medium == high:
            return least
        steps = (self.reading.value - (high if severe else medium)) / (high - medium)
        return round(least + (most - least) * min(max(steps, 0), 1), 3)

    @property
    def is_grave(self) -> bool:
        """Whether this is an emergency at high severity.

        Aircraft that stay close for minutes are in formation, which is no emergency.
        """
        start_s, end_s = self.span
        together = self.event.measurement == "closest_pass" and end_s - start_s >= FORMATION_S
        return self.severity is Severity.HIGH and self.event.measurement in _GRAVE and not together

    @property
    def span(self) -> tuple[float, float]:
        at_s, start_s, end_s = self.reading.at_s, self.reading.start_s, self.reading.end_s
        if end_s is None:
            return max(at_s - _AROUND_S, 0), at_s + _AROUND_S
        return at_s if start_s is None else start_s, end_s

    @property
    def summary(self) -> str:
        event, reading, measure = self.event, self.reading, self.event.measure
        if reading.sentence:
            graded = reading.practice and event.measurement not in ROUTINE
            return f"{event.name}{', as practice' * graded}: {reading.sentence}"
        if event.measurement in _GO_AROUNDS:
            return f"{clause(event.name, reading.detail)}."
        says = measure.says or f"{measure.label[0].lower()}{measure.label[1:]} was {{}}"
        value = amount(reading.value, measure.unit) if measure.unit else times(reading.value)
        limit = event.limits[self.severity - 1] or 0
        said = says.replace("{}", value if measure.says else amount(reading.value, measure.unit))
        said += f" (limit {amount(limit, measure.unit)})" * bool(measure.unit or not measure.says)
        said = clause(said, reading.where and f"in {reading.where}")
        seconds = reading.trace.seconds_beyond(limit, event.below) if reading.trace else 0
        lasted = f"past the limit for {format_duration(seconds)}" if seconds >= 1 else ""
        where = clause(said, self._situation(), lasted, between=", ")
        return f"{event.name}: {clause(where, reading.detail, between='; ')}."

    def _situation(self) -> str:
        """Return the height and speed in words, without either that the sentence already gives."""
        measure, key = self.event.measure, self.event.measured_by
        gives_height = key in AT_A_HEIGHT or (measure.unit == "ft" and "loss" not in key)
        gives_speed = measure.unit == "kt" and not any(word in key for word in _BESIDE_A_SPEED)
        height, speed = self.reading.situation
        return situation_of("" if gives_height else height, "" if gives_speed else speed)

    def parameters(self, recording: Recording) -> list[str]:
        """Return the file's names for the parameters that show the event, the clearest first."""
        wanted = self.reading.parameters or self.event.measure.parameters
        wanted = (*wanted, *(needle for needle, (name, _) in ils.NEEDLES.items() if name in wanted))
        found = []
        for name in wanted:
            named = [p for p in recording.parameters if p.key == name.casefold() and p.valid.any()]
            found += [p.source for p in named or family(recording, name)]
        return sorted(dict.fromkeys(found), key=lambda source: source != self.reading.where)

    def finding(self, recording: Recording) -> Finding | None:
        """Return the exceedance as a finding.

        Low severity gives None, unless the exceedance is only for the record, as practice is.
        """
        if self.severity is Severity.LOW and self.lane is not Lane.RECORD:
            return None
        high, score = self.severity is Severity.HIGH, float(self.severity)
        if self.is_grave:
            score += len(_GRAVE) - _GRAVE.index(self.event.measurement)
        level, shown = Level.PROBABLE if high else Level.POSSIBLE, self.parameters(recording)
        names = {p.source: p.name for p in recording.parameters}
        return Finding(
            NAME,
            level,
            *self.span,
            shown,
            self.summary,
            score,
            self.event.key,
            self.lane,
            weight=self.weight,
            quantities=[name for source in shown if (name := names[source])],
            kind=self.event.name,
            urgent=self.is_grave,
        )
