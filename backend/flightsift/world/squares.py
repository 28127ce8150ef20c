"""The squares of one degree into which SRTM divides the Earth, each named as its tile is."""

from math import floor
from typing import NamedTuple

import numpy as np

from flightsift.recording import Array
from flightsift.world.box import Box


class Square(NamedTuple):
    """One degree of latitude by one of longitude, given by its south-west corner."""

    south: int
    west: int

    @property
    def latitude(self) -> str:
        """The southern edge as a tile's name has it, such as N47."""
        return f"{'NS'[self.south < 0]}{abs(self.south):02}"

    @property
    def longitude(self) -> str:
        """The western edge as a tile's name has it, such as E008."""
        return f"{'EW'[self.west < 0]}{abs(self.west):03}"

    @property
    def name(self) -> str:
        return self.latitude + self.longitude

    @property
    def box(self) -> Box:
        return Box(self.south, self.west, self.south + 1, self.west + 1)


def squares_in(box: Box) -> set[Square]:
    """Return the squares that a box reaches into."""
    return {
        Square(south, (west + 180) % 360 - 180)
        for south in range(floor(box.south), floor(box.north) + 1)
        for west in range(floor(box.west), floor(box.east) + 1)
    }


def squares_at(latitude: Array, longitude: Array) -> set[Square]:
    """Return the squares in which these positions lie. Unknown positions are skipped."""
    corners = np.floor([latitude, (longitude + 180) % 360 - 180])
    known = corners[:, np.isfinite(corners).all(axis=0)].astype(int)
    return set(map(Square, *known.tolist()))
