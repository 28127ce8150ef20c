"""Store the recordings of one upload: those that are new, under their aircraft."""

from collections.abc import Sequence, Set
from dataclasses import replace
from datetime import timedelta
from functools import partial

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.pipeline import files
from flightsift.pipeline.files import Original, Outcome, UploadStatus
from flightsift.recording import Recording
from flightsift.recording.questions import Topic
from flightsift.segmentation.flights import why_no_flight
from flightsift.segmentation.likeness import Piece
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording
from flightsift.server.archive.imports import replacement, rows, wholes
from flightsift.server.archive.imports.copies import Search
from flightsift.server.archive.imports.routing import NOT_THEIRS, Route, question_of_type, route_of
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.protection.service import hold, hold_after_move
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.accounts.models import Membership
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.flags import set_flag

_READ_AT_ONCE = timedelta(days=1)
# The flag whose lock lets one worker at a time add flights, so that two copies meet.
_IMPORTING = "importing"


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
    stored = stored_recordings(db, upload)
    before = _flights_of(db, stored)
    for recording in recordings if not before or Topic.AIRCRAFT in upload.said else ():
        if question := question_of_type(db, upload, recording):
            home = route_of(db, upload, recording, mapping, [])
            if home.allowed:
                upload.fleet_id = home.fleet.id if home.fleet else upload.fleet_id
                waits = "it is not analysed until its question is answered"
                return Outcome(UploadStatus.NEEDS_ANSWER, waits, questions=[question])
    cycles = files.by_fingerprint(recordings)
    routes = {key: route_of(db, upload, each, mapping, before) for key, each in cycles.items()}
    if not all(route.allowed for route in routes.values()):
        return Outcome(UploadStatus.REJECTED, NOT_THEIRS)
    search, outcomes, repeats = Search(db, blobs, upload), dict[str, Outcome](), list[Piece]()
    same_file, pieces = None if stored else _read_otherwise(db, upload, cycles.keys()), {}
    for key, recording in cycles.items():
        same = _same_samples(db, upload, key)
        if original := same.upload if same else same_file:
            outcomes[key] = files.duplicate_of(_as_original(db, original, routes[key]))
            told = replace(recording, tail=routes[key].tail)
            if same and files.tells_more(told, same.started_at, same.tail):
                repeats += search.pieces(upload, recording, key, mapping)
        elif found := search.pieces(upload, recording, key, mapping):
            pieces[key] = [piece for piece in found if not _is_left_out(upload, piece)]
            outcomes[key] = Outcome(UploadStatus.NO_FLIGHT, "its flights have been deleted")
        else:
            outcomes[key] = Outcome(UploadStatus.NO_FLIGHT, why_no_flight(recording))
    wanted = [p for some in pieces.values() for p in some if not _was_deleted(stored, p)]
    groups = search.groups([*wanted, *repeats], before)
    of_pieces = search.elsewhere | {
        piece: each.whole for each in groups for piece in each.whole.pieces
    }
    # A cycle keeps its row for the flights of which it has the fullest copy.
    leading = {each.whole.fingerprint for each in groups}
    readings = [
        rows.write_blobs(blobs, cycles[key], key, alone)
        for key, some in pieces.items()
        if (alone := [piece.flight for piece in some if piece not in of_pieces]) or key in leading
    ]
    ready = [wholes.prepare(db, blobs, each, search.origins, upload) for each in groups]
    was = [(flight.id, flight.recording_id) for flight in before]
    if pieces or repeats:
        set_flag(db, _IMPORTING, "")
        its = (
            select(Flight.id, Flight.recording_id)
            .join(StoredRecording)
            .filter_by(upload_id=upload.id)
        )
        if not search.is_current() or was != [
            tuple(row) for row in db.execute(its.order_by(Flight.id))
        ]:
            db.expire_all()  # the lock is held now, so the second time holds
            return store_recordings(db, blobs, upload, recordings, mapping, above)

    def file_of(route: Route, piece: Piece) -> Original | None:
        other = search.origins[piece].upload
        return None if other is upload else _as_original(db, other, route)

    for key, some in (each for each in pieces.items() if each[1]):
        outcomes[key] = files.outcome_of(
            cycles[key], some, of_pieces, partial(file_of, routes[key])
        )
    # A ground run has no flight, and still tells the day.
    homes = [route.fleet.id for route in routes.values() if route.fleet and not stored]
    upload.fleet_id = next(iter(homes), upload.fleet_id)
    grouped = {flight for each in groups for flight in each.stored}
    own = {each: [f for f in before if f.recording is each and f not in grouped] for each in stored}
    had_copies = _copies_of(db, upload, before)
    fleet_ids = {f.aircraft.fleet_id for some in own.values() for f in some if readings or groups}
    pairs = replacement.pair_recordings([each for each in stored if not each.joined], readings)
    pairs += [(each, None) for each in stored if each.joined]
    for old, new in pairs if readings or groups else ():
        if new is None:
            assert old
            replacement.remove_rows(db, old, own[old], above)
            continue
        fingerprint = new.recording["fingerprint"]
        if old and old.left_out:
            outcomes[fingerprint] = _without_deleted(old, new, outcomes[fingerprint])
        new.recording["tail"] = routes[fingerprint].tail
        if not (new.flights or (old and own[old])):
            for column, value in new.recording.items() if old else ():
                setattr(old, column, value)
            continue
        aircraft = routes[fingerprint].take(db)
        for source in {each.aircraft for each in before}:
            hold_after_move(source, aircraft)
        if old and old.started_at != new.recording["started_at"]:
            hold(aircraft)  # a slip in a mapping can make it seem past retention
        if old is None and now() - upload.created_at > _READ_AT_ONCE:
            hold(aircraft)  # it has spent a new file's days of grace waiting, as for a mapping
        if old is None:
            rows.add_rows(db, new, upload.id, aircraft.id)
        elif not replacement.keep_if_unchanged(old, own[old], new, aircraft.id):
            replacement.replace_rows(db, old, own[old], new, aircraft.id, above)
        upload.fleet_id = aircraft.fleet_id
        fleet_ids.add(aircraft.fleet_id)
    if pieces:
        db.execute(delete(Copy).where(Copy.upload_id == upload.id))
    for each in ready:
        fleet_ids |= wholes.store(db, each, upload, above)
    # Its former copies are flights of their own again, if it now holds something else.
    for upload_id in had_copies - {search.origins[piece].upload.id for piece in of_pieces}:
        jobs.enqueue(db, JobKind.IMPORT, upload_id)
    for fleet_id in sorted(fleet_ids):
        fleets.request_analysis(db, fleet_id)
    # An officer who moves the aircraft meanwhile asks for the same job, so one waits for the other.
    follow_flights(db, [upload.id])
    for fleet_id in sorted(fleet_ids - {upload.fleet_id}):
        jobs.enqueue(db, JobKind.TIDY, fleet_id)
    return files.of_whole_file([outcomes[key] for key in cycles])


