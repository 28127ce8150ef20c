"""Areas of airspace, and how far inside one a position is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
import shapely

from flightsift.recording import Array
from flightsift.recording.units import METRES_PER_NM
from flightsift.world.arcs import Position
from flightsift.world.box import Box
from flightsift.world.levels import GROUND, UNLIMITED, Level
from flightsift.world.squares import Square, squares_at, squares_in

_METRES_PER_DEGREE = 60 * METRES_PER_NM
# Square degrees: about a hundred square metres.
_LEAST_EXTENT = 1e-8


class Kind(StrEnum):
    """The kinds of area. An `own` one was drawn by an officer."""

    PROHIBITED = "prohibited"
    OWN = "own"
    RESTRICTED = "restricted"
    DANGER = "danger"
    CONTROLLED = "controlled"
    OTHER = "other"


@dataclass(frozen=True)
class Area:
    """A volume of airspace. Entering one that is `watched` is an event."""

    name: str
    kind: Kind
    floor: Level
    ceiling: Level
    corners: tuple[Position, ...]
    watched: bool = False

    @cached_property
    def shape(self) -> shapely.Geometry:
        """The area seen from above, with the longitude as x. It has the longitudes of `box`."""
        north, east = np.array(self.corners).T
        east = np.unwrap(east, period=360)
        east -= (east.min() + 180) // 360 * 360
        # A boundary that crosses itself, as at the end of an arc, encloses each of its loops.
        drawn = shapely.Polygon(np.column_stack([east, north]))
        return shapely.make_valid(drawn, method="structure", keep_collapsed=False)

    @cached_property
    def box(self) -> Box:
        west, south, east, north = self.shape.bounds
        return Box(south, west, north, east)

    def depth_m(self, latitude: Array, longitude: Array) -> Array:
        """Return how far each position is inside the boundary. Outside it, the depth is 0."""
        east = self.box.west + (longitude - self.box.west) % 360
        inside, depth = shapely.contains_xy(self.shape, east, latitude), np.zeros(len(latitude))
        if inside.any():
            metres = np.array([np.cos(np.radians(latitude[inside].mean())), 1]) * _METRES_PER_DEGREE
            boundary = shapely.transform(self.shape.boundary, lambda points: points * metres)
            points = shapely.points(np.column_stack([east, latitude])[inside] * metres)
            depth[inside] = shapely.distance(boundary, points)
        return depth


def checked_area(
    name: str, kind: Kind, floor: Level, ceiling: Level, corners: Sequence[Position], watched: bool
) -> Area:
    """Return an area, or raise ValueError with the cause if it would enclose nothing."""
    if not all(abs(north) <= 90 and abs(east) <= 180 for north, east in corners):
        raise ValueError("a corner is not on Earth")
    upside_down = floor.datum is ceiling.datum and floor.feet >= ceiling.feet
    if upside_down or ceiling == GROUND or floor == UNLIMITED:
        raise ValueError(f"its floor, {floor}, is not below its ceiling, {ceiling}")
    rounded = tuple((round(north, 5), round(east, 5)) for north, east in corners)
    area = Area(name, kind, floor, ceiling, rounded, watched)
    if len(set(rounded)) < 3 or area.shape.area < _LEAST_EXTENT:
        raise ValueError("its boundary encloses nothing")
    return area


class Airspace:
    """The areas that are loaded. `Airspace()` has none, and is false."""

    def __init__(self, areas: Iterable[Area] = ()) -> None:
        self.areas = list(areas)
        self.watched = [area for area in self.areas if area.watched]

    def __bool__(self) -> bool:
        return bool(self.areas)

    @cached_property
    def squares(self) -> set[Square]:
        """The squares that any area reaches into. Elsewhere the airspace is not known."""
        return {square for area in self.areas for square in squares_in(area.box)}

    def covers(self, latitude: Array, longitude: Array) -> bool:
        """Whether the airspace is known around any of these positions."""
        return not self.squares.isdisjoint(squares_at(latitude, longitude))
