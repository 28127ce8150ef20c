"""A recording: parameters, each at its own rate, in standard units, invalid samples as NaN."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import isfinite

import numpy as np
from numpy.typing import NDArray

from flightsift.recording.angles import unwrapped, wrap_180
from flightsift.recording.catalogue import CATALOGUE, Kind, Quantity
from flightsift.recording.questions import Question, Topic

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# Masked samples are bridged for this long, or for three sample periods if that is longer.
MAX_BRIDGE_S = 5.0


@dataclass(frozen=True, eq=False)
class Parameter:
    """One recorded signal.

    `source` is its name in the file and `name` its catalogue name, if it has one. `times` rise
    strictly; `rate_hz` is nominal, since some recorders write unevenly. A text parameter holds
    indices into `states`.
    """

    source: str
    name: str | None
    unit: str | None
    rate_hz: float
    times: Array
    values: Array
    states: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        """The name that identifies the parameter from one flight to the next."""
        return self.name or self.source.casefold()

    @property
    def quantity(self) -> Quantity | None:
        return CATALOGUE.get(self.name) if self.name else None

    @property
    def kind(self) -> Kind:
        if self.quantity:
            return self.quantity.kind
        return Kind.DISCRETE if self.states else Kind.CONTINUOUS

    @property
    def valid(self) -> Mask:
        return np.isfinite(self.values)

    @property
    def has_samples(self) -> bool:
        """Whether any sample is valid."""
        values = self.values
        return len(values) > 0 and (isfinite(values[len(values) // 2]) or bool(self.valid.any()))

    def at(self, times: Array, max_bridge_s: float = MAX_BRIDGE_S) -> Array:
        """Return the values at the given times: interpolated, held for discretes, NaN in gaps."""
        valid, known, values, kind = self.valid, self.times, self.values, self.kind
        if np.count_nonzero(valid) < len(valid):
            known, values = known[valid], values[valid]
        if not len(known):
            return np.full(len(times), np.nan)
        if kind is Kind.DISCRETE:
            result = values[np.maximum(known.searchsorted(times, "right") - 1, 0)]
        elif kind is Kind.DIRECTION:
            result = np.interp(times, known, unwrapped(values)) % 360
        elif kind is Kind.ANGLE:
            result = wrap_180(np.interp(times, known, unwrapped(values)))
        else:
            result = np.interp(times, known, values)
        period = 1 / self.rate_hz
        result[(times < known[0] - period) | (times > known[-1] + period)] = np.nan
        if np.count_nonzero(gaps := known[1:] - known[:-1] > max(max_bridge_s, 3 * period)):
            before = np.maximum(known.searchsorted(times, "right") - 1, 0)
            result[np.append(gaps, False)[before] & (times > known[before])] = np.nan
        return result

    def latest(self, times: Array, max_age_s: float = 2.5) -> Array:
        """Return the last valid sample at or before each time, or NaN if older than `max_age_s`.

        Unlike `at`, this never looks ahead.
        """
        known = np.concatenate([[-np.inf], self.times[self.valid]])
        values = np.concatenate([[np.nan], self.values[self.valid]])
        before = np.searchsorted(known, times + 1e-6, side="right") - 1
        return np.where(times - known[before] <= max_age_s, values[before], np.nan)

    def masked(self, where: Mask) -> "Parameter":
        """Return a copy whose samples are NaN wherever the mask is true."""
        return replace(self, values=np.where(where, np.nan, self.values))

    def look_up(self, by_state: Iterable[float], blank: float = np.nan) -> Array:
        """Return a text parameter's samples as numbers, given a number for each of its states."""
        return np.array([*by_state, blank], float)[
            np.where(self.valid, self.values, -1).astype(int)
        ]

    def between(self, start_s: float, end_s: float, origin_s: float = 0.0) -> "Parameter":
        """Return the samples from `start_s` to `end_s`, with times counted from `origin_s`."""
        part = slice(self.times.searchsorted(start_s), self.times.searchsorted(end_s, "right"))
        return replace(self, times=self.times[part] - origin_s, values=self.values[part])


@dataclass(frozen=True)
class Restart:
    """The beginning of a power cycle in a file of several, with its date and its aircraft."""

    at_s: float
    start: datetime | None
    tail: str | None = None
    aircraft_type: str | None = None


@dataclass(eq=False)
class Recording:
    """Everything read from one power cycle in a file. Times are seconds from its first sample.

    `clock_error_s` is how far the time between two nearby samples may be from the truth.
    `corrupt_frames` are the stretches that were masked in every parameter. `questions` are what the
    sender must still be asked, such as a unit or a time zone. While a file is being read, its power
    cycles lie end to end, and `restarts` marks where all but the first begin: see `cycles`.
    """

    format: str
    parameters: list[Parameter]
    tail: str | None = None
    aircraft_type: str | None = None
    start: datetime | None = None
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    clock_error_s: float = 0.0
    corrupt_frames: list[tuple[float, float]] = field(default_factory=list)
    restarts: list[Restart] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def duration_s(self) -> float:
        return max((float(p.times[-1]) for p in self.parameters if len(p.times)), default=0.0)

    @property
    def unmapped(self) -> bool:
        """Whether none of the recording's parameters is in the catalogue."""
        return not any(p.name for p in self.parameters)

    def asks(self, topic: Topic) -> list[Question]:
        """Return the recording's open questions on a topic."""
        return [question for question in self.questions if question.topic == topic]

    def get(self, *names: str) -> Parameter | None:
        """Return the first parameter of these catalogue names that has a valid sample, or None."""
        for name in names:
            for parameter in self.parameters:
                if parameter.name == name and parameter.has_samples:
                    return parameter
        return None

    def at(self, times: Array, *names: str) -> Array:
        """Return the values at these times of the first named parameter that exists, or NaN."""
        return found.at(times) if (found := self.get(*names)) else np.full(len(times), np.nan)

    def cycles(self) -> list["Recording"]:
        """Split the recording at its `restarts` into one recording for each power cycle."""
        if not self.restarts:
            return [self]
        found, ends = [], [*(each.at_s - 1 for each in self.restarts), np.inf]
        for cycle, end_s in zip([Restart(0.0, self.start), *self.restarts], ends, strict=True):
            clocks: dict[int, Array] = {}
            parameters = []
            for whole in self.parameters:
                part = whole.between(cycle.at_s, end_s, cycle.at_s)
                times = clocks.setdefault(id(whole.times), part.times.round(6))
                parameters.append(replace(part, times=times))
            own = replace(self, parameters=parameters, start=cycle.start, restarts=[])
            own.notes, own.questions = [*self.notes], [*self.questions]
            if cycle.tail:
                own.tail, own.aircraft_type = cycle.tail, cycle.aircraft_type
            found.append(own)
        return found

    def fingerprint(self) -> str:
        """Return a digest of the samples, the same however the file was named or encoded."""
        digest = hashlib.sha256()
        named = [p for p in self.parameters if p.name] or self.parameters
        for parameter in sorted(named, key=lambda p: p.key):
            # Without the last sample, which is masked if an editor drops the final line end.
            values = parameter.values[:-1][parameter.valid[:-1]]
            if len(values):
                digest.update(f"{parameter.key}:{len(values)}".encode())
                # Adding zero turns -0.0, which spreadsheets do not keep, into 0.0.
                digest.update((values + 0.0).astype("<f4").tobytes())
        return digest.hexdigest()