def _flights_of(db: Session, stored: Sequence[StoredRecording]) -> Sequence[Flight]:
    query = select(Flight).where(Flight.recording_id.in_([each.id for each in stored]))
    return db.scalars(query.order_by(Flight.id)).all() if stored else []


def _copies_of(db: Session, upload: Upload, flights: Sequence[Flight]) -> set[int]:
    """Return the ids of the other files that hold these flights."""
    query = select(Copy.upload_id).where(Copy.flight_id.in_([each.id for each in flights]))
    return set(db.scalars(query)) - {upload.id} if flights else set()


def _is_left_out(upload: Upload, piece: Piece) -> bool:
    """Whether this is a file's copy of a flight that was deleted."""
    middle = piece.start.timestamp() + sum(piece.flight.airborne) / 2 if piece.start else 0
    return any(start <= middle <= end for start, end in upload.left_out or ())


def _was_deleted(stored: Sequence[StoredRecording], piece: Piece) -> bool:
    own = (each for each in stored if not each.joined and each.started_at == piece.start)
    return any(replacement.was_deleted(each, piece.flight) for each in own)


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
    fleet_ids = {flight.aircraft.fleet_id for flight in _flights_of(db, stored)}
    if original and not replacement.fold_into(db, upload, original, stored, above):
        return False
    for recording in stored:
        replacement.remove_rows(db, recording, _flights_of(db, [recording]), above)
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


def _same_samples(db: Session, upload: Upload, fingerprint: str) -> StoredRecording | None:
    others = select(StoredRecording).where(StoredRecording.upload_id != upload.id)
    return db.scalar(others.where(StoredRecording.fingerprint == fingerprint))


def _as_original(db: Session, original: Upload, route: Route) -> Original:
    """A message names the file only if all who may read it may see that file too."""
    fleet = db.get(Fleet, original.fleet_id or 0)
    divided = (fleet and fleet.deidentified) or db.scalar(select(Membership.user_id).limit(1))
    apart = divided and fleet != route.fleet
    return Original("a file of another fleet" if apart else original.name, original.id)
