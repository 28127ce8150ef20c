"""Add and change the office's own areas. Each function that changes one commits."""

import re
import uuid

import pyarrow as pa
from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.formats.positions import pairs
from flightsift.server.archive.airspace.changes import changing_airspace
from flightsift.server.archive.airspace.lookup import get_area
from flightsift.server.archive.airspace.models import StoredArea
from flightsift.server.archive.airspace.schemas import AreaIn, NewAreaIn
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.squares.service import check_may_change_for_all
from flightsift.server.core.changes.merging import fields_of, merged, take_turn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import get, same_name
from flightsift.world.airspace import Kind, checked_area
from flightsift.world.arcs import Position, circle
from flightsift.world.levels import read_level

# A longitude that comes first, a latitude past 90, a number past 180, or four digits in a row.
_MISTYPED = re.compile(
    r"(?i)[EW].*[NS]|^\D*0*(9[1-9]|1\d\d)|(?<![\d.])(0*(18[1-9]|19\d|[2-9]\d\d)|\d{4})"
)
# Degrees, minutes and perhaps seconds run together, as an AIP prints them: 384200N 0092500W.
_RUN_TOGETHER = re.compile(
    r"(\d\d)(\d\d)(\d\d(?:\.\d+)?)?([NS])[ ,]*(\d{3})(\d\d)(\d\d(?:\.\d+)?)?([EW])"
)


def add_area(db: Session, wanted: NewAreaIn) -> StoredArea:
    """Add an area of the office's own, for one fleet or for all."""
    if wanted.fleet_id is None:
        check_may_change_for_all(db)
    take_turn(db)
    owner_id = wanted.fleet_id and get(db, Fleet, wanted.fleet_id).id
    return _save(db, StoredArea(owner_id=owner_id, key=uuid.uuid4().hex), wanted)


def area_to_change(db: Session, area_id: int) -> StoredArea:
    """Return a drawn area that the user may change or remove."""
    row = get_area(db, area_id)
    if row.owner_id is None:
        check_may_change_for_all(db)
    if row.file_id:
        raise FlightsiftError(f"{row.name} is from a file, and only changes with that file.")
    return row


def change_area(db: Session, area_id: int, wanted: AreaIn) -> StoredArea:
    """Change a drawn area."""
    wanted = merged(db, wanted, lambda: fields_of(area_to_change(db, area_id), AreaIn))
    return _save(db, area_to_change(db, area_id), wanted)


def _save(db: Session, row: StoredArea, wanted: AreaIn) -> StoredArea:
    alike = select(StoredArea.id).filter_by(file_id=None, owner_id=row.owner_id)
    if db.scalar(alike.where(same_name(StoredArea.name, wanted.name), StoredArea.key != row.key)):
        raise FlightsiftError(f"There is already an area called {wanted.name}.")
    try:
        levels = read_level(wanted.floor), read_level(wanted.ceiling)
        area = checked_area(wanted.name, Kind.OWN, *levels, _corners(wanted), wanted.watched)
    except ValueError as error:
        raise FlightsiftError(f"{wanted.name}: {error}.") from None
    with changing_airspace(db, row.owner_id):
        row.take(area)
        row.positions, row.radius_nm = wanted.positions, wanted.radius_nm
        db.add(row)
    db.commit()
    return row


def _corners(wanted: AreaIn) -> list[Position]:
    lines = filter(None, map(str.strip, wanted.positions.splitlines()))
    positions = [_position(line) for line in lines]
    if wanted.radius_nm and len(positions) == 1:
        return circle(positions[0], wanted.radius_nm)
    if wanted.radius_nm or len(positions) < 3:
        raise ValueError("give three corners or more, or else one centre and a radius")
    return positions


def _position(line: str) -> Position:
    """Read a typed latitude and longitude, in degrees or with minutes and seconds."""
    apart = line.upper()
    if parts := _RUN_TOGETHER.fullmatch(apart):
        apart = "{}:{}:{}{} {}:{}:{}{}".format(*parts.groups("0"))
    halves = pairs("position", pa.array([apart])).values() if line.isprintable() else ()
    north, east = [float(each[0]) for each in halves] or (91, 0)
    if abs(north) > 90 or abs(east) > 180 or _MISTYPED.search(apart):
        raise ValueError(f"“{line[:60]}” is not a latitude and a longitude, such as 47.45, 8.56")
    return north, east
