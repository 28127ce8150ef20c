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
from flightsift.recording.questions import Question, Topic
from flightsift.segmentation.flights import why_no_flight
from flightsift.segmentation.likeness import Piece
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.fleets import service as fleets
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording
from flightsift.server.archive.imports import replacement, rows, wholes
from flightsift.server.archive.imports.copies import Search
from flightsift.server.archive.imports.routing import NOT_THEIRS, Route, route_of, set_apart_or_ask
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
    """Return an upload's stored recordings, in order."""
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
    """Store an upload's recordings and their flights, and return what became of the upload.

    Every blob is written first and the rows last, so that the database is held only briefly.
    """
    storing = _Storing(db, blobs, upload, above, stored_recordings(db, upload))
    if question := storing.question(recordings, mapping):
        waits = "it is not analysed until its question is answered"
        return Outcome(UploadStatus.NEEDS_ANSWER, waits, questions=[question])
    cycles = files.by_fingerprint(recordings)
    routes = {
        k: route_of(db, upload, each, mapping, storing.had(each)) for k, each in cycles.items()
    }
    if not all(route.allowed for route in routes.values()):
        return Outcome(UploadStatus.REJECTED, NOT_THEIRS)
    storing.find_pieces(cycles, routes, mapping)
    storing.write_blobs(cycles)
    if not storing.lock():
        db.expire_all()  # the lock is held now, so the second time holds
        return store_recordings(db, blobs, upload, recordings, mapping, above)
    storing.write_rows(cycles, routes)
    return files.of_whole_file([storing.outcomes[key] for key in cycles])


