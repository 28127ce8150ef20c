"""The few signals that segmentation needs, once a second, from whatever the recording has."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.cleaning import runs
from flightsift.recording.model import MAX_BRIDGE_S
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation.airports import Airport, Airports, Place
from flightsift.segmentation.runway_frame import GEOD

ALTITUDES = ("altitude_msl", "altitude_baro", "altitude_gps", "altitude_pressure")
LONGEST_DROPOUT_S = 30
_HIGHEST_FLOOR_KT = 65
# The speed assumed in flight, where a gear switch is the only sign of motion.
_FLYING_KT = 100.0


def best_altitude(recording: Recording) -> Parameter | None:
    """Return a recording's most trustworthy altitude, or None if no altitude was recorded.

    An altitude is passed over if another covers much more of the recording.
    """
    found = [p for name in ALTITUDES if (p := recording.get(name))]
    if not found:
        return recording.get("height_terrain", "height_aerodrome")
    coverage = [p.valid.sum() / p.rate_hz for p in found]
    return next((p for p, c in zip(found, coverage, strict=True) if c >= 0.8 * max(coverage)), None)


def last_sample_s(parameter: Parameter, before_s: float) -> int:
    """Return the whole second of a parameter's last valid sample before `before_s`, or 0."""
    return int(parameter.times[parameter.valid & (parameter.times < before_s)].max(initial=0))


def _fill(values: Array, gaps: Sequence[tuple[int, int]] = ()) -> Array:
    """Interpolate missing values linearly, but hold the last known value across each of `gaps`."""
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return values
    filled = np.interp(np.arange(len(values)), known, values[known])
    for start, end in gaps:
        before, after = known[known < start][-1:], known[known >= end][:1]
        if len(before) and len(after):
            filled[before[0] : end], filled[end : after[0]] = values[before], values[after]
    return filled


def _above_floor(airspeed: Array) -> Array:
    """Set the airspeed to zero where it rests on its floor.

    Many air data computers read 30 or 45 kt at a standstill.
    """
    floor = np.fmin.reduce(airspeed, initial=np.inf)
    resting = airspeed <= floor + 0.5
    if 20 < floor < _HIGHEST_FLOOR_KT and resting.sum() >= 30 and np.nanmax(airspeed) > 2 * floor:
        return np.where(resting, 0.0, airspeed)
    return airspeed


