"""One flight's turbulence report: its sentences, its findings and its stored form."""

from dataclasses import asdict, dataclass, field
from typing import IO

import numpy as np

from flightsift.detectors import Finding, Lane, Level, Nature
from flightsift.detectors.futura import NAME
from flightsift.detectors.futura.alarms import Alarm, lead_s
from flightsift.detectors.futura.encounters import FROM_G, LOAD, Encounter, Severity
from flightsift.recording import Array
from flightsift.recording.catalogue import CATALOGUE
from flightsift.recording.packing import PackedArrays, pack_arrays
from flightsift.recording.wording import format_duration

# A training aircraft meets several light jolts an hour. All are listed, but only light turbulence
# that lasts this long can become a finding.
_LIGHT_FINDING_FROM_S = 20
# Moderate turbulence merits a review if it lasts this long, and severe turbulence always.
_LASTING_S = 10


def drivers_in_words(alarm: Alarm) -> str:
    """List the parameters that drove a warning as a phrase, such as "pitch and airspeed"."""
    labels = [(name, CATALOGUE[name].label) for name, _ in alarm.drivers]
    *most, last = [text if name == "mach" else text[0].lower() + text[1:] for name, text in labels]
    return f"{', '.join(most)} and {last}" if most else last


def warning_sentence(alarm: Alarm) -> str:
    """Return the sentence that announces a warning on a live stream."""
    return f"The air is getting rougher, most in {drivers_in_words(alarm)}."


def _weight(encounter: Encounter) -> float:
    if encounter.severity == Severity.SEVERE:
        return 2.0
    return round(min(0.7 + 0.3 * (encounter.end_s - encounter.start_s) / _LASTING_S, 1.3), 3)


@dataclass
class Report:
    """One flight's encounters, warnings, and risk of turbulence at each of `times`.

    `risk` is NaN where it could not be computed. With no risk at all, `message` says why. `sources`
    maps each catalogue name to the parameter's name in the file.
    """

    encounters: list[Encounter] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    times: Array = field(default_factory=lambda: np.empty(0))
    risk: Array = field(default_factory=lambda: np.empty(0))
    threshold: float | None = None
    sources: dict[str, str] = field(default_factory=dict)
    message: str = ""

    @property
    def watched_s(self) -> int:
        return int(np.isfinite(self.risk).sum())

    @property
    def false_alarms(self) -> list[Alarm]:
        return [alarm for alarm in self.alarms if alarm.is_false(self.encounters)]

    def lead_s(self, encounter: Encounter) -> float | None:
        """Return the seconds of warning before an encounter, or None if none came in time."""
        return lead_s(encounter, self.alarms, self.encounters)

    def sources_of(self, alarm: Alarm) -> list[str]:
        """Return the file's own names for the parameters that drove a warning."""
        return [self.sources[name] for name, _ in alarm.drivers if name in self.sources]

    def sentence(self, encounter: Encounter) -> str:
        """Describe an encounter for a reader: severity, altitude, loads, and any warning."""
        feet = encounter.altitude_ft
        height = "" if feet is None else f" at {round(feet, -2):,.0f} ft"
        lasted_s = encounter.end_s - encounter.start_s
        what = (
            f"A {encounter.severity} jolt"
            if lasted_s < 2
            else f"{encounter.severity.capitalize()} turbulence for {format_duration(lasted_s)}"
        )
        low, high = f"{encounter.low_g:.2f}", f"{encounter.high_g:.2f}"
        load = f"reached {low}" if low == high else f"swung between {low} and {high}"
        sentence = f"{what}{height}: the load {load} g."
        if lead := self.lead_s(encounter):
            return f"{sentence} The warning came {format_duration(lead)} before."
        if lead_s(encounter, self.alarms):
            return f"{sentence} A warning stood from the rough air before."
        return f"{sentence} No warning came in time." if self.watched_s else sentence

    def findings(self) -> list[Finding]:
        """Return a finding for each notable encounter and for each false alarm.

        Of the light encounters, only the roughest lasting one is notable. An encounter's score is
        its change of load in g, and a false alarm scores below any encounter.
        """
        light = [e for e in self.encounters if e.severity == Severity.LIGHT]
        lasting = [e for e in light if e.end_s - e.start_s >= _LIGHT_FINDING_FROM_S]
        roughest = max(lasting, key=lambda encounter: encounter.gust_g, default=None)
        found = [
            Finding(
                NAME,
                Level.PROBABLE if e.severity == Severity.SEVERE else Level.POSSIBLE,
                e.start_s,
                e.end_s,
                [self.sources[LOAD]],
                self.sentence(e),
                e.gust_g,
                lane=Lane.RECORD if e.severity == Severity.LIGHT else Lane.SAFETY,
                weight=_weight(e),
                quantities=[LOAD],
                kind=f"{e.severity.capitalize()} turbulence",
                nature=Nature.CAUSE,
            )
            for e in self.encounters
            if e.severity != Severity.LIGHT or e is roughest
        ]
        return found + [
            Finding(
                NAME,
                Level.POSSIBLE,
                alarm.start_s,
                alarm.end_s + 1,
                self.sources_of(alarm),
                f"The air grew rougher, most in {drivers_in_words(alarm)}. No encounter followed.",
                alarm.risk * FROM_G[Severity.LIGHT],
                lane=Lane.RECORD,
                nature=Nature.CAUSE,
            )
            for alarm in self.false_alarms
        ]

    def pack(self) -> bytes:
        """Serialise the report for storage."""
        header = asdict(self)
        return pack_arrays({name: header.pop(name) for name in ("times", "risk")}, header)

    @classmethod
    def unpack(cls, source: IO[bytes]) -> "Report":
        """Read a report that `pack` wrote."""
        packed = PackedArrays(source)
        header = dict(packed.header)
        encounters = [Encounter(**each) for each in header.pop("encounters")]
        alarms = [Alarm(**each) for each in header.pop("alarms")]
        return cls(encounters, alarms, packed["times"], packed["risk"], **header)
