"""Bring back what was deleted, into a store that has changed since."""

from collections import Counter
from functools import partial

from sqlalchemy import delete, or_, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from flightsift.pipeline.files import UploadStatus
from flightsift.server.analysis.hooks import HOOKS
from flightsift.server.analysis.reanalysis import look_again
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.fleets.models import Aircraft, AircraftKey, Fleet, FleetKey
from flightsift.server.archive.fleets.service import free_name
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.protection.service import ask_to_expose, hold, hold_and_ask
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import read_again
from flightsift.server.core.accounts.scoping import unconfined
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get, in_batches
from flightsift.server.operations import retention
from flightsift.server.operations.deletions import records, rows
from flightsift.server.operations.deletions.extent import among, check_may_change
from flightsift.server.operations.deletions.merges import follow_merges, separate
from flightsift.server.operations.deletions.models import Deletion, Kind
from flightsift.server.operations.deletions.tidying import make_way
from flightsift.wording import things


def undo(db: Session, blobs: Blobs, deletion: Deletion) -> None:
    """Restore all of a deletion under its old ids, or nothing, and commit."""
    take_turn(db)
    changed = deletion.undoing
    if deletion.kind == Kind.MERGE:
        if not db.connection().scalar(select(Aircraft.id).where(Aircraft.id == changed["into_id"])):
            raise FlightsiftError("The other aircraft has gone since. Bring that back first.")
        check_may_change(db, [get(db, Aircraft, changed["into_id"]).fleet_id])
    with unconfined(db):
        _claim(db, deletion)
        db.execute(delete(AircraftKey).where(AircraftKey.key.in_(changed.get("keys", []))))
        try:
            rows.put_back(db, deletion.id, partial(_adapt, db, blobs))
        except IntegrityError:
            raise FlightsiftError(
                "Something newer has taken its place. Try again, or delete that first."
            ) from None
        if deletion.kind == Kind.MERGE:
            separate(db, deletion)
        if deletion.kind == Kind.AIRCRAFT:  # its fleet's period may have been set meanwhile
            hold(get(db, Aircraft, deletion.subject_id))
        _take_up_flights(db, blobs, deletion)
        _read_with_newer_mappings(db, deletion)
        _meet_their_copies(db, deletion)
        what = "a merge" if deletion.kind == Kind.MERGE else "brought back"
        audit.add_facts(db, deletion.kind, [what, *things(deletion.counts)])
        records.take_up(db, deletion)
        db.execute(delete(Deletion).where(Deletion.id == deletion.id))
        db.commit()


def _claim(db: Session, deletion: Deletion) -> None:
    """Lock the deletion against a second click, and against its expiry."""
    held = update(Deletion).where(Deletion.id == deletion.id).values(kind=deletion.kind)
    if db.scalar(held.returning(Deletion.id)) is None:
        raise NotFoundError(f"There is no deletion {deletion.id} that can be undone.")


def _adapt(db: Session, blobs: Blobs, table: str, row: rows.Values) -> None:
    """Adapt a row that is being restored to what has changed since its deletion.

    If new files have made a fleet or an aircraft again, it keeps those files, and the old one
    returns beside it. Work that was waiting is queued again.
    """
    follow_merges(db, table, row)
    if table in ("fleets", "aircraft"):
        make_way(db, table, row["key"])
        keyed = (Fleet, FleetKey) if table == "fleets" else (Aircraft, AircraftKey)
        if any(db.scalar(select(each.key).where(each.key == row["key"])) for each in keyed):
            row["key"] += f" #{row['id']}"
    if table == "fleets":
        row["name"] = free_name(db, row["name"], row["simulated"])
    elif table == "recordings":
        if _is_stored_again(db, row):
            raise FlightsiftError(
                "Its recording has been uploaded again since. To bring back its verdicts, delete "
                "the newer file first."
            )
    elif table == "uploads":
        if row["blob_key"] and not blobs.exists(row["blob_key"]):  # retention took a copy of it
            row["blob_key"] = None
        if row["status"] == UploadStatus.WAITING:
            jobs.enqueue(db, JobKind.IMPORT, row["id"])
    elif table == "baselines" and row["finished_at"] is None:
        jobs.enqueue(db, JobKind.TRAIN, row["id"])
    for hooks in list(HOOKS.values()):
        hooks.on_restored(db, table, row)