class _Storing:
    """The steps of storing one upload. Its power cycles are known by their fingerprints."""

    def __init__(
        self,
        db: Session,
        blobs: Blobs,
        upload: Upload,
        above: replacement.Dependents,
        stored: Sequence[StoredRecording],
    ) -> None:
        self.db, self.blobs, self.upload, self.above, self.stored = db, blobs, upload, above, stored
        self.before, self.search = _flights_of(db, stored), Search(db, blobs, upload)
        self.outcomes: dict[str, Outcome] = {}
        self.pieces: dict[str, list[Piece]] = {}
        # The flights of cycles whose very samples another file has, but with no date or no tail.
        self.repeats: list[Piece] = []

    def question(
        self, recordings: Sequence[Recording], mapping: StoredMapping | None
    ) -> Question | None:
        """Return the question, if any, that must be answered before the upload can be stored under
        an aircraft.
        """
        db, upload = self.db, self.upload
        for recording in recordings if not self.before or Topic.AIRCRAFT in upload.said else ():
            question = set_apart_or_ask(db, upload, recording)
            if question and (home := route_of(db, upload, recording, mapping, [])).allowed:
                upload.fleet_id = home.fleet.id if home.fleet else upload.fleet_id
                return question
        return None

    def had(self, recording: Recording) -> Sequence[Flight]:
        """Return the upload's stored flights whose aircraft a recording should stay with.

        Once a user has said which aircraft it is, only those that have its tail count.
        """
        if Topic.AIRCRAFT not in self.upload.said:
            return self.before
        return [f for f in self.before if f.recording.tail == (recording.tail or self.upload.tail)]

    def find_pieces(
        self, cycles: dict[str, Recording], routes: dict[str, Route], mapping: StoredMapping | None
    ) -> None:
        """Find the flights of each recording. A recording with none gets an outcome
        that says why.
        """
        db, upload = self.db, self.upload
        same_file = None if self.stored else _read_otherwise(db, upload, cycles.keys())
        for key, recording in cycles.items():
            same = _same_samples(db, upload, key)
            if original := same.upload if same else same_file:
                self.outcomes[key] = files.duplicate_of(_as_original(db, original, routes[key]))
                told = replace(recording, tail=routes[key].tail)
                if same and files.tells_more(told, same.started_at, same.tail):
                    self.repeats += self.search.pieces(upload, cycles, key, mapping)
            elif found := self.search.pieces(upload, cycles, key, mapping):
                self.pieces[key] = [piece for piece in found if not self.search.is_left_out(piece)]
                self.outcomes[key] = Outcome(
                    UploadStatus.NO_FLIGHT, "its flights have been deleted"
                )
            else:
                self.outcomes[key] = Outcome(UploadStatus.NO_FLIGHT, why_no_flight(recording))

    def write_blobs(self, cycles: dict[str, Recording]) -> None:
        """Find the flights' copies in other files, and write the samples to be stored.

        Those are of each merged flight, and of each recording that has flights of its own or the
        fullest copy of one.
        """
        search, found = self.search, [p for some in self.pieces.values() for p in some]
        wanted = [piece for piece in found if not _was_deleted(self.stored, piece)]
        self.groups = search.groups([*wanted, *self.repeats], self.before)
        self.wholes = search.elsewhere | {p: g.whole for g in self.groups for p in g.whole.pieces}
        leading = {each.whole.fingerprint for each in self.groups}
        self.readings = [
            rows.write_blobs(self.blobs, cycles[key], key, alone)
            for key, some in self.pieces.items()
            if (alone := [p.flight for p in some if p not in self.wholes]) or key in leading
        ]
        self.ready = [
            wholes.prepare(self.db, self.blobs, each, search.origins, self.upload)
            for each in self.groups
        ]

    def lock(self) -> bool:
        """Take the lock on importing, and return whether what was found before taking it still
        holds.
        """
        if not (self.pieces or self.repeats):
            return True
        was = [(flight.id, flight.recording_id) for flight in self.before]
        set_flag(self.db, _IMPORTING, "")
        its = select(Flight.id, Flight.recording_id).join(StoredRecording).order_by(Flight.id)
        found = self.db.execute(its.where(StoredRecording.upload_id == self.upload.id))
        return was == [tuple(row) for row in found] and self.search.is_current()

    def write_rows(self, cycles: dict[str, Recording], routes: dict[str, Route]) -> None:
        db, upload = self.db, self.upload
        for key, some in self.pieces.items():
            if some:
                file_of = partial(self._file_of, routes[key])
                self.outcomes[key] = files.outcome_of(cycles[key], some, self.wholes, file_of)
        # A ground run has no flight, and still tells the day.
        homes = [route.fleet.id for route in routes.values() if route.fleet and not self.stored]
        upload.fleet_id = next(iter(homes), upload.fleet_id)
        had_copies = _copies_of(db, upload, self.before)
        fleet_ids = self._write_own(routes) if self.readings or self.groups else set()
        if self.pieces:
            db.execute(delete(Copy).where(Copy.upload_id == upload.id))
        for each in self.ready:
            fleet_ids |= wholes.store(db, each, upload, self.above)
        # Its former copies are flights of their own again, if it now holds something else.
        for upload_id in had_copies - {self.search.origins[p].upload.id for p in self.wholes}:
            jobs.enqueue(db, JobKind.IMPORT, upload_id)
        for fleet_id in sorted(fleet_ids):
            fleets.request_analysis(db, fleet_id)
        # An officer who moves the aircraft meanwhile asks for the same job, so one waits.
        follow_flights(db, [upload.id])
        for fleet_id in sorted(fleet_ids - {upload.fleet_id}):
            jobs.enqueue(db, JobKind.TIDY, fleet_id)

    def _file_of(self, route: Route, piece: Piece) -> Original | None:
        other = self.search.origins[piece].upload
        return None if other is self.upload else _as_original(self.db, other, route)

    def _write_own(self, routes: dict[str, Route]) -> set[int]:
        """Store the flights that no other file holds, and return the ids of their fleets."""
        grouped = {flight for each in self.groups for flight in each.stored}
        alone = [flight for flight in self.before if flight not in grouped]
        fleet_ids = {flight.aircraft.fleet_id for flight in alone}
        own = {each: [f for f in alone if f.recording is each] for each in self.stored}
        pairs = replacement.pair_recordings([r for r in self.stored if not r.joined], self.readings)
        for old, new in [*pairs, *((each, None) for each in self.stored if each.joined)]:
            if new:
                route = routes[new.recording["fingerprint"]]
                fleet_ids |= self._write_cycle(old, own[old] if old else [], new, route)
            elif old:
                replacement.remove_rows(self.db, old, own[old], self.above)
        return fleet_ids

    def _write_cycle(
        self, old: StoredRecording | None, flights: list[Flight], new: rows.Prepared, route: Route
    ) -> set[int]:
        """Put a cycle's new reading in the place of the `old` one and its `flights`."""
        db, upload, key = self.db, self.upload, new.recording["fingerprint"]
        if old and old.left_out:
            self.outcomes[key] = _without_deleted(old, new, self.outcomes[key])
        new.recording["tail"] = route.tail
        if not (new.flights or flights):
            for column, value in new.recording.items() if old else ():
                setattr(old, column, value)
            return set()
        aircraft = route.take(db)
        for source in {each.aircraft for each in self.before}:
            hold_after_move(source, aircraft)
        if old and old.started_at != new.recording["started_at"]:
            hold(aircraft)  # a slip in a mapping can make it seem past retention
        if old is None and now() - upload.created_at > _READ_AT_ONCE:
            hold(aircraft)  # it has spent a new file's days of grace waiting, as for a mapping
        if old is None:
            rows.add_rows(db, new, upload.id, aircraft.id)
        elif not replacement.keep_if_unchanged(old, flights, new, aircraft.id):
            replacement.replace_rows(db, old, flights, new, aircraft.id, self.above)
        upload.fleet_id = aircraft.fleet_id
        return {aircraft.fleet_id}


