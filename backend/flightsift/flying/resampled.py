"""A whole flight resampled at 4 Hz, with derived signals such as height and climb rate."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from flightsift.flying.aircraft import Aircraft
from flightsift.flying.en_route import within
from flightsift.flying.parameters import RATE_HZ, lift_off_s
from flightsift.recording import Array, Mask, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.cleaning import runs
from flightsift.recording.units import FEET_PER_MIN_PER_KT
from flightsift.recording.wording import format_duration
from flightsift.segmentation import Flight
from flightsift.segmentation.model import GROUND_PHASES
from flightsift.segmentation.path import FlightPath, flight_path, on_its_path
from flightsift.segmentation.path.heights import Heights, heights_of
from flightsift.segmentation.path.motion import SURE
from flightsift.segmentation.path.states import AT_AIRPORT_M
from flightsift.world.terrain import Terrain

# A stretch of a flight: its first index, and the one after its last.
IndexRange = tuple[int, int]
# An aircraft is rightly low for this long after a lift-off and before a touchdown.
_NEAR_S = 90
_SAID_AS_ALTITUDE_FT = 10_000
# Lift-off and touchdown come at about this many times the stall speed.
_LIFT_OFF_MARGIN, _TOUCHDOWN_MARGIN = 1.2, 1.05


def spells(mask: Mask, lasting_s: float = 0.0, bridged_s: float = 0.0) -> list[IndexRange]:
    """Return the index ranges in which a 4 Hz mask is true for at least `lasting_s`.

    Ranges that are `bridged_s` apart or less are joined first.
    """
    joined: list[IndexRange] = []
    for start, end in runs(mask):
        near = joined and start - joined[-1][1] <= int(bridged_s * RATE_HZ)
        joined.append((joined.pop()[0] if near else start, end))
    return [(a, b) for a, b in joined if b - a >= lasting_s * RATE_HZ]


def shifted(values: Array, seconds: float) -> Array:
    """Return a 4 Hz signal as it is `seconds` later, or earlier if negative. The ends are NaN."""
    steps, found = round(seconds * RATE_HZ), np.full(len(values), np.nan)
    kept = max(len(values) - abs(steps), 0)
    found[max(-steps, 0) :][:kept] = values[max(steps, 0) :][:kept]
    return found


def known(values: Array) -> bool:
    """Whether any of the values is finite."""
    return bool(np.isfinite(values).any())


def highest(values: Array) -> float:
    """Return the highest known value, or NaN if there is none."""
    return float(np.fmax.reduce(values, initial=np.nan))


def lowest(values: Array) -> float:
    """Return the lowest known value, or NaN if there is none."""
    return -highest(-values)


def typical(values: Array) -> float:
    """Return the median of the known values, or NaN if there is none."""
    return float(np.median(values[~np.isnan(values)])) if known(values) else np.nan


def steadied(values: Array) -> Array:
    """Remove spikes from a 4 Hz signal with a three-second running median. Gaps stay NaN."""
    present = np.isfinite(values)
    if not present.any():
        return values
    filled, gaps = values.copy(), np.flatnonzero(~present)
    filled[gaps] = np.interp(gaps, np.flatnonzero(present), values[present])
    return np.where(present, median_filter(filled, 3 * RATE_HZ + 1, mode="nearest"), np.nan)


class ResampledFlight:
    """A flight's parameters on one 4 Hz clock.

    `sampled["pitch"]` gives a parameter's values at `times`, with NaN where they are unknown.
    """

    def __init__(
        self,
        recording: Recording,
        flight: Flight,
        aircraft: Aircraft | None = None,
        terrain: Terrain | None = None,
    ) -> None:
        self.recording, self.flight = on_its_path(recording), flight
        self.aircraft, self.terrain = aircraft or Aircraft(), terrain
        self.times = np.arange(flight.start_s, flight.end_s + 1, 1 / RATE_HZ, dtype=np.float64)
        self.unknown = np.full(len(self.times), np.nan)
        self._sampled: dict[str, Array] = {}
        self._steadied: dict[str, Array] = {}

    def __getitem__(self, name: str) -> Array:
        if name not in self._sampled:
            parameter = self.recording.get(name)
            self._sampled[name] = parameter.at(self.times) if parameter else self.unknown
        return self._sampled[name]

    def steady(self, name: str) -> Array:
        """Return a parameter with its spikes removed by a three-second running median."""
        if name not in self._steadied:
            self._steadied[name] = steadied(self[name])
        return self._steadied[name]

    def first(self, *names: str) -> Array:
        """Return the values of the first named parameter that the flight has, or else NaN."""
        return next((values for name in names if known(values := self[name])), self.unknown)

    def index(self, at_s: float) -> int:
        """Return the index of the sample nearest to a time in the recording."""
        return min(max(round(float(at_s - self.times[0]) * RATE_HZ), 0), len(self.times) - 1)

    def span(self, spell: IndexRange) -> tuple[float, float]:
        """Return an index range's start and end as seconds into the recording."""
        return float(self.times[spell[0]]), float(self.times[spell[1] - 1] + 1 / RATE_HZ)

    def duration(self, spell: IndexRange) -> str:
        """Return the length of an index range in words, such as "12 s"."""
        start_s, end_s = self.span(spell)
        return format_duration(end_s - start_s)

    def mask(self, found: Sequence[IndexRange], margin_s: float = 0.0) -> Mask:
        """Return which samples lie in the index ranges, each widened by `margin_s` at both ends."""
        spans = map(self.span, found)
        return within(self.times, [(a - margin_s, b + margin_s - 1e-6) for a, b in spans])

    def phase(self, *names: str) -> Mask:
        """Return which samples lie in any of the named flight phases."""
        phases = self.flight.phases
        ends = [*(phase.end_s - 1e-6 for phase in phases[:-1]), np.inf]
        named = [(p.start_s, end) for p, end in zip(phases, ends, strict=True) if p.name in names]
        return within(self.times, named)

    @cached_property
    def lift_offs(self) -> list[tuple[float, float]]:
        """The time of each lift-off, and what the altitude read on that runway."""
        rolls = [phase for phase in self.flight.phases if phase.name == "takeoff"]
        return [found for roll in rolls if (found := lift_off_s(self.recording, roll))]

    @cached_property
    def airborne(self) -> Mask:
        """Which samples are in the air. None are, if the flight's phases are unknown."""
        aloft = ~self.phase(*GROUND_PHASES) & (not self.flight.undivided)
        for start, end in runs(self.phase("takeoff")):
            for lifted in (self.index(at_s) for at_s, _ in self.lift_offs):
                aloft[lifted + 1 : end] |= start <= lifted < end
        return aloft

    @cached_property
    def path(self) -> FlightPath:
        return flight_path(self.recording)

    @cached_property
    def heights(self) -> Heights:
        return heights_of(self.path, self.terrain)

    def on_clock(self, by_second: Array | Mask) -> Array:
        """Resample one of the path's arrays at `times`."""
        return self.path.at(self.times, by_second)

    @cached_property
    def altitude(self) -> Array:
        """What the best altitude would read in feet, without its noise and glitches."""
        # In a dive, the last fraction of a second is worth hundreds of feet.
        beyond_s = np.maximum(self.times - self.path.times[-1], 0)
        return self.on_clock(self.path.reading_ft) + beyond_s * np.nan_to_num(
            self.path.climb_ft_per_s[-1]
        )

    @cached_property
    def above_field(self) -> Array:
        """The height in feet above the runway of the lift-off or approach nearest in time."""
        approaches = [(a.touchdown_s, a.field_altitude_ft) for a in self.flight.approaches]
        if not (fields := sorted(self.lift_offs + approaches)):
            return self.unknown
        times, feet = np.array(fields).T
        return self.altitude - feet[np.searchsorted((times[1:] + times[:-1]) / 2, self.times)]

    @cached_property
    def height(self) -> Array:
        """The height in feet above the ground."""
        return self.on_clock(self.heights.height_ft)

    @cached_property
    def height_doubt(self) -> Array:
        """The uncertainty of `height` in feet. The truth is rarely further off."""
        return SURE * self.on_clock(self.heights.error_ft)

    @cached_property
    def to_runway_s(self) -> Array:
        """The seconds to or from the nearest lift-off or approach. Infinite if there is none."""
        flight = self.flight
        moments = [each.touchdown_s for each in flight.approaches]
        moments += [each.end_s for each in flight.phases if each.name in GROUND_PHASES]
        moments += [flight.start_s] * bool(flight.departure)
        around = np.sort([-np.inf, *moments, np.inf])
        after = around.searchsorted(self.times)
        return np.minimum(self.times - around[after - 1], around[after] - self.times)

    @cached_property
    def away(self) -> Mask:
        """Which samples are in the air, but not near an airport, a lift-off or an approach."""
        at_airport = self.on_clock(self.path.surface.airport_m) < AT_AIRPORT_M
        return self.airborne & (self.to_runway_s > _NEAR_S) & ~at_airport

    @cached_property
    def clearance(self) -> Array:
        """The height above the ground in feet or, where that is unknown, the altitude."""
        return np.where(np.isfinite(self.height), self.height, self.altitude)

    @cached_property
    def speed(self) -> Array:
        return self.first("airspeed", "true_airspeed")

    @cached_property
    def true_speed(self) -> Array:
        """The true airspeed in knots: as recorded, or else airspeed plus 2% for each 1,000 ft."""
        estimate = self.speed * (1 + 2e-5 * np.nan_to_num(self.altitude))
        return np.where(self["true_airspeed"] > 0.9 * self.speed, self["true_airspeed"], estimate)

    @cached_property
    def climb(self) -> Array:
        """The climb rate in ft/min, from four seconds of altitude, since a vertical speed lags."""
        return (shifted(self.altitude, 2) - shifted(self.altitude, -2)) * 15

    @cached_property
    def estimated_angle(self) -> Array:
        """The angle of attack, estimated as pitch less flight path angle, allowing for bank."""
        slope = self.climb / FEET_PER_MIN_PER_KT / np.maximum(self.true_speed, 20)
        bank = np.radians(np.clip(np.nan_to_num(self["roll"]), -60, 60))
        return (self["pitch"] - np.degrees(np.arcsin(np.clip(slope, -1, 1)))) / np.cos(bank)

    @cached_property
    def turn_rate(self) -> Array:
        """The rate of turn in degrees a second, positive to the right."""
        heading = self.first("heading", "heading_true", "track", "track_true")
        return wrap_180(shifted(heading, 0.5) - shifted(heading, -0.5))

    def turned_deg(self, spell: IndexRange) -> float:
        """Return the size in degrees of the net heading change over an index range."""
        return abs(float(np.nansum(self.turn_rate[slice(*spell)]))) / RATE_HZ

    @cached_property
    def load(self) -> Array:
        """The vertical load in g: as recorded, or else that of a level turn at the same bank."""
        bank = np.radians(np.clip(np.nan_to_num(self["roll"]), -70, 70))
        recorded = self["normal_acceleration"]
        return np.where(np.isfinite(recorded), recorded, 1 / np.cos(bank))

    @cached_property
    def stall_kt(self) -> float:
        """The aircraft type's stall speed, or else an estimate from lift-offs and touchdowns."""
        landed = [
            a.touchdown_s for a in self.flight.approaches if a.kind.touches and not a.estimated
        ]
        moments = {
            _LIFT_OFF_MARGIN: [at_s for at_s, _ in self.lift_offs],
            _TOUCHDOWN_MARGIN: landed,
        }
        # A lift-off or touchdown may be fast but never much too slow, so the lower estimate wins.
        fitting = [
            typical(self.speed[[self.index(at_s) for at_s in some]]) / margin
            for margin, some in moments.items()
        ]
        return self.aircraft.stall_kt or lowest(np.array(fitting))

    @cached_property
    def _taxiing(self) -> Mask:
        return self.phase("taxi")

    def situation(self, index: int) -> str:
        """Describe the height and speed at a sample, as in "at 350 ft and 72 kt", or return ""."""
        return situation_of(*self.height_and_speed(index))

    def height_and_speed(self, index: int) -> tuple[str, str]:
        """Return the height and the speed at a sample, in words. Each is "" if unknown."""
        height, altitude, high, fast = self.height[index], self.altitude[index], "", ""
        if self.airborne[index] and height < _SAID_AS_ALTITUDE_FT:
            high = f"{round(height, 0 if height < 100 else -1):,.0f} ft" * bool(height >= 3)
        elif self.airborne[index] and np.isfinite(altitude):
            high = f"an altitude of {round(altitude, -2):,.0f} ft"
        if self.speed[index] >= 20 and not self._taxiing[index]:
            fast = f"{self.speed[index]:.0f} kt"
        elif (over_ground := self["ground_speed"][index]) >= 1:
            fast = f"{over_ground:.0f} kt over the ground"
        return high, fast


def situation_of(height: str, speed: str) -> str:
    """Join a height and a speed that are in words, as in "at 350 ft and 72 kt"."""
    return f"at {' and '.join(filter(None, (height, speed)))}" if height or speed else ""
