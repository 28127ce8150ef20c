"""Convert a landing's readings into positions in the runway frame, one axis at a time."""

from collections.abc import Mapping, Sequence
from math import hypot, isfinite, nan

import numpy as np

from flightsift.detectors.nadca import terrain as ground
from flightsift.detectors.nadca.landing import LandingSetup
from flightsift.detectors.nadca.sensors import SENSORS, Axis
from flightsift.recording import Array
from flightsift.segmentation import ils

_GLIDE_SLOPE_FLOOR_FT = 200.0
_GROUND_EFFECT_BELOW_FT = 60.0
_GROUND_EFFECT_FT = 25.0
_LOCALIZER_BEND_DDM = 0.006
_GLIDE_SLOPE_BEND_DDM = 0.02
_CAPTURE_S = 8
MAPPED_WIDTH_M = 200.0
_OVER_RUNWAY_FT = 10.0
_RADIO_CEILING_FT = 2500.0
_ALONG, _ACROSS, _HEIGHT = Axis
_BEAMS = ("localizer", "glide_slope")
# The aircraft's place on each axis that has been measured so far.
Place = dict[Axis, float]
# A second's readings, the time since the second before, and the place.
Second = tuple[Mapping[str, float], float, Place]


def _ground_speed(sample: Mapping[str, float]) -> float:
    return hypot(sample.get("dead_reckoning/along", nan), sample.get("dead_reckoning/across", nan))


