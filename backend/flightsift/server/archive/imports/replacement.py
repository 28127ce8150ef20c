"""Put a new reading of a file in the place of the stored one, without losing a review."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any, TypeVar

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from flightsift import segmentation
from flightsift.detectors import Level
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.given import apply_given
from flightsift.server.archive.flights.models import (
    Approach,
    Flight,
    StoredRecording,
    Takeoff,
)
from flightsift.server.archive.imports.rows import Prepared
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage.flags import set_flag

RowT = TypeVar("RowT", Flight, Approach)
_SAME_TOUCHDOWN_S = 60
# The columns of a recording on which no result rests.
_TOLD = {"notes", "tail", "aircraft_type"}


@dataclass(frozen=True)
class Dependents:
    """What the higher layers hold of stored flights. It must change in the same commit as they do.

    The first two take the flights' ids. `worked_on` returns the ids of the flights, and of the
    approaches, that hold an officer's work, such as a review. `hand_over` moves that work from one
    flight to another, which is on the same clock. `shift` adds seconds to its findings' times,
    and `follow_takeoffs` keeps those with their take-offs, which may have other numbers now.
    """

    forget_results: Callable[[Session, list[int]], None]
    worked_on: Callable[[Session, list[int]], tuple[set[int], set[int]]]
    hand_over: Callable[[Session, Flight, Flight], None]
    shift: Callable[[Session, Flight, float], None]
    follow_takeoffs: Callable[[Session, Flight], None]


def pair_recordings(
    stored: Sequence[StoredRecording], readings: Sequence[Prepared]
) -> list[tuple[StoredRecording | None, Prepared | None]]:
    """Pair a file's stored recordings with its newly read ones. Those with the same samples pair
    first, and the rest in order.
    """
    same = {each.fingerprint: each for each in stored}
    pairs = [(same.pop(each.recording["fingerprint"], None), each) for each in readings]
    rest = iter(same.values())
    return [*((old or next(rest, None), new) for old, new in pairs), *((old, None) for old in rest)]


def keep_if_unchanged(
    stored: StoredRecording, old: Sequence[Flight], prepared: Prepared, aircraft_id: int
) -> bool:
    """Keep a stored recording and its results if a new reading has the same samples and flights,
    and return whether it did. Only the notes are then updated.
    """
    columns = prepared.recording.keys() - _TOLD
    if len(old) != len(prepared.flights) or any(
        getattr(stored, c) != prepared.recording[c] for c in columns
    ):
        return False
    pairs = list(zip(sorted(old, key=lambda each: each.start_s), prepared.flights, strict=True))
    moved = any(each.aircraft_id != _aircraft_id(each, aircraft_id) for each in old)
    if moved or any(a.no_longer_found or a.as_found() != b.as_found() for a, b in pairs):
        return False
    for column in _TOLD:
        setattr(stored, column, prepared.recording[column])
    for flight, new in pairs:
        flight.quality, flight.unchecked = new.quality, new.unchecked
        flight.zone_in_doubt = new.zone_in_doubt
    return True


def _aircraft_id(flight: Flight, routed_to: int) -> int:
    return flight.aircraft_id if "aircraft" in flight.corrected else routed_to


def was_deleted(stored: StoredRecording, flight: Flight | segmentation.Flight) -> bool:
    """Whether most of a newly found flight is one that an officer deleted from this recording."""
    shared_s = (
        min(end, flight.end_s) - max(start, flight.start_s) for start, end in stored.left_out or ()
    )
    return any(seconds > (flight.end_s - flight.start_s) / 2 for seconds in shared_s)


def remove_rows(
    db: Session, stored: StoredRecording, flights: Sequence[Flight], above: Dependents
) -> None:
    """Delete a recording that its file no longer yields. Flights that hold an officer's work are
    kept.
    """
    if flights:
        replace_rows(db, stored, flights, Prepared({}, []), flights[0].aircraft_id, above)
    remove_if_empty(db, stored)


def remove_if_empty(db: Session, stored: StoredRecording) -> None:
    """Delete a recording that has no flights, unless a deleted flight needs it in order to come
    back.
    """
    if not (_flights(db, stored) or stored.left_out):
        db.execute(delete(StoredRecording).where(StoredRecording.id == stored.id))


def shift(
    db: Session, flight: Flight, recording: StoredRecording, by_s: float, above: Dependents
) -> None:
    """Move a stored flight into another recording, on whose clock it is `by_s` seconds later. The
    caller then replaces its rows.
    """
    flight.recording, flight.start_s, flight.end_s = (
        recording,
        flight.start_s + by_s,
        flight.end_s + by_s,
    )
    for approach in flight.approaches:
        approach.touchdown_s += by_s
    above.shift(db, flight, by_s)
    db.flush()


def fold_into(
    db: Session,
    upload: Upload,
    original: Upload,
    stored: Sequence[StoredRecording],
    above: Dependents,
) -> bool:
    """Hand officers' work on an upload's flights to those of the `original`, which the upload has
    turned out to repeat.

    Return whether the original has flights to take that work, since both files may be being read
    again. Nothing is handed to another fleet, whose members are other people.
    """
    set_flag(db, "folding", "")  # one at a time
    theirs = select(Flight).join(StoredRecording).where(StoredRecording.upload_id == original.id)
    originals = [
        flight
        for flight in db.scalars(theirs.where(~Flight.no_longer_found).order_by(Flight.id))
        # A mapping that understands almost nothing can make different flights look alike.
        if original.sha256 == upload.sha256 or not flight.as_found().undivided
    ]
    if not originals:
        return False
    for flight in (each for recording in stored for each in _flights(db, recording)):
        same = min(
            originals, key=lambda each: abs((each.airborne_s or 0) - (flight.airborne_s or 0))
        )
        if same.aircraft.fleet_id == flight.aircraft.fleet_id:
            above.hand_over(db, flight, same)
    copies = update(Upload).where(Upload.duplicate_of_id == upload.id)
    db.execute(copies.values(duplicate_of_id=original.id))
    return True


def _flights(db: Session, stored: StoredRecording) -> Sequence[Flight]:
    return db.scalars(
        select(Flight).where(Flight.recording_id == stored.id).order_by(Flight.start_s)
    ).all()


def replace_rows(
    db: Session,
    stored: StoredRecording,
    old: Sequence[Flight],
    prepared: Prepared,
    aircraft_id: int,
    above: Dependents,
) -> None:
    """Replace a recording's stored flights with those of a new reading of its file.

    Flights and approaches that are found again keep their ids. A flight that is now part of another
    hands its reviews to that one. The rest are deleted, unless they have a review. Every result is
    dropped, to be worked out again.
    """
    ids = [flight.id for flight in old]
    touch(db, ids)
    above.forget_results(db, ids)
    db.execute(delete(Takeoff).where(Takeoff.flight_id.in_(ids)))
    worked_on, reviewed = above.worked_on(db, ids)
    longer_s = prepared.recording.get("duration_s", stored.duration_s) - stored.duration_s
    reclocked = abs(longer_s) > _SAME_TOUCHDOWN_S
    for column, value in prepared.recording.items():
        setattr(stored, column, value)
    kept = _pair(old, prepared.flights, _apart_s, 0, reclocked)
    for new in prepared.flights:
        new.recording_id, new.aircraft_id = stored.id, aircraft_id
        if flight := kept.get(new):
            new.aircraft_id = _aircraft_id(flight, aircraft_id)
            _replace_flight(db, flight, new, reviewed, reclocked)
        else:
            db.add(new)
    for flight in (each for each in old if each not in kept.values()):
        heir = min(kept.values(), key=partial(_apart_s, flight), default=None)
        if heir and _apart_s(flight, heir) < (flight.start_s - flight.end_s) / 2:
            _absorb(db, flight, heir, above)
            continue
        flight.aircraft_id, flight.no_longer_found = _aircraft_id(flight, aircraft_id), True
        for approach in list(flight.approaches):
            _retire(db, approach, reviewed)
        if flight.id not in worked_on:
            db.flush()
            db.execute(delete(Flight).where(Flight.id == flight.id))
    db.flush()
    for flight in kept.values():
        db.expire(flight, ["takeoffs"])
        above.follow_takeoffs(db, flight)


def _apart_s(a: Flight, b: Flight) -> float:
    """Return the time between two flights of one recording, which is negative if they overlap."""
    return max(a.start_s, b.start_s) - min(a.end_s, b.end_s)


def _absorb(db: Session, flight: Flight, heir: Flight, above: Dependents) -> None:
    """Give a flight's reviews and corrections to the `heir` that it has become a part of, and
    delete the flight.
    """
    db.flush()
    db.expire(heir, ["approaches", "takeoffs"])
    above.hand_over(db, flight, heir)
    for approach, same in same_approaches(flight, heir).items():
        same.given = same.given or approach.given
    given = dict(flight.given or {})
    if "started_at" in given and flight.started_at:
        earlier = timedelta(seconds=flight.start_s - heir.start_s)
        given["started_at"] = (datetime.fromisoformat(given["started_at"]) - earlier).isoformat()
    if flight.start_s > heir.start_s + _SAME_TOUCHDOWN_S:  # it is not the part that departs
        given.pop("departure", None)
    heir.given, heir.given_airport = (
        given | (heir.given or {}) or None,
        heir.given_airport or flight.given_airport,
    )
    apply_given(heir)
    db.flush()
    db.execute(delete(Flight).where(Flight.id == flight.id))


def same_approaches(flight: Flight, other: Flight) -> dict[Approach, Approach]:
    """Match each approach of a flight with the same approach in another copy of that flight."""
    reclocked = abs(flight.recording.duration_s - other.recording.duration_s) > _SAME_TOUCHDOWN_S
    own = other.found_approaches
    return _pair(own, flight.approaches, _between_touchdowns_s, _SAME_TOUCHDOWN_S, reclocked)


def _between_touchdowns_s(a: Approach, b: Approach) -> float:
    return abs(a.touchdown_s - b.touchdown_s)


def _pair(
    old: Sequence[RowT],
    new: Sequence[RowT],
    distance: Callable[[RowT, RowT], float],
    reach: float,
    reclocked: bool,
) -> dict[RowT, RowT]:
    """Match new rows with old ones that are within `reach`, and return the old row for each new
    one. If the recording was `reclocked`, none is near and their numbers agree, they pair in order.
    """
    pairs: dict[RowT, RowT] = {}
    for a, b in sorted(((a, b) for a in old for b in new), key=lambda pair: distance(*pair)):
        if distance(a, b) < reach and b not in pairs and a not in pairs.values():
            pairs[b] = a
    in_order = reclocked and not pairs and len(old) == len(new)
    return dict(zip(new, old, strict=True)) if in_order else pairs


def _copy(source: Any, target: Any, *leave: str) -> None:
    for column in {*type(source).__table__.columns.keys()} - {"id", *leave}:
        setattr(target, column, getattr(source, column))


def _replace_flight(
    db: Session, flight: Flight, new: Flight, reviewed: set[int], reclocked: bool
) -> None:
    old, found = list(flight.approaches), list(new.approaches)
    kept = _pair(old, found, _between_touchdowns_s, _SAME_TOUCHDOWN_S, reclocked)
    new.approaches.clear()
    takeoffs = list(new.takeoffs)
    new.takeoffs.clear()
    flight.takeoffs += takeoffs
    if "started_at" in flight.corrected and flight.given and flight.started_at:
        later = flight.started_at + timedelta(seconds=new.start_s - flight.start_s)
        flight.given = flight.given | {"started_at": later.isoformat()}
    _copy(new, flight, "given_airport", "given", "purged", "no_longer_found")
    flight.no_longer_found = False
    for approach in found:
        approach.level, approach.no_longer_found = Level.UNSCORED, False
        approach.airport = approach.airport or flight.given_airport
        if approach in kept:
            _copy(approach, kept[approach], "flight_id", "given")
        else:
            flight.approaches.append(approach)
    flight.arrival = flight.arrival or flight.given_airport
    for approach in old:
        if approach not in kept.values():
            _retire(db, approach, reviewed)
    if flight.given or any(approach.given for approach in old):
        db.flush()
        db.expire(flight, ["approaches", "takeoffs"])
        apply_given(flight)


def _retire(db: Session, approach: Approach, reviewed: set[int]) -> None:
    if approach.id in reviewed:
        approach.comparable, approach.level = False, Level.UNSCORED
        approach.analysis_id = approach.lof = approach.explanation = None
        approach.no_longer_found = True
        approach.summary = "The file was read again, and this approach is no longer found in it."
    else:
        db.execute(delete(Approach).where(Approach.id == approach.id))
