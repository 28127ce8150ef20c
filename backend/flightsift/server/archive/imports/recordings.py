"""Store the recordings of one upload: those that are new, under their aircraft."""

from collections.abc import Sequence, Set
from dataclasses import replace
from datetime import timedelta
from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.pipeline import files
from flightsift.pipeline.files import Original, Outcome, UploadStatus
from flightsift.recording import Recording
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.imports import replacement, rows
from flightsift.server.archive.imports.duplicates import find_twin
from flightsift.server.archive.imports.routing import NOT_THEIRS, Route, route_of
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.protection.service import hold, hold_after_move
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.accounts.models import Membership
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import now

_READ_AT_ONCE = timedelta(days=1)


def stored_recordings(db: Session, upload: Upload) -> Sequence[StoredRecording]:
    query = select(StoredRecording).where(StoredRecording.upload_id == upload.id)
    return db.scalars(query.order_by(StoredRecording.id)).all()


def store_recordings(
    db: Session,
    blobs: Blobs,
    upload: Upload,
    recordings: Sequence[Recording],
    mapping: StoredMapping | None,
    above: replacement.Dependents,
) -> Outcome:
    """Write every blob first, and then the rows, so that the database is held only briefly."""
    stored, cycles = stored_recordings(db, upload), files.by_fingerprint(recordings)
    of_upload = select(Flight).where(Flight.recording_id.in_([each.id for each in stored]))
    before = db.scalars(of_upload.order_by(Flight.id)).all() if stored else []
    routes = {key: route_of(db, upload, each, mapping, before) for key, each in cycles.items()}
    if not all(route.allowed for route in routes.values()):
        return Outcome(UploadStatus.REJECTED, NOT_THEIRS)

    def twin_of(fingerprint: str, flight: segmentation.Flight) -> Original | None:
        # Of two files that are stored already, the earlier stays the original.
        recording, route = cycles[fingerprint], routes[fingerprint]
        twin = find_twin(db, blobs, recording, flight, route.tail, upload.id, bool(stored))
        return _as_original(db, twin.recording.upload, route) if twin else None

    outcomes, readings = {}, []
    same_file = None if stored else _read_otherwise(db, upload, cycles.keys())
    for fingerprint, recording in cycles.items():
        outcomes[fingerprint] = outcome = _as_duplicate(
            db, upload, fingerprint, routes[fingerprint], same_file
        ) or files.new_flights(
            recording, partial(twin_of, fingerprint), current_airports(db, blobs)
        )
        if outcome.flights:
            readings.append(rows.write_blobs(blobs, recording, fingerprint, outcome.flights))
    # A ground run has no flight, and still tells the day.
    homes = [route.fleet.id for route in routes.values() if route.fleet and not stored]
    upload.fleet_id = next(iter(homes), upload.fleet_id)
    fleet_ids = {each.aircraft.fleet_id for each in before if readings}
    for old, new in replacement.pair_recordings(stored, readings) if readings else ():
        if new is None:
            assert old
            replacement.remove_rows(db, old, above)
            continue
        fingerprint = new.recording["fingerprint"]
        if old and old.left_out:
            outcomes[fingerprint] = _without_deleted(old, new, outcomes[fingerprint])
        aircraft = routes[fingerprint].take(db)
        new.recording["tail"] = routes[fingerprint].tail
        for source in {each.aircraft for each in before}:
            hold_after_move(source, aircraft)
        if old and old.started_at != new.recording["started_at"]:
            hold(aircraft)  # a slip in a mapping can make it seem past retention
        if old is None and now() - upload.created_at > _READ_AT_ONCE:
            hold(aircraft)  # it has spent a new file's days of grace waiting, as for a mapping
        if old is None and not rows.add_rows(db, new, upload.id, aircraft.id):
            # Another worker got there first.
            late = _as_duplicate(db, upload, fingerprint, routes[fingerprint])
            outcomes[fingerprint] = late or outcomes[fingerprint]
            continue
        if old and not replacement.keep_if_unchanged(db, old, new, aircraft.id):
            replacement.replace_rows(db, old, new, aircraft.id, above)
        upload.fleet_id = aircraft.fleet_id
        fleet_ids.add(aircraft.fleet_id)
    for fleet_id in sorted(fleet_ids):
        fleets.request_analysis(db, fleet_id)
    # An officer who moves the aircraft meanwhile asks for the same job, so one waits for the other.
    follow_flights(db, [upload.id])
    for fleet_id in sorted(fleet_ids - {upload.fleet_id}):
        jobs.enqueue(db, JobKind.TIDY, fleet_id)
    return files.of_whole_file(list(outcomes.values()))


