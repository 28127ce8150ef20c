"""Type, import and change entries of the work log. Changes commit."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from flightsift.formats.records.rows import BadRowError, quoted
from flightsift.formats.records.work_log import LoggedWork, read_work_log
from flightsift.pipeline.systems import TITLES, system_of, title_of
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.archive.aircraft.tails import Tails
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.changes import touch
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.work_log.models import WorkEntry
from flightsift.server.archive.work_log.schemas import LONGEST_TEXT, RepairIn, WorkFileIn, WorkIn
from flightsift.server.core.changes.merging import merged, take_turn
from flightsift.server.core.errors import FlightsiftError, ForbiddenError, NotFoundError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.record_imports import ImportOut, naming, outcome
from flightsift.server.core.storage.database import get, now
from flightsift.server.core.storage.privacy import access_of

# By moving a repair's day, one could find out any flight's.
_GATEKEEPERS_ONLY = "only a gatekeeper keeps the work log of a de-identified fleet"
# East of Greenwich it is tomorrow already.
_AHEAD = timedelta(hours=14)
_SYSTEM_NAMED = {
    **{name: system_of(name) for name in CATALOGUE},
    **{key: key for key in TITLES},
    **{title.casefold(): key for key, title in TITLES.items()},
}


def list_entries(db: Session, aircraft_id: int) -> list[WorkEntry]:
    """Return an aircraft's work log, the latest first by the dates that the reader may see."""
    found = db.scalars(select(WorkEntry).where(WorkEntry.aircraft_id == aircraft_id))
    return sorted(found, key=lambda each: (each.done_at, each.id), reverse=True)


def _recorded(db: Session, aircraft: Aircraft) -> list[dict[str, Any]]:
    """Return the parameters of the aircraft's latest flights."""
    query = select(StoredRecording).join(Flight).where(Flight.aircraft_id == aircraft.id)
    query = query.options(undefer(StoredRecording._parameters))
    latest = db.scalars(query.order_by(*ordering.newest_first(db)).limit(5))
    return [each for recording in latest for each in recording.parameters]


def systems_of(db: Session, aircraft: Aircraft) -> dict[str, str]:
    """Return the title of each system that an aircraft's recordings show, by its key."""
    listed = _recorded(db, aircraft)
    found = {system_of(each["name"]) for each in listed if each["name"]}
    unmapped = {system_of(each["source"]): each["source"] for each in listed}
    return {key: title for key, title in TITLES.items() if key in found} or unmapped


def _checked_system(db: Session, aircraft: Aircraft, given: str | None) -> str | None:
    """Return the key of the system that a user named by its key, its title or one of its
    parameters.
    """
    if not given:
        return None
    if (name := given.casefold()) in _SYSTEM_NAMED:
        return _SYSTEM_NAMED[name]
    if any(system_of(each["source"]) == name for each in _recorded(db, aircraft)):
        return name
    examples = ", ".join(title_of(key) for key in ("oil_1", "gps"))
    raise BadRowError(f"{quoted(given)} is no system like {examples}")


def _done_at(day: date, at: datetime | None) -> datetime:
    if day.year < 1971 or day > (now() + _AHEAD).date():
        raise BadRowError(f"{day} is {'still to come' if day.year > 1970 else 'too long ago'}")
    return min(at or datetime.combine(day, time(23, 59), UTC), now())


def _check_may_log(db: Session, aircraft: Aircraft) -> None:
    if not access_of(db).identifies(aircraft.fleet_id):
        raise ForbiddenError(f"Ask a gatekeeper: {_GATEKEEPERS_ONLY}.")
    if not aircraft.system_id:
        raise FlightsiftError("These files name no tail, and may be of several aircraft.")


def reconsider(db: Session, aircraft_ids: Iterable[int]) -> None:
    """Have these aircraft's faults matched with their repairs again. The caller commits."""
    for aircraft_id in sorted(set(aircraft_ids)):
        touch(db, db.scalars(select(Flight.id).where(Flight.aircraft_id == aircraft_id)).all())
        jobs.enqueue(db, JobKind.FOLLOW, aircraft_id)


