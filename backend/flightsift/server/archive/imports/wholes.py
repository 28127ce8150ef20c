"""Store a flight that several files hold: under the fullest, in the place of the rows that it had.

The caller holds the lock on importing, and commits.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flightsift.pipeline.copies import salted
from flightsift.pipeline.files import UploadStatus
from flightsift.segmentation.likeness import Piece
from flightsift.server.archive.aircraft.service import follow_flights
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording
from flightsift.server.archive.imports import replacement, rows
from flightsift.server.archive.imports.copies import Group, Origin
from flightsift.server.archive.imports.routing import Route, is_unclaimed
from flightsift.server.archive.protection.service import hold_after_move
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs


@dataclass(frozen=True)
class Ready:
    """A group whose blobs are written. With nothing `prepared`, it is stored as it should be."""

    group: Group
    origins: list[Origin]
    prepared: rows.Prepared | None

    @property
    def owner(self) -> Upload:
        return self.origins[0].upload


def prepare(
    db: Session, blobs: Blobs, group: Group, origins: dict[Piece, Origin], reading: Upload
) -> Ready:
    """Write the samples of a flight that several files hold, and return its unsaved rows.

    Nothing is written if the flight is already stored as it should be, under another file than the
    one now `reading`.
    """
    whole = group.whole
    own = [origins[piece] for piece in whole.pieces]
    owner, fingerprint, joined = own[0].upload, whole.fingerprint, whole.is_joined
    holder = db.scalar(select(StoredRecording).where(StoredRecording.fingerprint == fingerprint))
    if not joined and (holder.upload is not owner if holder else owner is not reading):
        # Only a file's own job may give its cycles new rows, since only it sees all their flights.
        fingerprint, joined = salted(fingerprint, whole.fullest.span), True
    stored = sorted(group.stored, key=lambda flight: flight.start_s)
    as_it_is = all(
        f.recording.fingerprint == fingerprint and f.recording.upload is owner for f in stored
    )
    as_it_is = as_it_is and len(stored) == len(whole.flights)
    if owner is not reading and as_it_is and not _better_home(group, own):
        return Ready(group, own, None)
    prepared = rows.write_blobs(blobs, whole.recording, fingerprint, whole.flights)
    prepared.recording.update(joined=joined, tail=whole.recording.tail)
    return Ready(group, own, prepared)


def store(db: Session, ready: Ready, reading: Upload, above: replacement.Dependents) -> set[int]:
    """Store a flight that several files hold, in place of the rows that stood for it. Return the
    ids of the fleets whose flights changed.
    """
    old, prepared = sorted(ready.group.stored, key=lambda flight: flight.id), ready.prepared
    were = {flight.recording for flight in old}
    uploads = {origin.upload for origin in ready.origins} | {each.upload for each in were}
    sources, changed = {flight.aircraft for flight in old}, False
    aircraft = _aircraft_of(db, ready) if prepared else old[0].aircraft
    if prepared is None:
        recording = old[0].recording
    else:
        recording = _recording(db, prepared, ready.owner)
        in_place = were == {recording}
        if not (in_place and replacement.keep_if_unchanged(recording, old, prepared, aircraft.id)):
            for flight in old:
                replacement.shift(db, flight, recording, ready.group.stored[flight], above)
            replacement.replace_rows(db, recording, old, prepared, aircraft.id, above)
            changed = True
    db.flush()
    spans = [(flight.start_s, flight.end_s) for flight in ready.group.whole.flights]
    its = db.scalars(
        select(Flight).where(Flight.recording_id == recording.id, ~Flight.no_longer_found)
    )
    flights = [each for each in its if each in old or (each.start_s, each.end_s) in spans]
    _link(db, flights, ready)
    if not changed:
        return set()
    for each in were - {recording}:
        replacement.remove_if_empty(db, each)
    for source in sources:
        hold_after_move(source, aircraft)
        if source.fleet.deidentified != aircraft.fleet.deidentified:
            jobs.enqueue(db, JobKind.REEXAMINE_CLOSE_PASSES, aircraft.fleet_id)
        if source.fleet is not aircraft.fleet:
            jobs.enqueue(db, JobKind.TIDY, source.fleet_id)
    _follow(db, uploads, ready.owner, reading)
    return {each.fleet_id for each in (*sources, aircraft)}


class _Standing(NamedTuple):
    """How good a home an aircraft is for a flight. The earlier fields count for more."""

    chosen_by_officer: bool
    deidentified: bool
    claimed: bool
    has_tail: bool
    # Of two equals, a claimed flight stays where it is, and an unclaimed one follows its file.
    wins_a_tie: bool


def _rank_of_stored(flight: Flight) -> _Standing:
    aircraft, chosen = flight.aircraft, "aircraft" in flight.corrected
    claimed = not is_unclaimed(aircraft)
    return _Standing(
        chosen, aircraft.fleet.deidentified, claimed, bool(aircraft.system_id), wins_a_tie=claimed
    )


def _rank_of_route(route: Route) -> _Standing:
    guarded, claimed = bool(route.fleet and route.fleet.deidentified), not route.is_unclaimed
    return _Standing(False, guarded, claimed, bool(route.tail), wins_a_tie=not claimed)


def _better_home(group: Group, origins: Sequence[Origin]) -> Route | None:
    """Return the route of one of a flight's files, if the flight would be better protected or
    better identified there than where it is.

    A flight that nobody has claimed goes with its fullest file.
    """
    routes = [each.route for each in origins if each.route.allowed] or [origins[0].route] * (
        not group.stored
    )
    best, stored = (
        max(routes, key=_rank_of_route, default=None),
        max(group.stored, key=_rank_of_stored, default=None),
    )
    if (
        best
        and stored
        and (best.known is stored.aircraft or _rank_of_stored(stored) > _rank_of_route(best))
    ):
        return None
    return best


def _aircraft_of(db: Session, ready: Ready) -> Aircraft:
    route = _better_home(ready.group, ready.origins)
    return route.take(db) if route else max(ready.group.stored, key=_rank_of_stored).aircraft


def _recording(db: Session, prepared: rows.Prepared, owner: Upload) -> StoredRecording:
    same = select(StoredRecording).where(
        StoredRecording.fingerprint == prepared.recording["fingerprint"]
    )
    recording = db.scalar(same) or StoredRecording(**prepared.recording)
    recording.upload = owner
    db.add(recording)
    db.flush()
    return recording


def _link(db: Session, flights: Sequence[Flight], ready: Ready) -> None:
    """Record where in each file these flights lie. The record of a file that could not be read this
    time is kept.
    """
    stretches = defaultdict(list)
    for piece, origin in zip(ready.group.whole.pieces, ready.origins, strict=True):
        if origin.cycle is not None:
            stretches[origin.upload.id].append(
                [origin.cycle, piece.flight.start_s, piece.flight.end_s]
            )
    for flight in flights:
        for upload_id, its in stretches.items():
            db.merge(Copy(flight_id=flight.id, upload_id=upload_id, stretches=its))


def _follow(db: Session, uploads: set[Upload], owner: Upload, reading: Upload) -> None:
    """Mark the files that have no flight left as copies of the `owner`, and have the other files
    read again so that their status is right.
    """
    if owner is not reading and owner.status == UploadStatus.DUPLICATE:
        owner.status = UploadStatus.IMPORTED
    owner.duplicate_of_id = None
    for upload in sorted(uploads, key=lambda each: each.id):
        if not db.scalar(
            select(StoredRecording.id).where(StoredRecording.upload_id == upload.id).limit(1)
        ):
            upload.duplicate_of_id = owner.id
            copies = update(Upload).where(Upload.duplicate_of_id == upload.id)
            db.execute(copies.values(duplicate_of_id=owner.id))
        if upload is not reading:
            jobs.enqueue(db, JobKind.IMPORT, upload.id)
    follow_flights(db, [owner.id])
