"""One landing's readings, about once a second. No reading depends on a later sample."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.detectors.nadca.variation import measured_variation
from flightsift.recording import Array, Parameter, Recording
from flightsift.recording.angles import wrap_180
from flightsift.recording.units import KNOTS_PER_METRE_PER_S
from flightsift.segmentation import Approach, ils
from flightsift.segmentation.altitudes import best_altitude
from flightsift.segmentation.runway_frame import Runway
from flightsift.segmentation.window import WINDOW_S

# The minute before the checked stretch shows how each sensor behaves on this day.
LEAD_IN_S = 60
_FEET_PER_INHG = 925.0

# All that `read_landing` uses, for callers that load a recording in part.
PARAMETERS = (
    *SENSORS,
    *("latitude", "longitude", "latitude_inertial", "longitude_inertial"),
    *("altitude_gps", "altitude_pressure", "altimeter_setting"),
    *("ground_speed", "track", "track_true", "magnetic_variation", "heading", "heading_true"),
    *("course_deviation", "vertical_deviation", "navigation_source", "ils_channel"),
    *("nav_frequency_1", "nav_frequency_2"),
)


@dataclass(frozen=True)
class LandingSetup:
    """What is known before the first reading. `sources` names each sensor's parameters."""

    airport: str | None
    runway: Runway | None
    field_altitude_ft: float
    touchdown_s: float
    clock_error_s: float
    sources: dict[str, list[str]]

    def sensors(self, axis: Axis) -> list[str]:
        """Return the names of the landing's sensors on an axis."""
        return [name for name, s in SENSORS.items() if name in self.sources and axis in s.axes]

    @property
    def runway_key(self) -> str | None:
        surveyed = self.runway and self.runway.surveyed
        return f"{self.airport} {self.runway and self.runway.name}" if surveyed else None


@dataclass(frozen=True)
class Landing:
    """Readings by key: a sensor's name, and for a level one the axis too ("position/along").

    Positions are in the runway frame, heights above sea level, and ILS deviations in DDM. An
    integrated sensor's reading is its mean speed since the last one, in units a second.
    """

    setup: LandingSetup
    times: Array
    readings: dict[str, Array]


def read_landing(recording: Recording, approach: Approach, ignore: Collection[str] = ()) -> Landing:
    """Read the sensors of one landing from a recording, about once a second.

    `ignore` holds names to leave out, from the catalogue or from the file.
    """
    ignored = {name.casefold() for name in ignore}
    start_s, end_s = approach.touchdown_s - WINDOW_S - LEAD_IN_S, approach.touchdown_s
    usable = [
        p
        for p in recording.parameters
        if p.name in PARAMETERS and not {p.name, p.source.casefold()} & ignored
    ]
    parameters = [p.between(start_s - 5, end_s) for p in usable]
    reader = _Reader(replace(recording, parameters=parameters), start_s, end_s)
    reader.heights()
    if approach.runway:
        reader.positions(approach.runway)
        variation = measured_variation(replace(recording, parameters=usable), start_s)
        reader.dead_reckoning(approach.runway, variation)
        if approach.runway.surveyed:
            reader.landing_system()
    setup = LandingSetup(
        approach.airport,
        approach.runway,
        approach.field_altitude_ft,
        approach.touchdown_s,
        recording.clock_error_s,
        reader.sources,
    )
    return Landing(setup, reader.times, reader.readings)


