"""Find the stored flights that a file holds copies or parts of, and work out each whole flight.

Nothing is changed here: see `wholes`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cache, partial
from typing import Any

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flightsift.formats import UnreadableFileError, interpret_all
from flightsift.formats.limits import MAX_DURATION_S
from flightsift.pipeline import copies, files
from flightsift.pipeline.copies import Whole
from flightsift.pipeline.fleets import tail_identity
from flightsift.recording import Recording
from flightsift.segmentation import find_flights, likeness
from flightsift.segmentation.flights import FINAL_STOP_S
from flightsift.segmentation.likeness import Piece
from flightsift.server.archive.airports.service import current_airports
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.archive.imports.routing import (
    Route,
    is_unclaimed,
    route_of,
    set_apart_or_ask,
)
from flightsift.server.archive.mappings.lookup import open_upload
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage import Blobs

_MOST_UNDATED = 20


@dataclass(frozen=True)
class Origin:
    """The file that a piece is in, and where that file alone would put it.

    `cycle` is the number of its power cycle, unless a stored flight stands in for the file.
    """

    upload: Upload
    route: Route
    cycle: int | None = None


@dataclass(frozen=True)
class Group:
    """One flight in several files. `stored` holds the rows that stand for it now, each with what
    to add to its seconds to get the whole's."""

    whole: Whole
    stored: dict[Flight, float]


