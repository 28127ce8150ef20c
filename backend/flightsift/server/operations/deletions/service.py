"""Delete, and list what can still be undone. Changes commit."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator

from sqlalchemy import Connection, select
from sqlalchemy.orm import Session

from flightsift.server.analysis.reanalysis import look_again
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.fleets.service import hand_down_protection
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import read_again
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.accounts.scoping import unconfined
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes import UNDO_WITHIN
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Paging, Rows
from flightsift.server.core.storage.database import get, in_batches, now
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.operations.deletions import rows
from flightsift.server.operations.deletions.extent import (
    Extent,
    among,
    counts_of,
    extent_of,
    ids_among,
)
from flightsift.server.operations.deletions.models import Deletion, Kind
from flightsift.server.operations.references import KEY_COLUMNS, references_in
from flightsift.server.tables import metadata
from flightsift.wording import things

# These kinds reveal no flight's day, so any member of a de-identified fleet may delete and
# restore them.
_TELL_NO_DAY = (Kind.INDICATOR, Kind.ACTION, Kind.WEATHER, Kind.AREA)


def delete(db: Session, user_id: int, kind: Kind, subject_id: int) -> Deletion:
    """Delete a file, a flight, an aircraft or a fleet, so that it can be restored, and commit."""
    take_turn(db)
    lock(db, extent_of(db, kind, subject_id))
    extent = extent_of(db, kind, subject_id)  # with whatever arrived meanwhile
    with unconfined(db):
        deletion = begin(db, user_id, extent, counts_of(db, extent))
        look_again(db, sorted(extent.flights))
        staying = _leave_out(db, deletion, extent)
        for fleet in (get(db, Fleet, fleet_id) for fleet_id in extent.fleets):
            if fleet.deidentified:
                hand_down_protection(db, fleet)
                for earlier in db.scalars(select(Deletion)):
                    earlier.protected |= fleet.id in earlier.fleet_ids
        orphans = ids_among(db, Upload.id, Upload.duplicate_of_id, extent.uploads) - extent.uploads
        staying |= _leave_out_of_copies(db, deletion, extent)
        owners = select(StoredRecording.upload_id).join(Flight).join(Copy)
        owners = owners.where(StoredRecording.joined)
        losing_a_part = {row[0] for row in among(db, owners, Copy.upload_id, extent.uploads)}
        take_out(db, deletion, extent)
        follow_flights(db, staying)
        for upload_id in sorted(losing_a_part - extent.uploads):
            jobs.enqueue(db, JobKind.IMPORT, upload_id)
        for upload_id in sorted(staying):
            jobs.restart(db, JobKind.IMPORT, upload_id)
        read_again(db, [get(db, Upload, upload_id) for upload_id in sorted(orphans)])
        db.commit()
    return deletion


def lock(db: Session, extent: Extent) -> None:
    """Lock a deletion's fleets, aircraft and uploads against imports.

    An update does that on either database.
    """
    for name in ("fleets", "aircraft", "uploads"):
        table = metadata.tables[name]
        for some in in_batches(sorted(getattr(extent, name))):
            chosen = table.c.id.in_(some)
            db.connection().execute(table.update().where(chosen).values(id=table.c.id))
            db.connection().execute(select(table.c.id).where(chosen).with_for_update())


def begin(db: Session, user_id: int, extent: Extent, counts: dict[str, int]) -> Deletion:
    """Add the row that records a deletion, and note the deletion for the audit log."""
    deletion = Deletion(
        kind=extent.kind,
        subject_id=extent.subject_id,
        label=extent.label,
        counts=counts,
        fleet_ids=sorted(extent.in_fleets),
        protected=extent.kind not in _TELL_NO_DAY
        and any(get(db, Fleet, fleet_id).deidentified for fleet_id in extent.in_fleets),
        simulated=extent.simulated,
        user_id=user_id,
    )
    db.add(deletion)
    db.flush()
    facts = [*things(counts), f"kept as deletion {deletion.id}"]
    audit.add_facts(db, f"deletion {deletion.id}: {json.dumps(counts)}", facts)
    return deletion


def _leave_out(db: Session, deletion: Deletion, extent: Extent) -> set[int]:
    """Mark the deleted flights as left out of the recordings that stay. Return their upload ids."""
    query = select(Flight.recording_id, Flight.start_s, Flight.end_s, StoredRecording.upload_id)
    stretches, uploads = defaultdict(list), set()
    for row in among(db, query.join(StoredRecording), Flight.id, extent.flights):
        if row.upload_id not in extent.uploads:
            stretches[row.recording_id].append([row.start_s, row.end_s])
            uploads.add(row.upload_id)
    for recording_id, its in stretches.items():
        recording = get(db, StoredRecording, recording_id)
        recording.left_out = [*(recording.left_out or ()), *its]
        deletion.blobs = [*deletion.blobs, recording.blob_key]
    deletion.undoing = {"left_out": list(stretches.items())}
    return uploads


def _leave_out_of_copies(db: Session, deletion: Deletion, extent: Extent) -> set[int]:
    """Mark the deleted flights as left out of the copies that stay. Return their upload ids."""
    stretches = defaultdict[int, list[list[float]]](list)
    copies = select(Copy.upload_id, Copy.stretches)
    for upload_id, its in among(db, copies, Copy.flight_id, extent.flights):
        if upload_id not in extent.uploads:
            stretches[upload_id] += its
    for upload_id, its in stretches.items():
        upload = get(db, Upload, upload_id)
        upload.left_out = [*(upload.left_out or ()), *its]
    deletion.undoing = deletion.undoing | {"left_out_of_copies": list(stretches.items())}
    return set(stretches)


def take_out(db: Session, deletion: Deletion, extent: Extent) -> None:
    """Move an extent's rows into a deletion, note their blobs, and cancel their jobs."""
    db.flush()
    for name in ("flights", "uploads", "aircraft", "fleets"):
        rows.take_out(db, deletion.id, metadata.tables[name], getattr(extent, name))
    deletion.blobs = sorted({*deletion.blobs, *_blob_keys(db, deletion.id)})
    jobs.cancel_orphans(db)


