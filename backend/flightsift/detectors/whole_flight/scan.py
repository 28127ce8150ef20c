"""What a detector made of one flight, in a form that is stored and shown without torch."""

from dataclasses import asdict, dataclass, field
from typing import IO, Any

import numpy as np

from flightsift.detectors import Finding, Lane, Level
from flightsift.detectors.whole_flight.episodes import Episode
from flightsift.detectors.whole_flight.limits import PROBABLE_FROM
from flightsift.detectors.whole_flight.signals import Column, Signals
from flightsift.recording import Array
from flightsift.recording.catalogue import CATALOGUE, System
from flightsift.recording.packing import PackedArrays, pack_arrays

# An alarm merits a review by itself if it is this large and lasts this long. One that is no more
# than over its threshold weighs half, which is enough if it recurs.
_LARGE_RATIO, _LASTING_S = 2.0, 60
_OTHER_FLYING = 0.3
_FLOWN = (System.FLIGHT_PATH, System.CONTROLS, System.NAVIGATION, System.WEATHER)


def level_of(ratio: float) -> Level:
    if ratio <= 1:
        return Level.NORMAL
    return Level.PROBABLE if ratio >= PROBABLE_FROM else Level.POSSIBLE


def seconds(signals: Signals, episode: Episode) -> list[tuple[float, float]]:
    """An episode's stretches, from their first step to their last."""
    return [(float(signals.times[a]), float(signals.times[b - 1])) for a, b in episode.stretches]


@dataclass(frozen=True)
class Fault:
    """A parameter at fault, and those that it was recovered from, each with its MIC."""

    key: str
    stretches: list[tuple[float, float]]
    sentence: str
    related: list[tuple[str, float]]


@dataclass(frozen=True)
class Change:
    """A relationship that changed. `size` is a share of the largest change."""

    cause: str
    effect: str
    size: float
    sentence: str


@dataclass(frozen=True)
class Alarm:
    """One episode. `ratio` is its error as a multiple of the threshold."""

    start_s: float
    end_s: float
    ratio: float
    summary: str
    keys: list[str]
    faults: list[Fault] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)

    @property
    def of_the_flying(self) -> bool:
        """Whether it blames a parameter that shows how the aircraft moves, and no system."""
        return any(key in CATALOGUE and CATALOGUE[key].system in _FLOWN for key in self.keys[:1])

    @property
    def weight(self) -> float:
        lasted = (self.end_s - self.start_s) / _LASTING_S
        weight = round(min(self.ratio / _LARGE_RATIO, 2) * min(lasted, 1), 3)
        # With no sensor found at fault, motion that follows another pattern is only other flying.
        return min(weight, _OTHER_FLYING) if self.of_the_flying and not self.faults else weight


@dataclass(frozen=True)
class Traces:
    """A parameter as recorded and as expected, in its unit, and its error over its threshold."""

    recorded: Array
    expected: Array
    ratios: Array


@dataclass(frozen=True)
class Scan:
    """`ratios` is the worst error at each of `times`, as a multiple of its threshold.

    `traces` holds the parameters at fault. `score` is the detector's one figure for the flight,
    and `leading` the plain name of the parameter that adds most to it.
    """

    detector: str
    columns: list[Column]
    times: Array
    ratios: Array
    score: float
    alarms: list[Alarm]
    traces: dict[str, Traces] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    leading: str | None = None

    @property
    def level(self) -> Level:
        return level_of(max((alarm.ratio for alarm in self.alarms), default=0.0))

    def column(self, key: str) -> Column:
        return next(column for column in self.columns if column.key == key)

    def findings(self) -> list[Finding]:
        return [
            Finding(
                self.detector,
                level_of(alarm.ratio),
                alarm.start_s,
                alarm.end_s,
                [self.column(key).source for key in alarm.keys],
                alarm.summary,
                alarm.ratio,
                lane=Lane.DATA if alarm.of_the_flying else Lane.MAINTENANCE,
                weight=alarm.weight,
                quantities=[key for key in alarm.keys if key in CATALOGUE],
            )
            for alarm in self.alarms
        ]

    def faulty(self, key: str) -> np.ndarray:
        marked = np.zeros(len(self.times), dtype=bool)
        for fault in (f for alarm in self.alarms for f in alarm.faults if f.key == key):
            for start_s, end_s in fault.stretches:
                marked |= (self.times >= start_s) & (self.times <= end_s)
        return marked & np.isfinite(self.traces[key].recorded)

    def recovered(self, key: str) -> Array:
        """The recorded trace, with what was expected in place of each fault."""
        return np.where(self.faulty(key), self.traces[key].expected, self.traces[key].recorded)

    def pack(self) -> bytes:
        arrays = {"times": self.times, "ratios": self.ratios.round(3)}
        for number, t in enumerate(self.traces.values()):
            arrays[f"traces/{number}"] = np.stack([t.recorded, t.expected, t.ratios.round(3)])
        header = {
            "detector": self.detector,
            "columns": [asdict(column) for column in self.columns],
            "score": self.score,
            "alarms": [asdict(alarm) for alarm in self.alarms],
            "traces": list(self.traces),
            "notes": self.notes,
            "leading": self.leading,
        }
        return pack_arrays(arrays, header)

    @classmethod
    def unpack(cls, source: IO[bytes]) -> "Scan":
        packed = PackedArrays(source)
        header = packed.header
        return cls(
            header["detector"],
            [Column(**column) for column in header["columns"]],
            packed["times"],
            packed["ratios"],
            header["score"],
            [read_alarm(**alarm) for alarm in header["alarms"]],
            {key: Traces(*packed[f"traces/{n}"]) for n, key in enumerate(header["traces"])},
            header["notes"],
            header["leading"],
        )


def read_alarm(faults: list[dict[str, Any]], changes: list[dict[str, Any]], **rest: Any) -> Alarm:
    """From the fields of one that was stored as JSON."""
    return Alarm(
        faults=[Fault(**fault) for fault in faults],
        changes=[Change(**change) for change in changes],
        **rest,
    )
