"""Find the stored areas: those that hold for a fleet, and those that a user may see."""

from typing import Any

from sqlalchemy import func, or_, select, true
from sqlalchemy.orm import Session, undefer

from flightsift.server.archive.airspace.models import AirspaceFile, AreaChoice, StoredArea
from flightsift.server.archive.airspace.schemas import AreaFilter, AreaOut
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.schemas import Rows, count_rows
from flightsift.server.core.storage.database import get
from flightsift.server.core.storage.privacy import access_of
from flightsift.world.airspace import Airspace, Area
from flightsift.world.box import Box


def is_watched(fleet_id: int | None) -> Any:
    """Return the SQL value of whether a fleet watches an area, or with None of the default."""
    choices = AreaChoice.__table__.c
    chosen = select(choices.watched).where(
        choices.fleet_id == fleet_id, choices.key == StoredArea.key
    )
    return func.coalesce(chosen.scalar_subquery(), StoredArea.watched)


def is_for(fleet_id: int) -> Any:
    """Return the SQL condition that an area holds for a fleet."""
    return or_(StoredArea.owner_id.is_(None), StoredArea.owner_id == fleet_id)


def _is_visible(db: Session) -> Any:
    """An area that was drawn for another fleet would tell where that fleet flies."""
    own = access_of(db).member_of
    return (
        true() if own is None else or_(StoredArea.owner_id.is_(None), StoredArea.owner_id.in_(own))
    )


def areas_where(db: Session, fleet_id: int | None, *conditions: Any) -> list[Area]:
    """Return the areas that meet the conditions, each with whether the fleet watches it."""
    query = select(StoredArea, is_watched(fleet_id)).options(undefer(StoredArea.corners))
    rows = db.execute(query.where(*conditions).order_by(StoredArea.id))
    return [row.as_area(watched) for row, watched in rows]


def airspace_of(db: Session, fleet_id: int, box: Box) -> Airspace:
    """Return the airspace in a box, as a fleet's flights are examined against it."""
    return Airspace(areas_where(db, fleet_id, is_for(fleet_id), StoredArea.meeting(box)))


def visible_areas(db: Session, box: Box) -> list[Area]:
    """Return the areas in a box that the user may see."""
    return areas_where(db, None, _is_visible(db), StoredArea.meeting(box))


def get_area(db: Session, area_id: int) -> StoredArea:
    """Return an area that the user may see, or raise NotFoundError."""
    row = db.scalar(select(StoredArea).where(StoredArea.id == area_id, _is_visible(db)))
    if row is None:
        raise NotFoundError(f"There is no area {area_id}.")
    return row


def list_areas(db: Session, wanted: AreaFilter) -> Rows[AreaOut]:
    """List a page of areas: the office's own first, and then by name."""
    watched = is_watched(wanted.fleet_id)
    query = select(StoredArea, watched).where(_is_visible(db))
    query = query.where(*wanted.matching(StoredArea.kind))
    if wanted.fleet_id:
        query = query.where(is_for(get(db, Fleet, wanted.fleet_id).id))
    if wanted.watched is not None:
        query = query.where(watched == wanted.watched)
    for word in wanted.words.split():
        query = query.where(StoredArea.name.icontains(word, autoescape=True))
    in_order = query.order_by(StoredArea.file_id.is_not(None), StoredArea.name, StoredArea.id)
    rows = db.execute(in_order.limit(wanted.limit).offset(wanted.offset))
    items = [AreaOut.model_validate(row).model_copy(update={"watched": on}) for row, on in rows]
    return Rows(items, count_rows(db, query), wanted.limit, wanted.offset)


def list_files(db: Session) -> list[AirspaceFile]:
    """List the imported OpenAir files by name."""
    return list(db.scalars(select(AirspaceFile).order_by(AirspaceFile.name)))
