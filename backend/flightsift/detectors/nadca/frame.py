"""Turn one second's readings into positions in the runway frame, allowing for what is no fault."""

from collections import deque
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from math import hypot, isfinite, nan
from typing import NamedTuple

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


@dataclass(frozen=True)
class Measured:
    """One second on one axis, by sensor: NaN where a sensor has nothing to say.

    `allowances` is how far each may be off just now with no fault, on top of its envelope.
    `speeds` are the integrated sensors' own readings, which no error of the clock touches.
    """

    values: Array
    allowances: Array
    speeds: Array | float = nan

    @classmethod
    def of(cls, numbers: Sequence[float] | Sequence[Sequence[float]]) -> "Measured":
        """From what `Frame.numbers` gave for one second, or for many."""
        table = np.array(numbers, dtype=np.float64)
        return cls(table[..., 0::3], np.fmax(table[..., 1::3], 0), table[..., 2::3])


class _Source(NamedTuple):
    """A sensor on one axis. `key` is its reading's, and `crosswise` that on its other axis."""

    name: str
    key: str
    integrated: bool
    crosswise: str | None

    @classmethod
    def of(cls, name: str, axis: Axis) -> "_Source":
        others = [f"{name}/{other}" for other in SENSORS[name].axes if other is not axis]
        key = f"{name}/{axis}" if others else name
        return cls(name, key, SENSORS[name].integrated, next(iter(others), None))


class _Beam:
    """Whether a localizer or glide slope receiver is on this runway's beam.

    It is captured once it has agreed with the other sensors for a while, and stays so, however
    wrong it then reads, until the aircraft leaves the beam or the receiver is retuned or dead.
    """

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_CAPTURE_S)
        self._agreed = 0
        self._channel = 0.0

    def __copy__(self) -> "_Beam":
        twin = _Beam()
        twin._recent, twin._agreed, twin._channel = self._recent.copy(), self._agreed, self._channel
        return twin

    def captured(self, ddm: float, in_beam: bool, agrees: bool, channel: float) -> bool:
        self._recent.append(ddm)
        dead = len(self._recent) == _CAPTURE_S and len(set(self._recent)) == 1
        if not in_beam or dead or channel != self._channel:
            self._agreed, self._channel = 0, channel
        elif self._agreed < _CAPTURE_S:
            self._agreed = self._agreed + 1 if agrees else 0
        return self._agreed >= _CAPTURE_S


class Frame:
    """Call `measure` for each axis in order, and keep `place` up to date with corrected values."""

    def __init__(self, setup: LandingSetup, terrain: ground.Terrain | None) -> None:
        self.setup, self.terrain = setup, terrain
        self.place = dict.fromkeys(Axis, nan)
        self._sensors = {
            axis: [_Source.of(name, axis) for name in setup.sensors(axis)] for axis in Axis
        }
        self._totals: dict[str, float] = {}
        self._offsets: dict[str, float] = {}
        self._last_position, self._slip_s = complex(nan), 0.0
        self._localizer, self._glide_slope = _Beam(), _Beam()

    def __copy__(self) -> "Frame":
        """Return one that goes on from here by itself."""
        twin = object.__new__(Frame)
        changing = "place", "_totals", "_offsets", "_localizer", "_glide_slope"
        vars(twin).update(vars(self), **{name: copy(vars(self)[name]) for name in changing})
        return twin

    def measure(self, axis: Axis, sample: Mapping[str, float], elapsed_s: float) -> Measured:
        return Measured.of(self.numbers(axis, sample, elapsed_s))

    def numbers(self, axis: Axis, sample: Mapping[str, float], elapsed_s: float) -> list[float]:
        """The same as plain numbers: a value, an allowance and a speed for each sensor in turn."""
        if is_height := axis is _HEIGHT:
            self._measure_slip(sample, elapsed_s)
        # Where the clock is off, a distance summed is off by as many seconds' travel.
        slip_s = self._slip_s if is_height else self.setup.clock_error_s
        found: list[float] = []
        for name, key, integrated, crosswise in self._sensors[axis]:
            reading, speed = sample.get(key, nan), nan
            if integrated:
                total = self._totals.get(key, self.place[axis]) + reading * elapsed_s
                if isfinite(total):
                    self._totals[key] = total
                found += total, abs(reading) * slip_s
                # Over the ground it is the whole speed: a turn moves that from axis to axis.
                speed = hypot(reading, sample.get(crosswise, nan)) if crosswise else reading
            elif name == "localizer":
                found += self._by_localizer(reading, sample.get("ils_channel", 0.0))
            elif name == "glide_slope":
                found += self._by_glide_slope(reading, sample.get("ils_channel", 0.0))
            elif name == "radio_height":
                found += self._by_radio(reading)
            else:
                found += self._by_altitude(name, reading) if is_height else (reading, 0.0)
            found.append(speed)
        return found

    def _measure_slip(self, sample: Mapping[str, float], elapsed_s: float) -> None:
        """How far off the clock was this second, by the distance flown over the ground."""
        get, most_s = sample.get, self.setup.clock_error_s
        here = complex(get("position/along", nan), get("position/across", nan))
        speed = hypot(get("dead_reckoning/along", nan), get("dead_reckoning/across", nan))
        slip_s = 2 * abs(abs(here - self._last_position) / max(speed, 1) - elapsed_s)
        self._last_position, self._slip_s = here, slip_s if slip_s < most_s else most_s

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
        captured = self._localizer.captured(ddm, self._in_localizer_beam(), agrees, channel)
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
        captured = self._glide_slope.captured(ddm, in_beam, agrees, channel)
        return path + ddm * scale if captured else nan, _GLIDE_SLOPE_BEND_DDM * scale