class Track:
    """A recording's position, altitude and speed, as arrays indexed by whole seconds.

    Dropouts in altitude and speed are interpolated, so that a dropout cannot split a flight.
    `recorded` marks the seconds with a real altitude, and `placed` the seconds with a position.
    `gaps` are long stretches with nothing recorded, and empty stretches at either end. With no
    `altitude` parameter, `altitude_ft` reads 0.
    """

    def __init__(self, recording: Recording, altitude: Parameter | None) -> None:
        self.recording, self.altitude = recording, altitude
        self.times = np.arange(int(recording.duration_s) + 1, dtype=np.float64)
        self.above_sea_level = altitude is not None and altitude.name == "altitude_msl"
        self.latitude = self.sample("latitude", max_bridge_s=LONGEST_DROPOUT_S)
        self.longitude = self.sample("longitude", max_bridge_s=LONGEST_DROPOUT_S)
        self.placed = np.isfinite(self.sample("latitude") + self.longitude)
        self.radio_height_ft = self.sample("radio_height")
        self.airspeed_kt = _above_floor(self.sample("airspeed", "true_airspeed"))
        self.switch = self.sample("on_ground")
        ground_speed = self.sample("ground_speed").copy()
        # Some recorders write a ground speed of 0 all through the taxi.
        by_position = self._speed_by_position(lacking := np.flatnonzero(~(ground_speed > 0)))
        ground_speed[lacking] = np.where(np.isnan(by_position), ground_speed[lacking], by_position)
        self.ground_speed_kt = ground_speed
        speed = np.where(np.isnan(ground_speed), self.airspeed_kt, ground_speed)
        if np.isnan(speed).all():
            speed = _FLYING_KT * (1 - self.switch)
        raw_altitude = altitude.at(self.times) if altitude else 0 * speed
        self.recorded = np.isfinite(raw_altitude)
        unseen = runs(~(self.recorded | self.placed | np.isfinite(speed)))
        self.gaps = [
            (a, b) for a, b in unseen if b - a >= LONGEST_DROPOUT_S or a == 0 or b == len(self)
        ]
        self.altitude_ft = median_filter(_fill(raw_altitude, self.gaps), 3, mode="nearest")
        self.speed_kt = _fill(speed, self.gaps)
        self.in_gap = np.zeros(len(self), dtype=bool)
        for start, end in self.gaps:
            self.in_gap[start:end] = True

    @cached_property
    def altitude_step_ft(self) -> float:
        """The altitude's resolution, which is 25 ft on ADS-B."""
        known = self.altitude.values[self.altitude.valid] if self.altitude else np.empty(0)
        return float(np.diff(np.unique(known)).min(initial=100))

    def beside_gap(self, at: int) -> bool:
        """Whether second `at` or the second before lies in a gap or outside the recording.

        If so, a change that shows at `at` may have happened at any time in the gap.
        """
        return at <= 0 or at >= len(self) or bool(self.in_gap[at - 1 : at + 1].any())

    def pieces(self, start: int, end: int) -> list[tuple[int, int]]:
        """Return the ranges of seconds between `start` and `end` that lie outside the gaps."""
        return [(start + a, start + b) for a, b in runs(~self.in_gap[start:end])]

    def nearest_placed(self, at: int, within_s: int = 90) -> int | None:
        """Return the second nearest to `at` that has a position, or None beyond `within_s`."""
        near = np.flatnonzero(self.placed[(first := max(at - within_s, 0)) : at + within_s]) + first
        return int(near[np.abs(near - at).argmin()]) if len(near) else None

    def airport_near(self, airports: Airports, at: int) -> Airport | None:
        """Return the airport at the position recorded nearest to second `at`, or None."""
        near = self.nearest_placed(at)
        return None if near is None else airports.nearest(self.latitude[near], self.longitude[near])

    def __len__(self) -> int:
        return len(self.times)

    def sample(self, *names: str, max_bridge_s: float = MAX_BRIDGE_S) -> Array:
        """Return the first recorded parameter among `names`, once a second, or all NaN."""
        parameter = self.recording.get(*names)
        return parameter.at(self.times, max_bridge_s) if parameter else np.full(len(self), np.nan)

    def course_deg(self, start: int, end: int) -> float:
        """Return the true course made good between two seconds, or NaN with no position."""
        start, end = max(start, 0), min(end, len(self) - 1)
        ends = self.longitude[start], self.latitude[start], self.longitude[end], self.latitude[end]
        return float(GEOD.inv(*ends)[0] % 360)

    def place(self, airports: Airports, at: int, reach_m: float = 600.0) -> Place | None:
        """Find the runway under or ahead of the aircraft at second `at`, or return None."""
        course = self.course_deg(at - 5, at + 3)
        if np.isnan(course):
            return None
        position = float(self.latitude[at]), float(self.longitude[at])
        return airports.locate(*position, course, self.variation_deg(at), reach_m)

    def variation_deg(self, at: int) -> float | None:
        """Return the magnetic variation at second `at`, or None if the recording lacks it."""
        return None if np.isnan(variation := float(self._variations_deg[at])) else variation

    @cached_property
    def _variations_deg(self) -> Array:
        logged = self.sample("magnetic_variation")
        if self.recording.get("heading_true") is None:
            return logged
        implied = wrap_180(self.sample("heading_true") - self.sample("heading"))
        return np.where(np.isnan(logged), implied, logged)

    def _speed_by_position(self, seconds: np.ndarray) -> Array:
        a, b = np.maximum(seconds - 4, 0), np.minimum(seconds + 4, len(self) - 1)
        metres = GEOD.inv(self.longitude[a], self.latitude[a], self.longitude[b], self.latitude[b])
        return metres[2] / np.maximum(b - a, 1) * KNOTS_PER_METRE_PER_S
