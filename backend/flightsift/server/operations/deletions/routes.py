"""Delete, merge and undo."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Query

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.schemas import LARGEST_ID, Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, PagingQuery, PathId
from flightsift.server.operations.deletions import extent, merges, records, service, undoing
from flightsift.server.operations.deletions.models import Kind
from flightsift.server.operations.deletions.schemas import DeletionOut, ExtentOut, MergeIn

router = APIRouter(tags=["deletions"])

PATHS = {
    Kind.FILE: "uploads",
    Kind.FLIGHT: "flights",
    Kind.AIRCRAFT: "aircraft",
    Kind.FLEET: "fleets",
}


def _add(kind: Kind, path: str) -> None:
    # Each path's parameter is named as in its other routes.
    name = f"{path.removesuffix('s')}_id"
    subject: Any = Annotated[int, Path(alias=name, ge=1, le=LARGEST_ID)]

    @router.get(f"/{path}/{{{name}}}/deletion", name=f"preview_deleting_{kind}")
    def preview(subject_id: subject, db: Db) -> ExtentOut:
        """Preview what this deletion would remove. Nothing is deleted."""
        return extent.describe(db, kind, subject_id)

    @router.delete(f"/{path}/{{{name}}}", name=f"delete_{kind}", response_model=DeletionOut)
    def delete(subject_id: subject, session: SignedIn, db: Db) -> Any:
        """Delete a file, flight, aircraft or fleet, with all that belongs to it.

        The deletion can be undone for 30 days.
        """
        return service.delete(db, session.user_id, kind, subject_id)


for _kind, _path in PATHS.items():
    _add(_kind, _path)


@router.post("/aircraft/{aircraft_id}/merge", response_model=DeletionOut)
def merge_aircraft(aircraft_id: PathId, wanted: MergeIn, session: SignedIn, db: Db) -> Any:
    """Merge an aircraft into another, which gets its flights and future files.

    A merge is undone in the same way as a deletion.
    """
    source, target = get(db, Aircraft, aircraft_id), get(db, Aircraft, wanted.into_id)
    return merges.merge(db, session.user_id, source, target, wanted.lift_protection)


@router.get("/deletions", response_model=Page[DeletionOut])
def list_deletions(paging: PagingQuery, db: Db) -> Any:
    """List the deletions that can still be undone, the latest first."""
    return service.list_deletions(db, paging)


@router.post("/deletions/{deletion_id}/undo", status_code=204)
def undo_deletion(deletion_id: PathId, db: Db, blobs: BlobStore) -> None:
    """Undo a deletion or a merge. Everything returns under the same ids, with its verdicts."""
    undoing.undo(db, blobs, service.get_deletion(db, deletion_id))


@router.delete("/roster", status_code=204)
def remove_roster(
    source: Annotated[str, Query(max_length=255)],
    session: SignedIn,
    db: Db,
    number: Annotated[int | None, Query(ge=0, le=LARGEST_ID)] = None,
) -> None:
    """Delete an imported roster file. Its `number` is needed if several files have this name."""
    records.delete_roster(db, session.user_id, source, number)


@router.delete("/work-log/{entry_id}", status_code=204)
def remove_entry(entry_id: PathId, session: SignedIn, db: Db) -> None:
    """Delete a work log entry. If the entry was a repair, its maintenance item opens again."""
    records.delete_work_entry(db, session.user_id, entry_id)


@router.delete("/fleets/{fleet_id}/weather/{station}", status_code=204)
def remove_station(fleet_id: PathId, station: str, session: SignedIn, db: Db) -> None:
    """Delete a fleet's weather reports from one station. This can be undone for 30 days."""
    records.delete_weather(db, session.user_id, get(db, Fleet, fleet_id), station)


@router.delete("/areas/{area_id}", status_code=204)
def remove_area(area_id: PathId, session: SignedIn, db: Db) -> None:
    """Delete an area of the office's own. This can be undone for 30 days."""
    records.delete_area(db, session.user_id, area_id)


@router.delete("/indicators/{indicator_id}", status_code=204)
def remove_indicator(indicator_id: PathId, session: SignedIn, db: Db) -> None:
    """Delete a safety indicator. This can be undone for 30 days."""
    records.delete_indicator(db, session.user_id, indicator_id)


@router.delete("/actions/{action_id}", status_code=204)
def remove_action(action_id: PathId, session: SignedIn, db: Db) -> None:
    """Delete a safety action. This can be undone for 30 days."""
    records.delete_action(db, session.user_id, action_id)
