"""The result of scanning one flight. It is stored and shown without torch."""

from dataclasses import asdict, dataclass, field
from functools import partial
from typing import IO, Any

import numpy as np

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.detectors.shared.whole_flight.blanks import Blank
from flightsift.detectors.shared.whole_flight.limits import PROBABLE_FROM
from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.recording import Array
from flightsift.recording.catalogue import CATALOGUE, System
from flightsift.recording.packing import PackedArrays, pack_arrays

# An alarm merits a review by itself if it is this large and lasts this long. One that is no more
# than over its threshold weighs half, which is enough if it recurs.
_LARGE_RATIO, _LASTING_S = 2.0, 60
# Wind and loading shift the flying for this long, and a forecast errs between aircraft.
_LARGE_AND_STEADY_RATIO, _STEADY_S = 3.0, 1200
_BRIEF_S, _JUST_OVER = 10, 1.01
_OTHER_FLYING, _MOST_AT_FAULT = 0.3, 4
# A parameter that is blank for most of a flight gets a review only if that recurs.
_DEAD_WEIGHT, _DEAD_FROM = 0.5, 0.5
_FLOWN = (System.FLIGHT_PATH, System.CONTROLS, System.NAVIGATION, System.WEATHER)


def level_of(ratio: float) -> Level:
    """Return the level of an error, given as a multiple of its threshold."""
    if ratio <= 1:
        return Level.NORMAL
    return Level.PROBABLE if ratio >= PROBABLE_FROM else Level.POSSIBLE


def is_of_the_flying(key: str) -> bool:
    """Whether a parameter shows how the aircraft is flown, and not how a system works."""
    return key in CATALOGUE and CATALOGUE[key].system in _FLOWN


@dataclass(frozen=True)
class Fault:
    """A parameter at fault, and how it was recovered.

    `related` holds its closest partners, each with its MIC. `recovered_by` is a form, or "twins"
    for the other engines, and `recovered_from` holds the keys of the inputs. Both are empty in a
    scan of release 0.2.0 or earlier.
    """

    key: str
    stretches: list[tuple[float, float]]
    sentence: str
    related: list[tuple[str, float]]
    recovered_by: str = ""
    recovered_from: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Change:
    """A relationship that changed. `size` is a share of the largest change."""

    cause: str
    effect: str
    size: float
    sentence: str


@dataclass(frozen=True)
class Alarm:
    """One or more overlapping excursions. `ratio` is the error as a multiple of the threshold."""

    start_s: float
    end_s: float
    ratio: float
    summary: str
    keys: list[str]
    faults: list[Fault] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)

    @property
    def of_the_flying(self) -> bool:
        """Whether the first parameter that it blames shows how the aircraft is flown."""
        return any(map(is_of_the_flying, self.keys[:1]))

    @property
    def level(self) -> Level:
        """Return its level. A brief alarm is at most possible, since sound sensors spike too."""
        stretches = [stretch for fault in self.faults for stretch in fault.stretches]
        lasted_s = sum(end - start for start, end in stretches or [(self.start_s, self.end_s)])
        return level_of(self.ratio if lasted_s >= _BRIEF_S else min(self.ratio, _JUST_OVER))

    @property
    def weight(self) -> float:
        lasted = (self.end_s - self.start_s) / _LASTING_S
        doubtful = self.end_s - self.start_s > _STEADY_S and (self.of_the_flying or not self.faults)
        large = _LARGE_AND_STEADY_RATIO if doubtful else _LARGE_RATIO
        weight = round(min(self.ratio / large, 2) * min(lasted, 1), 3)
        # Motion that follows another pattern is only other flying, unless a few sensors explain it.
        explained = self.faults and len(self.keys) <= _MOST_AT_FAULT
        return min(weight, _OTHER_FLYING) if self.of_the_flying and not explained else weight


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
    and `leading` the plain name of the parameter that adds most to it. `offsets` says how far each
    monitored parameter read from what was expected over the flight as a whole, in its unit.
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
    blanks: list[Blank] = field(default_factory=list)
    offsets: dict[str, float] = field(default_factory=dict)

    @property
    def level(self) -> Level:
        return max((a.level for a in self.alarms), key=list(Level).index, default=Level.NORMAL)

    def column(self, key: str) -> Column:
        """Return the column that has this key."""
        return next(column for column in self.columns if column.key == key)

    def label(self, key: str, inside: bool = False) -> str:
        """Return a parameter's plain name, to open a sentence or to stand `inside` one."""
        return self.column(key).label([column.key for column in self.columns], inside)

    def findings(self) -> list[Finding]:
        """Return a finding for each alarm, and then one for each set of blank parameters."""
        found = []
        for alarm in self.alarms:
            lane = Lane.DATA if alarm.of_the_flying else Lane.MAINTENANCE
            finding = self._finding(alarm, alarm.level, alarm.summary, alarm.ratio)
            found.append(finding(lane=lane, weight=alarm.weight))
        for blank in self.blanks:
            weight = round(_DEAD_WEIGHT * min(blank.share / _DEAD_FROM, 1), 3)
            finding = self._finding(blank, Level.POSSIBLE, blank.sentence, blank.share)
            found.append(finding(lane=Lane.DATA, weight=weight, kind="Dead channel"))
        return found

    def _finding(
        self, of: Alarm | Blank, level: Level, summary: str, score: float
    ) -> partial[Finding]:
        sources = [self.column(key).source for key in of.keys]
        given = self.detector, level, of.start_s, of.end_s, sources, summary, score
        quantities = [key for key in of.keys if key in CATALOGUE]
        return partial(Finding, *given, quantities=quantities, nature=Nature.SYMPTOM)

    def faulty(self, key: str) -> np.ndarray:
        """Mark the steps at which a parameter was recorded and at fault."""
        marked = np.zeros(len(self.times), dtype=bool)
        for fault in (f for alarm in self.alarms for f in alarm.faults if f.key == key):
            for start_s, end_s in fault.stretches:
                marked |= (self.times >= start_s) & (self.times <= end_s)
        return marked & np.isfinite(self.traces[key].recorded)

    def recovered(self, key: str) -> Array:
        """Return a parameter's recorded trace, with the expected values in place of each fault."""
        return np.where(self.faulty(key), self.traces[key].expected, self.traces[key].recorded)

    def pack(self) -> bytes:
        arrays = {"times": self.times, "ratios": self.ratios.round(3)}
        for number, t in enumerate(self.traces.values()):
            arrays[f"traces/{number}"] = np.stack([t.recorded, t.expected, t.ratios.round(3)])
        header = {name: value for name, value in asdict(self).items() if name not in arrays}
        return pack_arrays(arrays, header | {"traces": list(self.traces)})

    @classmethod
    def unpack(cls, source: IO[bytes]) -> "Scan":
        """Read a scan from the bytes that `pack` returned."""
        packed = PackedArrays(source)
        header = packed.header
        built: dict[str, Any] = {
            "columns": [Column(**column) for column in header["columns"]],
            "alarms": [read_alarm(**alarm) for alarm in header["alarms"]],
            "traces": {k: Traces(*packed[f"traces/{n}"]) for n, k in enumerate(header["traces"])},
            "blanks": [Blank(**blank) for blank in header.get("blanks", ())],
        }
        return cls(times=packed["times"], ratios=packed["ratios"], **header | built)


def read_alarm(faults: list[dict[str, Any]], changes: list[dict[str, Any]], **rest: Any) -> Alarm:
    """Build an alarm from the fields of one that was stored as JSON."""
    built = [Fault(**fault) for fault in faults], [Change(**change) for change in changes]
    return Alarm(**rest, faults=built[0], changes=built[1])
