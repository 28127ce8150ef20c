"""The flight path: where an aircraft was in each second, and whether it was flying."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from flightsift.recording import Array, Mask
from flightsift.segmentation.path.contacts import Contact
from flightsift.segmentation.path.motion import STOPPED_KT, Motion
from flightsift.segmentation.path.offsets import errors_ft
from flightsift.segmentation.path.surface import Surface

# Air that is 8 °C warmer or colder than standard puts a barometric height out by this share.
_BY_TEMPERATURE = 0.03


class State(IntEnum):
    NOT_KNOWN = 0
    PARKED = 1
    MOVING = 2
    AIRBORNE = 3


@dataclass(frozen=True, eq=False)
class FlightPath(Motion):
    """A recording's motion, with what follows from it. Arrays are indexed by whole seconds.

    `offset_ft` is how much too high `reading_ft` is. `on_ground` is the best guess in gaps too,
    and `state` is only what was seen. `surface` is the ground as the airports around suggest it.
    `contacts` are the approaches, in order.
    """

    offset_ft: Array
    offset_error_ft: Array
    on_ground: Mask
    surface: Surface
    contacts: list[Contact]

    @cached_property
    def state(self) -> Array:
        """Each second's `State`."""
        still = self.speed_kt < STOPPED_KT
        states = np.where(
            self.on_ground, np.where(still, State.PARKED, State.MOVING), State.AIRBORNE
        )
        return np.where(self.seen, states, State.NOT_KNOWN)

    @property
    def wander_ft(self) -> float:
        """The part of the offset's error that changes from minute to minute."""
        return errors_ft(self)[-1]

    @cached_property
    def altitude_ft(self) -> Array:
        """The height above the sea."""
        return self.reading_ft - self.offset_ft

    @cached_property
    def altitude_error_ft(self) -> Array:
        by_pressure = self.source and self.source.name in ("altitude_baro", "altitude_pressure")
        above = np.nan_to_num(self.altitude_ft - self.surface.elevation_ft) * bool(by_pressure)
        parts = self.reading_error_ft, self.offset_error_ft, _BY_TEMPERATURE * above
        return np.linalg.norm(parts, axis=0)