def add_entry(db: Session, aircraft: Aircraft, wanted: WorkIn) -> WorkEntry:
    """Add an entry to an aircraft's work log, and commit. If one has the same day, text and repair,
    return that instead.
    """
    take_turn(db)
    _check_may_log(db, aircraft)
    at = datetime.combine(wanted.day, wanted.at, wanted.at.tzinfo or UTC) if wanted.at else None
    try:
        done_at, system = _done_at(wanted.day, at), _checked_system(db, aircraft, wanted.system)
    except BadRowError as error:
        raise FlightsiftError(f"{error}.") from None
    for entry in list_entries(db, aircraft.id):
        same_time = entry.done_at == done_at if at else entry.done_at.date() == done_at.date()
        if same_time and (entry.text, entry.system) == (wanted.text, system):
            return entry
    entry = WorkEntry(
        aircraft_id=aircraft.id,
        done_at=done_at,
        text=wanted.text,
        system=system,
        user_id=access_of(db).user_id,
    )
    db.add(entry)
    reconsider(db, [aircraft.id] if system else [])
    db.commit()
    return entry


def entry_to_change(db: Session, entry_id: int) -> WorkEntry:
    """Return a work log entry, or raise an error if the user may not change it."""
    if (entry := db.get(WorkEntry, entry_id)) is None:
        raise NotFoundError(f"The work log has no entry {entry_id}.")
    _check_may_log(db, entry.aircraft)
    return entry


def set_repair(db: Session, entry_id: int, wanted: RepairIn) -> WorkEntry:
    """Set which system a work log entry repaired, if any, and commit."""
    entry = entry_to_change(db, entry_id)
    system = merged(db, wanted, lambda: {"system": entry.system}).system
    try:
        entry.system = _checked_system(db, entry.aircraft, system)
    except BadRowError as error:
        raise FlightsiftError(f"{error}.") from None
    reconsider(db, [entry.aircraft_id])
    db.commit()
    return entry


def import_log(db: Session, file: WorkFileIn, data: bytes) -> ImportOut:
    """Add the entries of a work log file, and commit. An entry with the same day and text as a
    stored one is not added again.
    """
    given = get(db, Aircraft, file.aircraft_id) if file.aircraft_id else None
    with naming(file):
        records = read_work_log(data, file.order)
    take_turn(db)
    tails, kept, added = Tails(db), 0, list[WorkEntry]()
    logged: dict[int, set[tuple[date, str]]] = {}
    for place, work in records.items:
        try:
            entry = _imported(db, work, tails.find(work.tail) if work.tail else given)
        except BadRowError as error:
            records.problems.append((place, str(error)))
            continue
        if entry.aircraft_id not in logged:
            own = list_entries(db, entry.aircraft_id)
            logged[entry.aircraft_id] = {(each.done_at.date(), each.text) for each in own}
        if (key := (entry.done_at.date(), entry.text)) not in logged[entry.aircraft_id]:
            logged[entry.aircraft_id].add(key)
            added.append(entry)
        kept += 1
    db.add_all(added)
    if given and kept and not any(work.tail for _, work in records.items):
        records.notes.append(f"No column names an aircraft, so all is filed under {given.name}.")
    if kept > len(added):
        records.notes.append(f"Of these, the log had {kept - len(added):,} already.")
    reconsider(db, (entry.aircraft_id for entry in added if entry.system))
    db.commit()
    return outcome(file, records, kept)


def _imported(db: Session, work: LoggedWork, aircraft: Aircraft | None) -> WorkEntry:
    if aircraft is None or not aircraft.system_id:
        raise BadRowError("it names no aircraft")
    if not access_of(db).identifies(aircraft.fleet_id):
        raise BadRowError(_GATEKEEPERS_ONLY)
    if len(work.text) > LONGEST_TEXT:
        raise BadRowError(f"it is longer than {LONGEST_TEXT:,} characters")
    return WorkEntry(
        aircraft_id=aircraft.id,
        done_at=_done_at(work.day, work.at),
        text=work.text,
        system=_checked_system(db, aircraft, work.repaired),
        user_id=access_of(db).user_id,
    )