class Frame:
    """Follows one axis through a landing. A shallow copy goes on from the same second by itself."""

    def __init__(self, axis: Axis, setup: LandingSetup, terrain: ground.Terrain | None) -> None:
        self.axis, self.setup, self.terrain = axis, setup, terrain
        self.place, names = dict.fromkeys(Axis, nan), setup.sensors(axis)
        # A sensor of two axes has a reading for each. Any other's reading is under its name.
        keys = [f"{name}/{axis}" if len(SENSORS[name].axes) > 1 else name for name in names]
        self._sensors = [
            (n, key, SENSORS[n].integrated) for n, key in zip(names, keys, strict=True)
        ]
        self._placing = [column for column, name in enumerate(names) if name not in _BEAMS]
        self._totals: dict[str, float] = {}
        self._offsets: dict[str, float] = {}
        self._deviations: tuple[float, ...] = ()
        self._last_position, self._agreed_s, self._channel = complex(nan), 0, 0.0

    def measure(self, seconds: Sequence[Second], offsets: Sequence[float]) -> Array:
        """Return the sensors' values, allowances and speeds, each shaped [second, sensor].

        A value is NaN where its sensor says nothing. An allowance is how far a sound sensor may be
        off, on top of its envelope. A speed is an integrated sensor's own reading, which no error
        of the clock touches. The aircraft's place is taken from the values less their `offsets`.
        """
        # A copy of this frame may share these, so they are replaced before they change.
        self.place = dict(self.place)
        self._totals, self._offsets = dict(self._totals), dict(self._offsets)
        found: list[float] = []
        for sample, elapsed_s, place in seconds:
            place.pop(self.axis, None)
            self.place.update(place)
            found += (numbers := self._measure_one(sample, elapsed_s))
            self.locate(numbers[::3], offsets, place)
        table = np.array(found).reshape(len(seconds), len(offsets), 3).transpose(2, 0, 1)
        table[1] = np.fmax(table[1], 0)
        return table

    def locate(self, values: Sequence[float], offsets: Sequence[float], place: Place) -> None:
        """Take the aircraft's place on this axis from the first known value that is no beam's."""
        here = nan
        for column in self._placing:
            if isfinite(here := values[column] - offsets[column]):
                break
        place[self.axis] = self.place[self.axis] = here

    def _measure_one(self, sample: Mapping[str, float], elapsed_s: float) -> list[float]:
        """Return a value, an allowance and a speed for each sensor in turn."""
        is_height, get = self.axis is _HEIGHT, sample.get
        # Where the clock is off, a distance summed is off by as many seconds' travel.
        slip_s = self._slip_s(sample, elapsed_s) if is_height else self.setup.clock_error_s
        found: list[float] = []
        for name, key, integrated in self._sensors:
            reading, speed = get(key, nan), nan
            if integrated:
                total = self._totals.get(name, self.place[self.axis]) + reading * elapsed_s
                if isfinite(total):
                    self._totals[name] = total
                found += total, abs(reading) * slip_s
                # Over the ground it is the whole speed: a turn moves that from axis to axis.
                speed = reading if is_height else _ground_speed(sample)
            elif name in _BEAMS:
                by_beam = self._by_glide_slope if is_height else self._by_localizer
                found += by_beam(reading, get("ils_channel", 0.0))
            elif name == "radio_height":
                found += self._by_radio(reading)
            else:
                found += self._by_altitude(name, reading) if is_height else (reading, 0.0)
            found.append(speed)
        return found

    def _captured(self, ddm: float, in_beam: bool, agrees: bool, channel: float) -> bool:
        """Whether the localizer or glide slope receiver is on this runway's beam.

        It is captured once it has agreed with the other sensors for a while. It stays so, however
        wrong it then reads, until the aircraft leaves the beam or the receiver is retuned or dead.
        """
        self._deviations = recent = (*self._deviations[1 - _CAPTURE_S :], ddm)
        dead = len(recent) == _CAPTURE_S and len(set(recent)) == 1
        if not in_beam or dead or channel != self._channel:
            self._agreed_s, self._channel = 0, channel
        elif self._agreed_s < _CAPTURE_S:
            self._agreed_s = self._agreed_s + 1 if agrees else 0
        return self._agreed_s >= _CAPTURE_S

    def _slip_s(self, sample: Mapping[str, float], elapsed_s: float) -> float:
        """Return how far off the clock was this second, judged by the distance flown."""
        get, most_s = sample.get, self.setup.clock_error_s
        here = complex(get("position/along", nan), get("position/across", nan))
        flown_s = abs(here - self._last_position) / max(_ground_speed(sample), 1)
        self._last_position = here
        return min(most_s, 2 * abs(flown_s - elapsed_s))  # in this order, NaN gives the most

    def _by_altitude(self, name: str, altitude: float) -> tuple[float, float]:
        # Each starts level with the first: an altimeter setting or a GPS datum is no fault.
        if name not in self._offsets and isfinite(altitude):
            first = self._offsets.setdefault("", altitude - self.setup.field_altitude_ft)
            height = self.place[_HEIGHT]
            self._offsets[name] = altitude - (height if isfinite(height) else first)
        low = self.place[_HEIGHT] < _GROUND_EFFECT_BELOW_FT
        allowance = _GROUND_EFFECT_FT if low and "baro" in name else 0.0
        return altitude - self._offsets.get(name, nan), allowance

    def _by_radio(self, height: float) -> tuple[float, float]:
        along, across = self.place[_ALONG], self.place[_ACROSS]
        if self.place[_HEIGHT] > _RADIO_CEILING_FT:
            return nan, 0.0
        terrain, spread = self.terrain.at(along) if self.terrain else (0.0, ground.UNKNOWN_FT)
        if along > 0 and self.setup.runway_key:
            spread = min(spread, _OVER_RUNWAY_FT)
        return height + terrain, spread if abs(across) < MAPPED_WIDTH_M else ground.UNKNOWN_FT

    def _in_localizer_beam(self) -> bool:
        runway, along = self.setup.runway, self.place[_ALONG]
        if runway is None or not along < runway.displaced_m:
            return False
        half_width = ils.LOCALIZER_FULL_SCALE_DDM * ils.metres_per_ddm(runway, along)
        return bool(abs(self.place[_ACROSS]) < half_width + 50)

    def _by_localizer(self, ddm: float, channel: float) -> tuple[float, float]:
        assert self.setup.runway
        scale = ils.metres_per_ddm(self.setup.runway, self.place[_ALONG])
        across = -ddm * scale
        agrees = abs(ddm) < 0.9 * ils.LOCALIZER_FULL_SCALE_DDM and (
            abs(across - self.place[_ACROSS]) < 100 + 0.02 * scale
        )
        captured = self._captured(ddm, self._in_localizer_beam(), agrees, channel)
        return across if captured else nan, _LOCALIZER_BEND_DDM * scale

    def _by_glide_slope(self, ddm: float, channel: float) -> tuple[float, float]:
        assert self.setup.runway
        along, height = self.place[_ALONG], self.place[_HEIGHT]
        path = ils.glide_path_ft(self.setup.runway, along)
        scale = ils.feet_per_ddm(self.setup.runway, along)
        full_scale = ils.GLIDE_SLOPE_FULL_SCALE_DDM * scale
        in_beam = self._in_localizer_beam() and abs(height - path) < 1.5 * full_scale
        in_beam = in_beam and height > _GLIDE_SLOPE_FLOOR_FT
        agrees = abs(ddm) < 0.9 * ils.GLIDE_SLOPE_FULL_SCALE_DDM and (
            abs(path + ddm * scale - height) < 50 + 0.6 * full_scale
        )
        captured = self._captured(ddm, in_beam, agrees, channel)
        return path + ddm * scale if captured else nan, _GLIDE_SLOPE_BEND_DDM * scale