def _flights_of(db: Session, stored: Sequence[StoredRecording]) -> Sequence[Flight]:
    query = select(Flight).where(Flight.recording_id.in_([each.id for each in stored]))
    return db.scalars(query.order_by(Flight.id)).all() if stored else []


def _copies_of(db: Session, upload: Upload, flights: Sequence[Flight]) -> set[int]:
    """Return the ids of the other files that hold these flights."""
    query = select(Copy.upload_id).where(Copy.flight_id.in_([each.id for each in flights]))
    return set(db.scalars(query)) - {upload.id} if flights else set()


def _was_deleted(stored: Sequence[StoredRecording], piece: Piece) -> bool:
    own = (each for each in stored if not each.joined and each.started_at == piece.start)
    return any(replacement.was_deleted(each, piece.flight) for each in own)


def withdraw_flights(
    db: Session, upload: Upload, outcome: Outcome, above: replacement.Dependents, parked: bool
) -> bool:
    """Remove the stored flights of a file that now yields none of its own, and return whether that
    was done.

    It is done only after an officer's new mapping or answer, if another upload has the very same
    bytes, or if the aircraft is seen to have stayed `parked` or taxiing. A new release that merely
    understands less of a file is not trusted to remove a flight.
    """
    if outcome.status not in (UploadStatus.DUPLICATE, UploadStatus.NO_FLIGHT):
        return False
    original = db.get(Upload, outcome.original.upload_id) if outcome.original else None
    asked = upload.status == UploadStatus.WAITING
    stored = stored_recordings(db, upload)
    if not (stored and (asked or parked or (original and original.sha256 == upload.sha256))):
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
    For a copy of a flight that is past retention, return that flight's file.
    """
    same_bytes = select(Upload.id).where(Upload.sha256 == upload.sha256)
    removed = select(StoredRecording).join(Flight).join(Copy).where(Flight.purged)
    if gone := db.scalar(removed.where(Copy.upload_id.in_(same_bytes)).limit(1)):
        return gone.upload
    query = select(Upload, StoredRecording.fingerprint).join(StoredRecording).join(Flight)
    query = query.where(Upload.sha256 == upload.sha256, ~Flight.no_longer_found)
    found = db.execute(query.order_by(Upload.id)).all()
    return found[0][0] if found and fingerprints.isdisjoint(row[1] for row in found) else None


def _same_samples(db: Session, upload: Upload, fingerprint: str) -> StoredRecording | None:
    others = select(StoredRecording).where(StoredRecording.upload_id != upload.id)
    return db.scalar(others.where(StoredRecording.fingerprint == fingerprint))


def _as_original(db: Session, original: Upload, route: Route) -> Original:
    """Return the earlier file that an upload repeats. It is named only if all who may read the
    message may see that file too.
    """
    fleet = db.get(Fleet, original.fleet_id or 0)
    divided = (fleet and fleet.deidentified) or db.scalar(select(Membership.user_id).limit(1))
    apart = divided and fleet != route.fleet
    return Original("a file of another fleet" if apart else original.name, original.id)
