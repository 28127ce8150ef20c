"""The sources of position on each axis of the runway frame, and how steady each one is."""

from dataclasses import dataclass
from enum import StrEnum


class Axis(StrEnum):
    """The axes in the order of checking. Each is corrected before the next one needs it."""

    ALONG = "along"
    ACROSS = "across"
    HEIGHT = "height"

    @property
    def unit(self) -> str:
        return "ft" if self is Axis.HEIGHT else "m"

    @property
    def most_leap(self) -> float:
        """Return the most that a landing aircraft's speed changes in 2 s (0.3 g), in `unit`/s."""
        return 18.0 if self is Axis.HEIGHT else 6.0


@dataclass(frozen=True)
class Sensor:
    """A source of position.

    `step` and `wander` are the most that a sound one strays from the truth in 1 s and in 32 s,
    in the axis's unit. They set the envelope until a baseline has measured it. An `oscillating`
    source is smoothed before it serves as its own reference (variant O). An `integrated` one is
    a speed summed over time, so it keeps an offset after a fault has ended.
    """

    name: str
    label: str
    axes: tuple[Axis, ...]
    step: float
    wander: float
    oscillating: bool = False
    integrated: bool = False


_LEVEL = (Axis.ALONG, Axis.ACROSS)
_HEIGHT = (Axis.HEIGHT,)

# The first sound one on an axis gives the aircraft's place, for the axes that follow.
SENSORS = {
    sensor.name: sensor
    for sensor in (
        Sensor("position", "Recorded position", _LEVEL, 28, 60, oscillating=True),
        Sensor("position_inertial", "Inertial position", _LEVEL, 6, 40),
        Sensor("dead_reckoning", "Ground speed and track", _LEVEL, 6, 50, integrated=True),
        Sensor("localizer", "Localizer", (Axis.ACROSS,), 15, 30, oscillating=True),
        Sensor("altitude_msl", "GPS height", _HEIGHT, 14, 30),
        Sensor("altitude_baro", "Barometric height", _HEIGHT, 30, 90),
        Sensor("altitude_baro_2", "Second barometric height", _HEIGHT, 30, 90),
        Sensor("altitude_inertial", "Inertial height", _HEIGHT, 8, 30),
        Sensor("radio_height", "Radio height", _HEIGHT, 15, 30, oscillating=True),
        Sensor("glide_slope", "Glide slope", _HEIGHT, 20, 60, oscillating=True),
        Sensor(
            "vertical_speed_inertial", "Inertial vertical speed", _HEIGHT, 8, 30, integrated=True
        ),
        Sensor("vertical_speed_gps", "GPS vertical speed", _HEIGHT, 12, 40, integrated=True),
        Sensor("vertical_speed", "Vertical speed", _HEIGHT, 30, 160, integrated=True),
    )
}