class _Reader:
    def __init__(self, recording: Recording, start_s: float, end_s: float) -> None:
        self.recording, self.get = recording, recording.get
        self.readings: dict[str, Array] = {}
        self.sources: dict[str, list[str]] = {}
        # The position's own sample times: half a second's error would be tens of metres.
        clock = self.get("latitude") or best_altitude(recording)
        if clock and clock.rate_hz >= 1:
            self.times = clock.between(start_s, end_s).times[:: round(clock.rate_hz)]
        else:
            self.times = np.arange(np.ceil(max(start_s, 0)), end_s + 1e-6)

    def _now(self, parameter: Parameter | None) -> Array:
        """Return the latest sample at each second, or NaN if it is too old."""
        if parameter is None:
            return np.full(len(self.times), np.nan)
        return parameter.latest(self.times, max_age_s=max(0.6, 0.99 / parameter.rate_hz))

    def _held(self, name: str) -> Array:
        parameter = self.get(name)
        return parameter.latest(self.times, np.inf) if parameter else self._now(None)

    def _mean(self, times: Array, rate: Array) -> Array:
        """Return the mean of a rate over each step, by the trapezium rule."""
        valid = np.isfinite(rate)
        times, rate = times[valid], rate[valid]
        if len(times) < 2:
            return self._now(None)
        total = np.concatenate([[0], np.cumsum(np.diff(times) * (rate[1:] + rate[:-1]) / 2)])
        last = np.maximum(np.searchsorted(times, self.times + 1e-6, "right") - 1, 0)
        elapsed = np.diff(times[last], prepend=np.nan)
        fresh = (elapsed > 0) & (elapsed < 3.5) & (times[last] <= self.times + 1e-6)
        return np.diff(total[last], prepend=np.nan) / np.where(fresh, elapsed, np.nan)

    def _add(self, key: str, values: Array, *parameters: Parameter) -> None:
        if np.isfinite(values).any():
            self.readings[key] = values
            self.sources[key.partition("/")[0]] = [p.source for p in parameters]

    def heights(self) -> None:
        """Add the readings of the altimeters and the vertical speeds."""
        alternatives = {"altitude_msl": "altitude_gps", "altitude_baro": "altitude_pressure"}
        for name, sensor in SENSORS.items():
            parameter = self.get(name, alternatives.get(name, name))
            if parameter is None or Axis.HEIGHT not in sensor.axes or name == "glide_slope":
                continue
            if sensor.integrated:
                values = self._mean(parameter.times, parameter.values / 60)
            else:
                values = self._now(parameter)
            if parameter.name == "altitude_baro":
                # Turning the altimeter's knob is no fault.
                setting = self._held("altimeter_setting")
                first = setting[np.isfinite(setting)][:1].sum()
                values = values - np.nan_to_num(setting - first) * _FEET_PER_INHG
            self._add(name, values, parameter)

    def positions(self, runway: Runway) -> None:
        """Add the recorded and the inertial position, in the runway frame."""
        for suffix in ("", "_inertial"):
            latitude, longitude = self.get(f"latitude{suffix}"), self.get(f"longitude{suffix}")
            if latitude and longitude:
                along, across = runway.frame(self._now(latitude), self._now(longitude))
                self._add(f"position{suffix}/along", along, latitude, longitude)
                self._add(f"position{suffix}/across", across, latitude, longitude)

    def dead_reckoning(self, runway: Runway, variation: float | None) -> None:
        """Add the speeds along and across the runway, from ground speed and track."""
        speed, track = self.get("ground_speed"), self.get("track_true", "track")
        if speed is None or track is None:
            return
        course = track.latest(speed.times)
        if track.name == "track":
            course += self._logged_variation(speed.times) if variation is None else variation
        off_course = np.radians(course - runway.course_deg)
        for axis, share in (("along", np.cos(off_course)), ("across", np.sin(off_course))):
            rate = share * speed.values / KNOTS_PER_METRE_PER_S
            self._add(f"dead_reckoning/{axis}", self._mean(speed.times, rate), speed, track)

    def _logged_variation(self, times: Array) -> Array:
        if variation := self.get("magnetic_variation"):
            return variation.latest(times, np.inf)
        true, magnetic = self.get("heading_true"), self.get("heading")
        if true and magnetic:
            return wrap_180(true.latest(times) - magnetic.latest(times))
        return np.full(len(times), np.nan)

    def landing_system(self) -> None:
        """Add the ILS deviations, and under "ils_channel" what the receiver is tuned to."""
        tuned = ils.needles_tuned_to(self.recording, self.times)
        for needle, (name, full_scale) in ils.NEEDLES.items():
            if parameter := self.get(name):
                self._add(name, self._now(parameter), parameter)
            elif parameter := self.get(needle):
                # Garmin's have the signs of a recorded deviation, and stop at their pegs.
                scale = self._now(parameter)
                usable = np.isfinite(tuned) & (np.abs(scale) < 1)
                self._add(name, np.where(usable, scale * full_scale, np.nan), parameter)
        channel = self._held("ils_channel") if self.get("ils_channel") else tuned
        self.readings["ils_channel"] = np.nan_to_num(channel)