@dataclass
class Search:
    """The search for one upload's copies. `origins` holds each piece that has been read.

    `elsewhere` holds the pieces that only repeat a flight which they may not be merged with.
    """

    db: Session
    blobs: Blobs
    upload: Upload
    origins: dict[Piece, Origin] = field(default_factory=dict)
    elsewhere: dict[Piece, Whole] = field(default_factory=dict)
    _seen: dict[Piece, list[tuple[int, str]]] = field(default_factory=dict)
    _read: dict[int, list[Piece] | None] = field(default_factory=dict)
    _stored: dict[Flight, Piece] = field(default_factory=dict)

    def pieces(
        self,
        upload: Upload,
        cycles: dict[str, Recording],
        fingerprint: str,
        mapping: StoredMapping | None,
    ) -> list[Piece]:
        """Find the flights in one of a file's recordings, and note where that file alone would put
        them.
        """
        recording = cycles[fingerprint]
        flights = find_flights(recording, current_airports(self.db, self.blobs))
        if not flights:
            return []
        route = route_of(self.db, upload, recording, mapping, [])
        aircraft = route.tail and (
            route.known.key if route.known else tail_identity(route.tail, route.simulated)
        )
        told = replace(recording, tail=route.tail)
        found = likeness.pieces_of(recording, flights, fingerprint, aircraft, lambda: told)
        self.origins |= dict.fromkeys(found, Origin(upload, route, list(cycles).index(fingerprint)))
        return found

    def is_left_out(self, piece: Piece) -> bool:
        """Whether a piece is a file's copy of a flight that an officer deleted."""
        origin, middle_s = self.origins[piece], sum(piece.flight.airborne) / 2
        return any(
            cycle == origin.cycle and start_s <= middle_s <= end_s
            for cycle, start_s, end_s in origin.upload.left_out or ()
        )

    def groups(self, own: Sequence[Piece], before: Sequence[Flight]) -> list[Group]:
        """Match an upload's flights with their copies and parts in other files, and return each
        merged flight.

        `own` are the upload's newly read flights, and `before` its stored ones.
        """
        live = [flight for flight in before if not (flight.purged or flight.no_longer_found)]
        copied = select(Copy.flight_id).where(Copy.flight_id.in_([each.id for each in live]))
        shared = set(self.db.scalars(copied)) if live else set()
        matched = [flight for flight in live if flight.id in shared]
        for piece in own:
            matched += [each for each in self._matching(piece, bool(before)) if each not in matched]
        others = [piece for flight in matched for piece in self._pieces_behind(flight)]
        everyone = sorted(
            {*own, *others}, key=lambda p: (self.origins[p].upload.id, p.fingerprint, p.span)
        )
        found, done = list[Group](), set[Piece]()
        # The others come last: a flight that this file no longer holds goes back to its copies.
        for piece in [*own, *others] if own else ():
            if piece in done or piece in self.elsewhere:
                continue
            free = [each for each in everyone if each not in done]
            done.update(group := sorted(copies.group_of(piece, free), key=everyone.index))
            claimed = {flight for each in found for flight in each.stored}
            candidates = [*live, *matched] if piece in own else [f for f in live if f.id in shared]
            rows = [each for each in dict.fromkeys(candidates) if each not in claimed]
            if not any(row.id in shared for row in rows) and (len(group) == 1 or piece not in own):
                continue
            whole = copies.whole_of(group, current_airports(self.db, self.blobs))
            stored = {row: at for row in rows if (at := self._place(row, whole)) is not None}
            is_new = piece in own and len(group) > 1
            if whole.flights and (is_new or any(row.id in shared for row in stored)):
                found.append(Group(whole, stored))
        return found

    def is_current(self) -> bool:
        """Whether the search still holds: no other worker has since stored or changed a flight that
        could be a copy.
        """
        return all(self._near(piece) == seen for piece, seen in self._seen.items())

    def _near(self, piece: Piece) -> list[tuple[int, str]]:
        """Return the id and fingerprint of each stored flight of another file that may be the same
        as this piece.
        """
        recording, length_s = StoredRecording, piece.flight.airborne_s
        query = select(Flight.id, recording.fingerprint).join(recording).join(Aircraft)
        query = query.where(
            recording.upload_id != self.upload.id, ~Flight.purged, ~Flight.no_longer_found
        )
        if piece.aircraft:  # an officer may have moved a flight away from the tail that it states
            same = (
                Aircraft.key == piece.aircraft,
                Aircraft.system_id.is_(None),
                Flight.given.is_not(None),
            )
            query = query.where(or_(*same))
        slack = likeness.SAME_LENGTH_S
        as_long = query.where(Flight.airborne_s.between(length_s - slack, length_s + slack))
        as_long = as_long.where(recording.started_at.is_(None)) if piece.start else as_long
        nearest = as_long.order_by(func.abs(Flight.airborne_s - length_s), Flight.id)
        found = [(row[0], row[1]) for row in self.db.execute(nearest.limit(_MOST_UNDATED))]
        if piece.start is None:
            return found
        up, down = (piece.start + timedelta(seconds=at) for at in piece.flight.airborne)
        widest = timedelta(seconds=likeness.ZONES_S)
        dated = query.add_columns(
            recording.started_at, Flight.start_s, Flight.end_s, Flight.zone_in_doubt
        )
        dated = dated.where(
            recording.started_at.between(up - timedelta(seconds=MAX_DURATION_S), down + widest)
        )
        rows: Any = self.db.execute(dated.order_by(Flight.id))
        for flight_id, fingerprint, start, start_s, end_s, in_doubt in rows:
            apart_s = max(
                (start - down).total_seconds() + start_s, (up - start).total_seconds() - end_s
            )
            if apart_s < (likeness.ZONES_S if in_doubt or piece.zone_in_doubt else FINAL_STOP_S):
                found.append((flight_id, fingerprint))
        return found

    def _as_piece(self, flight: Flight) -> Piece:
        if flight not in self._stored:
            stored, found, aircraft = flight.recording, flight.as_found(), flight.aircraft
            # A corrected row no longer says what its file does.
            found = (
                replace(found, departure=None, arrival=None)
                if flight.given or any(a.given for a in flight.approaches)
                else found
            )
            named = aircraft.system_id and "aircraft" not in flight.corrected
            span = max(flight.start_s - FINAL_STOP_S / 2, 0), flight.end_s + FINAL_STOP_S / 2
            self._stored[flight] = piece = Piece(
                *(
                    stored.fingerprint,
                    found,
                    span,
                    stored.started_at,
                    aircraft.key if named else None,
                ),
                aircraft.fleet.simulated,
                flight.zone_in_doubt,
                cache(partial(load_recording, self.blobs, stored.blob_key)),
            )
            route = Route(
                aircraft.fleet.name, stored.tail, aircraft.fleet.simulated, aircraft.fleet, aircraft
            )
            self.origins[piece] = Origin(stored.upload, route)
        return self._stored[flight]

    def _matching(self, piece: Piece, is_stored: bool) -> list[Flight]:
        """Return the stored flights that are the same flight as a piece, and that it may be merged
        with.

        Flights are merged within a fleet, and into or out of a fleet that nobody has claimed.
        Nothing passes between two claimed fleets, whose members differ, nor into a fleet that is
        not the sender's.
        """
        self._seen[piece] = self._near(piece)
        route, senders, found = self.origins[piece].route, self.upload.sender_fleet_ids, []
        home = None if route.is_unclaimed else route.fleet or route.aircraft_type
        for flight in (self.db.get_one(Flight, flight_id) for flight_id, _ in self._seen[piece]):
            if likeness.offset_s(stored := self._as_piece(flight), piece) is None:
                continue
            fleet, free = flight.aircraft.fleet, is_unclaimed(flight.aircraft)
            if (senders is None or fleet.id in senders) and (free or home in (None, fleet)):
                found.append(flight)
                home = home if free else fleet
            elif not is_stored and (whole := copies.whole_of([stored, piece])).parts == [stored]:
                self.elsewhere[piece] = whole
        if found:
            self.elsewhere.pop(piece, None)
        return found

    def _pieces_behind(self, flight: Flight) -> list[Piece]:
        """Read again the other files that hold a stored flight, and return their pieces of it. If a
        file cannot be read, the stored flight stands in.
        """
        linked = self.db.scalars(select(Copy.upload_id).where(Copy.flight_id == flight.id))
        read = [
            self._pieces_in(each)
            for each in {flight.recording.upload_id, *linked} - {self.upload.id}
        ]
        stored = self._as_piece(flight)
        found = [
            p
            for pieces in read
            for p in pieces or ()
            if likeness.may_be_one(p, replace(stored, aircraft=None))
        ]
        return [*found, stored] if None in read else found

    def _pieces_in(self, upload_id: int) -> list[Piece] | None:
        upload = self.db.get_one(Upload, upload_id)
        if upload_id not in self._read:
            self._read[upload_id] = self._read_again(upload)
        return self._read[upload_id]

    def _read_again(self, upload: Upload) -> list[Piece] | None:
        if upload.blob_key is None or not self.blobs.exists(upload.blob_key):
            return None
        try:
            with self.blobs.open(upload.blob_key) as content:
                opened = open_upload(self.db, upload, content.read())
            recordings = interpret_all(opened.content, opened.options) if opened.content else []
        except UnreadableFileError:
            return None
        for recording in recordings:
            set_apart_or_ask(self.db, upload, recording)
        cycles = files.by_fingerprint(recordings)
        found = [p for key in cycles for p in self.pieces(upload, cycles, key, opened.stored)]
        return [piece for piece in found if not self.is_left_out(piece)] if found else None

    def _place(self, flight: Flight, whole: Whole) -> float | None:
        """Return the seconds that put a stored flight on a merged flight's clock, or None if they
        are not the same flight.
        """
        stored = self._as_piece(flight)
        for piece, offset_s in whole.pieces.items():
            if piece.fingerprint == stored.fingerprint and piece.start == stored.start:
                shared_s = min(piece.flight.end_s, flight.end_s) - max(
                    piece.flight.start_s, flight.start_s
                )
                if shared_s > 0:
                    return offset_s
        if stored.fingerprint == whole.fingerprint:
            return 0.0 if whole.is_joined else None
        # A file that is read again may state another tail, and its flight is still its own.
        its_own = any(self.origins[p].upload is flight.recording.upload for p in whole.pieces)
        if not its_own and len({p.aircraft for p in (stored, *whole.pieces)} - {None}) > 1:
            return None
        for piece, offset_s in whole.pieces.items():
            if (
                piece.fingerprint != stored.fingerprint
                and (own := likeness.offset_s(piece, replace(stored, aircraft=None))) is not None
            ):
                return offset_s + own
        return None