def _is_stored_again(db: Session, recording: rows.Values) -> bool:
    """Whether another upload holds a deleted recording: as the same samples, or the same bytes."""
    digest = db.scalar(select(Upload.sha256).where(Upload.id == recording["upload_id"]))
    copies = select(Upload.id).where(Upload.sha256 == digest, Upload.id != recording["upload_id"])
    flown = select(Flight.recording_id).where(~Flight.no_longer_found)
    same = or_(
        StoredRecording.fingerprint == recording["fingerprint"],
        StoredRecording.upload_id.in_(copies) & StoredRecording.id.in_(flown),
    )
    return db.scalar(select(StoredRecording.id).where(same).limit(1)) is not None


def _read_with_newer_mappings(db: Session, deletion: Deletion) -> None:
    """Have the restored files read again, if their mapping has changed since the deletion."""
    ids = [row["id"] for row in rows.taken(db, deletion.id, "uploads")]
    newer = select(StoredMapping.id).where(StoredMapping.changed_at > deletion.deleted_at)
    for some in in_batches(ids):
        stale = select(Upload).where(Upload.id.in_(some), Upload.mapping_id.in_(newer))
        read_again(db, db.scalars(stale.order_by(Upload.id)).all())


def _meet_their_copies(db: Session, deletion: Deletion) -> None:
    """Have restored files read again, if they were parts of a flight or a copy may have come."""
    ids = {row["upload_id"] for row in rows.taken(db, deletion.id, "copies")}
    if db.scalar(select(Upload.id).where(Upload.created_at > deletion.deleted_at).limit(1)):
        flown = [row["id"] for row in rows.taken(db, deletion.id, "flights")]
        files = select(StoredRecording.upload_id).join(Flight)
        ids |= {row[0] for row in among(db, files, Flight.id, flown)}
    for upload_id in sorted(ids):
        jobs.enqueue(db, JobKind.IMPORT, upload_id)


def _take_up_flights(db: Session, blobs: Blobs, deletion: Deletion) -> None:
    for recording_id, stretches in deletion.undoing.get("left_out", ()):
        recording = get(db, StoredRecording, recording_id)
        recording.left_out = [s for s in recording.left_out or () if s not in stretches] or None
        if recording.blob_key not in deletion.blobs:  # it has been read otherwise since
            read_again(db, [recording.upload])
    for upload_id, stretches in deletion.undoing.get("left_out_of_copies", ()):
        if upload := db.get(Upload, upload_id):
            upload.left_out = [s for s in upload.left_out or () if s not in stretches] or None
    ids = [row["id"] for row in rows.taken(db, deletion.id, "flights")]
    exposed: Counter[Fleet] = Counter()
    for some in in_batches(ids):
        flights = db.scalars(select(Flight).where(Flight.id.in_(some))).all()
        # Their aircraft may have gone to another fleet meanwhile.
        homes = (flight.aircraft.fleet for flight in flights if deletion.protected)
        exposed.update(f for f in homes if not (f.deidentified or f.id in deletion.fleet_ids))
        for aircraft in {flight.aircraft for flight in flights}:
            if aircraft.fleet_id not in deletion.fleet_ids:
                hold_and_ask(db, aircraft, Flight.id.in_(some) & (Aircraft.id == aircraft.id))
        follow_flights(db, {flight.recording.upload_id for flight in flights})
        for flight in flights:
            if not (flight.purged or blobs.exists(flight.recording.blob_key)):
                retention.remove_samples(db, blobs, flight.aircraft.fleet, [flight.recording_id])
    for fleet, number in exposed.items():
        ask_to_expose(db, fleet, number)
    look_again(db, ids)