def withdraw_flights(
    db: Session, upload: Upload, outcome: Outcome, above: replacement.Dependents
) -> bool:
    """Take out the flights of a file that now gives none of its own, and say whether that was done.

    That takes an officer's new mapping or date order, or another upload of the very same bytes.
    What a new release reads differently is not trusted to remove a flight.
    """
    if outcome.status not in (UploadStatus.DUPLICATE, UploadStatus.NO_FLIGHT):
        return False
    original = db.get(Upload, outcome.original.upload_id) if outcome.original else None
    asked = upload.status == UploadStatus.WAITING
    stored = stored_recordings(db, upload)
    if not (stored and (asked or (original and original.sha256 == upload.sha256))):
        return False
    its = select(Flight).where(Flight.recording_id.in_([each.id for each in stored]))
    fleet_ids = {flight.aircraft.fleet_id for flight in db.scalars(its)}
    if original and not replacement.fold_into(db, upload, original, stored, above):
        return False
    for recording in stored:
        replacement.remove_rows(db, recording, above)
    for fleet_id in sorted(fleet_ids):
        fleets.request_analysis(db, fleet_id)
        if original:
            jobs.enqueue(db, JobKind.TIDY, fleet_id)
    return True


def _without_deleted(stored: StoredRecording, reading: rows.Prepared, outcome: Outcome) -> Outcome:
    reading.flights[:] = [f for f in reading.flights if not replacement.was_deleted(stored, f)]
    left = [f for f in outcome.flights if not replacement.was_deleted(stored, f)]
    return replace(
        outcome, flights=left, remarks=[*outcome.remarks, "deleted flights stay deleted"]
    )


def _read_otherwise(db: Session, upload: Upload, fingerprints: Set[str]) -> Upload | None:
    """Return an earlier upload of the same bytes that was read into other samples than these.

    That happens if it has another mapping, or is past retention and was read by an older reader.
    """
    query = select(Upload, StoredRecording.fingerprint).join(StoredRecording).join(Flight)
    query = query.where(Upload.sha256 == upload.sha256, ~Flight.no_longer_found)
    found = db.execute(query.order_by(Upload.id)).all()
    return found[0][0] if found and fingerprints.isdisjoint(row[1] for row in found) else None


def _as_duplicate(
    db: Session, upload: Upload, fingerprint: str, route: Route, same_file: Upload | None = None
) -> Outcome | None:
    """Return the outcome of a recording that another upload holds, or that is of `same_file`."""
    others = select(Upload).join(StoredRecording).where(Upload.id != upload.id)
    original = db.scalar(others.where(StoredRecording.fingerprint == fingerprint)) or same_file
    return files.duplicate_of(_as_original(db, original, route)) if original else None


def _as_original(db: Session, original: Upload, route: Route) -> Original:
    """A message names the file only if all who may read it may see that file too."""
    fleet = db.get(Fleet, original.fleet_id or 0)
    divided = (fleet and fleet.deidentified) or db.scalar(select(Membership.user_id).limit(1))
    apart = divided and fleet != route.fleet
    return Original("a file of another fleet" if apart else original.name, original.id)
