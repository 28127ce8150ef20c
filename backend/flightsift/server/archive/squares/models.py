"""The table of the squares that each flight passed through, and the columns of a box."""

from typing import Any

from sqlalchemy import Index, or_
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base, Row, owned_by
from flightsift.world.box import Box


class FlightSquare(Base):
    """A square of one degree that a flight passed through, given by its south-west corner."""

    __tablename__ = "flight_squares"
    __table_args__ = (Index(None, "south", "west"),)

    flight_id: Mapped[int] = owned_by("flights", primary_key=True)
    south: Mapped[int] = mapped_column(primary_key=True)
    west: Mapped[int] = mapped_column(primary_key=True)


class Boxed(Row):
    """A row that lies within a range of latitudes and longitudes."""

    __abstract__ = True

    south: Mapped[float]
    west: Mapped[float]
    north: Mapped[float]
    east: Mapped[float]

    @property
    def box(self) -> Box:
        return Box(self.south, self.west, self.north, self.east)

    @classmethod
    def meeting(cls, box: Box) -> Any:
        """Return the SQL condition that a row's box shares a point with this one."""
        west = (box.west + 180) % 360 - 180
        east = west + box.east - box.west
        across = ((cls.west <= east + turn) & (cls.east >= west + turn) for turn in (-360, 0, 360))
        return (cls.south <= box.north) & (cls.north >= box.south) & or_(*across)
