"""A range of latitudes and longitudes."""

from typing import NamedTuple

from flightsift.recording import Array, Mask


class Box(NamedTuple):
    """A range of latitudes and longitudes. Across the 180th meridian, `east` is above 180."""

    south: float
    west: float
    north: float
    east: float

    def holds(self, latitude: Array, longitude: Array) -> Mask:
        """Return which of the positions lie in the box."""
        between = (latitude >= self.south) & (latitude <= self.north)
        return between & ((longitude - self.west) % 360 <= self.east - self.west)

    def meets(self, other: "Box") -> bool:
        """Whether two boxes share a point."""
        if self.south > other.north or other.south > self.north:
            return False
        return any(
            (two.west - one.west) % 360 <= one.east - one.west
            for one, two in ((self, other), (other, self))
        )
