"""What a detector is given, and what it returns."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from flightsift.detectors import Finding
from flightsift.detectors.failures import Failure, attempt
from flightsift.flying.aircraft import Aircraft
from flightsift.flying.manoeuvres import Manoeuvre, find_manoeuvres
from flightsift.flying.proximity import Pass
from flightsift.flying.wind import ReportedWind
from flightsift.recording import Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.corrections import Correction
from flightsift.segmentation import Approach, Flight
from flightsift.world import World

# The key, in `Result.evidence`, of what concerns the flight as a whole.
WHOLE_FLIGHT = "flight"
# The key, in `Result.report`, of the offsets by which an aircraft is followed across its flights.
OFFSETS = "offsets"
# The key, in a report or an explanation, of what is said of the corrections that were made or used.
CORRECTED = "corrected"
# By `approach_key`.
Corrections = Mapping[str, Sequence[Correction]]
Progress = Callable[[float], None]
# Each flight's "part" in a training, by its key: training, with any "fold" that it was held out
# of; held_out; or left_out, with the "reason".
Parts = dict[Any, dict[str, Any]]


def approach_key(number: int) -> str:
    """Return the key under which a result keeps what concerns one approach: "approach 2"."""
    return f"approach {number}"


class Loader(Protocol):
    def __call__(self, only: Collection[str] | None = None) -> Recording:
        """Return the whole recording that holds the flight, and perhaps other flights too.

        With `only`, it has just the parameters of those names.
        """


class Packable(Protocol):
    def pack(self) -> bytes:
        """Return the object as bytes, to be stored."""


@dataclass(frozen=True)
class FlightData:
    """One flight, as a detector receives it. Its samples are read only when `load` is called.

    `key` identifies it in a training. `landings` are its approaches that can be compared, and
    `passes` its close passes with other flights. `load` does not apply the `corrections` of its
    faulty sensors. `winds` are from its airports' weather reports. `world` is the terrain and
    airspace that are loaded.
    """

    key: Hashable
    flight: Flight
    landings: Sequence[Approach]
    load: Loader
    passes: Sequence[Pass] = ()
    corrections: Corrections = field(default_factory=dict)
    winds: Sequence[ReportedWind] = ()
    world: World = field(default_factory=World)

    def manoeuvres(self, aircraft: Aircraft | None = None) -> list[Manoeuvre]:
        """Find the flight's stalls, steep turns and other exercises. `aircraft` gives the type's
        speeds, if the fleet's limits have them.
        """
        return find_manoeuvres(self.load(CATALOGUE), self.flight, aircraft)


@dataclass(frozen=True)
class Window:
    """The samples around a touchdown or a lift-off. `obstacle` says why it joins no cohort."""

    number: int
    at_s: float
    airport: str | None
    samples: Recording
    obstacle: str | None = None


@dataclass(frozen=True)
class Result:
    """What one detector made of one flight or window: findings, or the reason for having none.

    - `keys` name the findings in order, such as "approach 2/gps", so that a review stays with its
      finding through re-analysis. Findings without keys are recognised by their time.
    - `message` is a sentence for the officer: why nothing can be said, or a caveat.
    - `evidence` is what a page needs for its charts, by WHOLE_FLIGHT or by "approach N".
    - `report` holds further facts as plain JSON.
    - `error` is set by the pipeline if the detector failed.
    - `record` holds findings that are true and need nobody. They never reach the queue.
    - `corrections` put the faulty sensors right, for the detectors that follow.
    """

    findings: Sequence[Finding] = ()
    keys: Sequence[str] = ()
    message: str = ""
    evidence: Mapping[str, Packable] = field(default_factory=dict)
    report: Mapping[str, Any] = field(default_factory=dict)
    error: str | None = None
    record: Sequence[Finding] = ()
    corrections: Corrections = field(default_factory=dict)


@dataclass(frozen=True)
class Trained:
    """A new baseline: its JSON and safetensors files, and a line on what it learned from."""

    files: tuple[bytes, bytes]
    parts: Parts
    message: str


@dataclass(frozen=True)
class Model:
    """A baseline that is ready for use. `learned` is what the detector's `load` returned."""

    learned: Any
    parts: Parts


@dataclass(frozen=True)
class Fit:
    """A cohort's peers compared with each other: a result for each, and the facts of the fit.

    `reference` scores further windows, if the method allows that. `evidence` is slow to make, so
    it is a function.
    """

    results: list[Result]
    facts: dict[str, Any]
    evidence: Callable[[], Packable]
    reference: Packable | None = None


class CannotTrainError(Exception):
    """Why these flights give no baseline, worded to follow a colon."""


ValueT = TypeVar("ValueT")


def left_out(reason: str) -> dict[str, Any]:
    """Return the entry in a training's `Parts` for a flight that was not learned from."""
    return {"part": "left_out", "reason": reason}


def read_each(
    flights: Iterable[FlightData], read: Callable[[FlightData], ValueT], parts: Parts
) -> Iterator[tuple[Hashable, ValueT]]:
    """Apply `read` to each flight of a training, and yield the flight's key and the value.

    A flight that cannot be read is skipped, and the reason is put in `parts`.
    """
    for flight in flights:
        if flight.flight.stayed_down:
            parts[flight.key] = left_out("it did not leave the ground")
        elif isinstance(value := attempt(read, flight), Failure):
            parts[flight.key] = left_out(f"reading it {value.error}")
        else:
            yield flight.key, value