def _blob_keys(db: Session, deletion_id: int) -> Iterator[str]:
    for column in KEY_COLUMNS:
        for row in rows.taken(db, deletion_id, column.class_.__tablename__):
            for reference in references_in(column, row["id"], row[column.key] or {}):
                yield from reference.blobs


def held_for_undoing(connection: Connection, but: Collection[int] = ()) -> set[str]:
    """Return the blob keys that deleted rows refer to, except for the deletions in `but`.

    Some of the blobs may be gone.
    """
    held = connection.scalars(select(Deletion.blobs).where(Deletion.id.not_in(but)))
    return {key for keys in held for key in keys}


def _undoable(db: Session) -> list[Deletion]:
    """Return the deletions that the user may see and undo, the latest first.

    A deleted fleet has no members, so among users who are limited to some fleets only its deleter
    may see it.
    """
    access = access_of(db)
    standing = set(db.connection().scalars(select(Fleet.id)))

    def is_visible(deletion: Deletion) -> bool:
        own, fleet_ids = deletion.user_id == access.user_id, set(deletion.fleet_ids)
        if deletion.kind == Kind.ROSTER and access.role != Role.GATEKEEPER:
            return False
        if deletion.kind in _TELL_NO_DAY:
            # An area that was for every fleet names none.
            return access.member_of is None or (bool(fleet_ids) and fleet_ids <= access.member_of)
        if not fleet_ids:
            return own or access.unlimited
        gone = fleet_ids - standing
        if gone and deletion.protected and access.role != Role.GATEKEEPER:
            return False
        return all(map(access.identifies, fleet_ids - gone if own else fleet_ids))

    recent = select(Deletion).where(Deletion.deleted_at > now() - UNDO_WITHIN)
    return list(filter(is_visible, db.scalars(recent.order_by(Deletion.id.desc())).all()))


def list_deletions(db: Session, paging: Paging) -> Rows[Deletion]:
    """Return a page of the deletions that the user may undo, the latest first."""
    found = _undoable(db)
    page = found[paging.offset : paging.offset + paging.limit]
    access_of(db).revealed.update(i for each in page if each.protected for i in each.fleet_ids)
    return Rows(page, len(found), paging.limit, paging.offset)


def get_deletion(db: Session, deletion_id: int) -> Deletion:
    """Return a deletion that the user may undo, or raise NotFoundError."""
    if found := next((each for each in _undoable(db) if each.id == deletion_id), None):
        return found
    raise NotFoundError(f"There is no deletion {deletion_id} that can be undone.")
