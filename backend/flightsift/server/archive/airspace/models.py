"""The tables of airspace files, of areas, and of each fleet's choice among the areas."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.archive.squares.models import Boxed
from flightsift.server.core.storage.database import Base, Row, now, owned_by
from flightsift.world.airspace import Area, Kind
from flightsift.world.levels import read_level


class AirspaceFile(Row):
    """An imported OpenAir file, which every fleet shares. Only its areas are kept."""

    __tablename__ = "airspace_files"

    name: Mapped[str] = mapped_column(unique=True)
    sha256: Mapped[str]
    areas: Mapped[int]
    imported_at: Mapped[datetime] = mapped_column(default=now)


class StoredArea(Boxed):
    """An area of a file or, with no `file_id`, one that an officer drew.

    A drawn area keeps the `positions` and the `radius_nm` that were typed. It is for the fleet
    `owner_id` alone, if it has one. `watched` holds for each fleet that has made no choice. Choices
    go by `key`, which for an area of a file is its name, so that they outlast the file.
    """

    __tablename__ = "areas"

    file_id: Mapped[int | None] = owned_by("airspace_files", index=True)
    owner_id: Mapped[int | None] = owned_by("fleets", index=True)
    key: Mapped[str]
    name: Mapped[str]
    kind: Mapped[str]
    floor: Mapped[str]
    ceiling: Mapped[str]
    watched: Mapped[bool]
    corners: Mapped[list[list[float]]] = mapped_column(JSON, deferred=True)
    positions: Mapped[str | None]
    radius_nm: Mapped[float | None]

    def as_area(self, watched: bool) -> Area:
        """Return the area as the detectors take it."""
        levels = read_level(self.floor), read_level(self.ceiling)
        corners = tuple((north, east) for north, east in self.corners)
        return Area(self.name, Kind(self.kind), *levels, corners, watched)

    def take(self, area: Area) -> None:
        """Set this row's columns to those of an area."""
        values: dict[str, Any] = {"name": area.name, "kind": area.kind, "watched": area.watched}
        values |= {"floor": str(area.floor), "ceiling": str(area.ceiling)} | area.box._asdict()
        for column, value in (values | {"corners": list(map(list, area.corners))}).items():
            setattr(self, column, value)


class AreaChoice(Base):
    """A fleet's word on whether entering the areas with this key is an event."""

    __tablename__ = "area_choices"

    fleet_id: Mapped[int] = owned_by("fleets", primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    watched: Mapped[bool]
