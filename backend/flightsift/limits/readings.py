"""One value as it was measured on a flight, with its time and the samples behind it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from flightsift.flying.resampled import IndexRange, ResampledFlight
from flightsift.recording import Array


@dataclass(frozen=True)
class Trace:
    """The samples that an extreme was taken from, and the extreme's index among them."""

    times: Array
    values: Array
    index: int

    def seconds_beyond(self, limit: float, below: bool) -> float:
        """Return how long the values stayed past a limit around the extreme."""
        beyond = self.values <= limit if below else self.values >= limit
        first = self.index + 1 - int(np.argmin(np.append(beyond[self.index :: -1], False)))
        after = self.index + int(np.argmin(np.append(beyond[self.index :], False)))
        return float(self.times[after - 1] - self.times[first]) if after > first else 0.0


@dataclass(frozen=True)
class Reading:
    """One measured value, taken `at_s` seconds into the recording.

    `detail` is an extra clause for the event's sentence. `where` names the column or the engine
    that gave the value, if there are several. `situation` is the height and the speed then, in
    words. A measurement that can happen several times has `occurrences`, and the value of the
    worst. Each occurrence has an `end_s` and a `sentence`. An occurrence may also have a `start_s`
    before `at_s`, name its own `parameters`, and have been `practice`. `doubt` is the
    value's uncertainty, by which it must pass a limit.
    """

    value: float
    at_s: float
    detail: str = ""
    where: str = ""
    situation: tuple[str, str] = ("", "")
    trace: Trace | None = field(default=None, compare=False, repr=False)
    occurrences: tuple["Reading", ...] | None = None
    start_s: float | None = None
    end_s: float | None = None
    sentence: str = ""
    parameters: tuple[str, ...] = ()
    practice: bool = False
    doubt: float = 0.0


def worst(readings: Iterable[Reading | None], lowest: bool = False) -> Reading | None:
    """Return the reading of the highest value, or of the `lowest`. Missing readings are skipped."""
    return (min if lowest else max)(filter(None, readings), key=lambda r: r.value, default=None)


def gather(
    sampled: ResampledFlight, found: Sequence[Reading], quiet: float = 0.0, lowest: bool = False
) -> Reading:
    """Combine occurrences into one reading of their worst value, or of `quiet` if none."""
    leading = worst(found, lowest) or Reading(quiet, sampled.flight.start_s)
    return Reading(leading.value, leading.at_s, occurrences=tuple(found))


def occurrence(
    sampled: ResampledFlight, spell: IndexRange, words: str, value: float | None = None
) -> Reading:
    """Return an occurrence over a stretch of a flight. Its value is by default its seconds.

    `words` are its sentence, without the full stop.
    """
    start_s, end_s = sampled.span(spell)
    value = end_s - start_s if value is None else value
    return Reading(value, start_s, end_s=end_s, sentence=f"{words}.")
