"""A fleet's choice of the areas whose entry is an event."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.airspace.changes import changing_airspace
from flightsift.server.archive.airspace.lookup import is_for, is_watched
from flightsift.server.archive.airspace.models import AreaChoice, StoredArea
from flightsift.server.archive.airspace.schemas import WatchedAreas
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import NotFoundError

_MOST_NAMED = 10


def watched_areas(db: Session, fleet: Fleet) -> WatchedAreas:
    """Return the ids of the areas that a fleet watches."""
    query = select(StoredArea.id).where(is_for(fleet.id), is_watched(fleet.id))
    return WatchedAreas(area_ids=list(db.scalars(query.order_by(StoredArea.id))))


def choose_areas(db: Session, fleet: Fleet, wanted: WatchedAreas) -> WatchedAreas:
    """Have a fleet watch these areas and no others, and commit."""
    chosen = set(merged(db, wanted, lambda: watched_areas(db, fleet).model_dump()).area_ids)
    rows = {row.id: row for row in db.scalars(select(StoredArea).where(is_for(fleet.id)))}
    if unknown := chosen - rows.keys():
        raise NotFoundError(f"There is no area {min(unknown)}.")
    changed = sorted(chosen ^ set(watched_areas(db, fleet).area_ids))
    with changing_airspace(db, fleet.id):
        for key, watched in {rows[i].key: i in chosen for i in changed}.items():
            db.merge(AreaChoice(fleet_id=fleet.id, key=key, watched=watched))
    told = [f"{'chose' if i in chosen else 'dropped'} {rows[i].name}" for i in changed]
    more = [f"and {len(told) - _MOST_NAMED} more"] * (len(told) > _MOST_NAMED)
    audit.add_facts(db, "", [*told[:_MOST_NAMED], *more])
    db.commit()
    return watched_areas(db, fleet)
