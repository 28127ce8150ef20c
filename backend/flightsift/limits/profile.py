"""A fleet's limits. They are data, and are never run as code."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

from flightsift.flying.aircraft import Aircraft, Positive
from flightsift.limits.measures import MEASURES, Measure, MeasurementScope
from flightsift.recording.catalogue import CATALOGUE

Number = Annotated[float, Field(allow_inf_nan=False, ge=-1e9, le=1e9)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
During = Literal["airborne", "taxi", "takeoff", "climb", "cruise", "descent", "approach", "landing"]


class Severity(IntEnum):
    """An event's severity. Low events count only in trends, and the others are findings too."""

    LOW = 1
    MEDIUM = 2
    HIGH = 3


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Stability(_Model):
    """The limits of a stable approach. With no `reference_kt`, each approach sets its own."""

    reference_kt: Positive | None = None
    fast_kt: Positive = 20
    slow_kt: Positive = 5
    sink_fpm: Positive = 1000
    bank_deg: Positive = 15
    dots: Positive = 1


class Probe(_Model):
    """An analyst's own measurement: one parameter's extreme, in a phase and a band of altitude."""

    parameter: Text
    during: During = "airborne"
    lasting_s: Annotated[float, Field(ge=0, le=3600)] = 2
    either_way: bool = False
    above_ft: Number | None = None
    below_ft: Number | None = None


class Condition(_Model):
    """A range for a parameter, or for `height` above the ground.

    With `either_way`, the range applies to the absolute value.
    """

    parameter: Text
    at_least: Number | None = None
    at_most: Number | None = None
    either_way: bool = False

    @model_validator(mode="after")
    def _check(self) -> "Condition":
        if self.at_least is None and self.at_most is None:
            raise ValueError(f"{self.parameter}: give a least value, a most or both")
        if self.at_least is not None and self.at_most is not None and self.at_least > self.at_most:
            raise ValueError(f"{self.parameter}: its least value is more than its most")
        return self


class Step(_Model):
    """Conditions that must hold together, in one flight phase, for at least `lasting_s`."""

    conditions: list[Condition] = Field(min_length=1, max_length=8)
    during: During | Literal["any"] = "airborne"
    lasting_s: Annotated[float, Field(ge=0, le=3600)] = 1


class Sequel(Step):
    """A second step, which begins after the first begins and at most `within_s` after it ends."""

    within_s: Annotated[float, Field(ge=0, le=3600)] = 30


class Pattern(Step):
    """An analyst's event of several conditions. Its value is the seconds for which they held."""

    followed_by: Sequel | None = None

    @property
    def parameters(self) -> tuple[str, ...]:
        later = self.followed_by.conditions if self.followed_by else []
        return tuple(dict.fromkeys(each.parameter for each in (*self.conditions, *later)))


class Event(_Model):
    """An event, raised when its `measurement`, its `probe` or its `pattern` reaches a limit.

    `limits` are for low, medium and high severity. A null leaves that severity out.
    """

    key: Annotated[str, StringConstraints(pattern=r"^[a-z0-9_]{1,50}$")]
    name: Text
    measurement: Text | None = None
    probe: Probe | None = None
    below: bool = False
    limits: tuple[Number | None, Number | None, Number | None]
    enabled: bool = True
    pattern: Pattern | None = None

    @model_validator(mode="after")
    def _check(self) -> "Event":
        if sum(each is not None for each in (self.measurement, self.probe, self.pattern)) != 1:
            raise ValueError(f"{self.name}: give one of a measurement, a parameter and a pattern")
        if self.pattern and self.below:
            raise ValueError(
                f"{self.name}: a pattern's limits are seconds, and cannot be lower limits"
            )
        if self.measurement and self.measurement not in MEASURES:
            raise ValueError(f"{self.name}: there is no measurement {self.measurement}")
        given = [limit for limit in self.limits if limit is not None]
        if not given:
            raise ValueError(f"{self.name}: give at least one limit")
        if given != sorted(set(given), reverse=self.below):
            way = "fall" if self.below else "rise"
            raise ValueError(f"{self.name}: the limits must {way} from low to high severity")
        return self

    @property
    def measured_by(self) -> str:
        """The key under which the event's readings are kept."""
        return self.measurement or f"probe_{self.key}"

    @property
    def measure(self) -> Measure:
        if self.pattern:
            label = "Time that its conditions held"
            return Measure(label, "s", MeasurementScope.FLIGHT, self.pattern.parameters)
        if self.probe is None:
            return MEASURES[self.measured_by]
        quantity = CATALOGUE.get(self.probe.parameter)
        label, unit = (quantity.label, quantity.unit) if quantity else (self.probe.parameter, "")
        return Measure(label, unit or "", MeasurementScope.FLIGHT, (self.probe.parameter,))

    @property
    def own_parameters(self) -> tuple[str, ...]:
        """The parameters that an analyst's probe or pattern reads."""
        return () if self.measurement else self.measure.parameters

    def severity(self, value: float, doubt: float = 0.0) -> Severity | None:
        """Return the highest severity whose limit a value passes by its `doubt`, or None.

        A disabled event has no severity.
        """
        value += doubt if self.below else -doubt
        reached = [
            severity
            for severity, limit in zip(Severity, self.limits, strict=True)
            if limit is not None and (value <= limit if self.below else value >= limit)
        ]
        return max(reached, default=None) if self.enabled else None


class Profile(_Model):
    """A fleet's events, stable-approach limits and aircraft figures.

    `trains` says whether manoeuvres at a safe height are practice. With None, they are practice in
    a flight that is plainly a lesson. A profile of an older `edition` gains the events added since,
    and a profile with no `aircraft` gains its type's: see `starting.completed`.
    """

    stability: Stability = Stability()
    events: list[Event] = Field(max_length=500)
    aircraft: Aircraft | None = None
    trains: bool | None = None
    edition: Annotated[int, Field(ge=1, le=1000)] = 1

    @model_validator(mode="after")
    def _check(self) -> "Profile":
        if len({event.key for event in self.events}) < len(self.events):
            raise ValueError("two events have the same key")
        return self


def not_monitored(keys: Iterable[str], profile: Profile) -> list[Event]:
    """Return a profile's enabled events whose measurements are not among `keys`."""
    measured = set(keys)
    return [each for each in profile.events if each.enabled and each.measured_by not in measured]
