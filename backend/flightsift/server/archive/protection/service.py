"""Change a fleet's protection, and carry protection along when flights change fleet.

A fleet is the unit of de-identification, since its cohorts, rates and baselines mix its flights.
So a flight stays protected by making the fleet that it enters de-identified.
"""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session, aliased

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.schemas import ProtectionIn
from flightsift.server.archive.fleets.service import request_analysis
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.protection.periods import cutoff, older_than
from flightsift.server.core.changes import UNDO_WITHIN
from flightsift.server.core.changes.asking import ask, ask_on_pages
from flightsift.server.core.changes.merging import fields_of, merged, take_turn
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage.database import now
from flightsift.server.core.storage.privacy import access_of
from flightsift.wording import count


@dataclass(frozen=True)
class _Terms:
    """A fleet's protection at one moment."""

    deidentified: bool
    retention_days: int | None

    @classmethod
    def of(cls, fleet: Fleet) -> "_Terms":
        return cls(fleet.deidentified, fleet.retention_days)

    def removes_sooner_than(self, other: "_Terms") -> bool:
        if self.retention_days is None or other.retention_days is None:
            return self.retention_days is not None
        # A de-identified fleet's flights stay until their month's end: up to 31 days longer.
        slack_days = 31 if other.deidentified and not self.deidentified else 0
        return self.retention_days < other.retention_days + slack_days


def protect(db: Session, fleet: Fleet, wanted: ProtectionIn) -> Fleet:
    """Set a fleet's protection, and commit."""
    wanted = merged(db, wanted, lambda: fields_of(fleet, ProtectionIn))
    return _change_terms(db, fleet, _Terms(wanted.deidentified, wanted.retention_days))


def lift(db: Session, fleet: Fleet) -> Fleet:
    """End a fleet's de-identification, and commit. Its retention period stays."""
    take_turn(db)
    return _change_terms(db, fleet, _Terms(False, fleet.retention_days))


def _change_terms(db: Session, fleet: Fleet, new: _Terms) -> Fleet:
    old, own = _Terms.of(fleet), Aircraft.fleet_id == fleet.id
    if old.deidentified and not new.deidentified:
        ask_to_expose(db, fleet, _flights(db, own))
    _set_deidentified(db, fleet, new.deidentified)
    fleet.retention_days = new.retention_days
    if new.removes_sooner_than(old):
        _ask_to_remove(db, fleet.name, old, new, own)
        for aircraft in db.scalars(select(Aircraft).where(own)).all():
            hold(aircraft)
    if new.retention_days:
        jobs.enqueue(db, JobKind.PURGE, fleet.id)
    db.commit()
    return fleet


def _set_deidentified(db: Session, fleet: Fleet, deidentified: bool) -> None:
    if fleet.deidentified != deidentified:
        fleet.deidentified = deidentified
        request_analysis(db, fleet.id)
        jobs.enqueue(db, JobKind.REEXAMINE_CLOSE_PASSES, fleet.id)


def check_move(db: Session, source: Fleet, target: Fleet) -> None:
    """Raise an error unless the user may move flights or aircraft from one fleet to the other."""
    if target.simulated != source.simulated:
        raise FlightsiftError("Simulated and real aircraft cannot share a fleet.")
    if target is not source and not access_of(db).identifies(source.id):
        raise ForbiddenError("Only a gatekeeper can move anything out of a de-identified fleet.")


def carry(db: Session, source: Fleet, target: Fleet, moving: Any, lifted: bool = False) -> None:
    """Keep flights protected as they change fleet, and have the user agree to what changes for
    them.

    `moving` is the condition that selects the flights. They lose their de-identification only if a
    gatekeeper has `lifted` it. The caller must also `hold` their aircraft.
    """
    if source is target:
        return
    if source.deidentified and not target.deidentified:
        if lifted:
            ask_to_expose(db, target, _flights(db, moving))
        else:
            if own := _flights(db, Aircraft.fleet_id == target.id):
                ask(
                    db,
                    f"What moves is de-identified, and stays so. So {target.name} becomes "
                    f"de-identified too, with its own {count(own, 'flight')}.",
                )
            _set_deidentified(db, target, True)
    elif target.id in access_of(db).withheld:
        ask_on_pages(db, f"{target.name} is de-identified: only a gatekeeper can undo this move.")
    old, new = _Terms.of(source), _Terms.of(target)
    if new.removes_sooner_than(old):
        _ask_to_remove(db, target.name, old, new, moving)
    elif old.retention_days and old.retention_days != new.retention_days:
        kept = f"for {count(new.retention_days, 'day')}" if new.retention_days else "for good"
        ask_on_pages(
            db, f"{target.name} keeps raw data {kept}, not for {count(old.retention_days, 'day')}."
        )


def hold_after_move(source: Aircraft, target: Aircraft) -> None:
    """Keep retention off an aircraft that takes flights from another fleet, or from an aircraft
    that retention is being kept off.
    """
    if source.fleet is not target.fleet:
        hold(target)
    elif source.kept_until:
        target.kept_until = max(source.kept_until, target.kept_until or source.kept_until)


def hold(aircraft: Aircraft) -> None:
    """Keep retention from removing an aircraft's data for the 30 days in which a change can be
    undone.
    """
    if aircraft.fleet.retention_days:
        aircraft.kept_until = now() + UNDO_WITHIN


def hold_and_ask(db: Session, aircraft: Aircraft, chosen: Any) -> None:
    """Keep retention off an aircraft for a change that may put some of its flights past the period.

    `chosen` is the condition that selects those flights. If any will lose its samples, the user
    must agree.
    """
    if (terms := _Terms.of(aircraft.fleet)).retention_days:
        db.flush()
        _ask_to_remove(db, aircraft.fleet.name, terms, terms, chosen)
        hold(aircraft)


def ask_to_expose(db: Session, fleet: Fleet, flights: int) -> None:
    """Have the user agree that a fleet's members will see the days and files of de-identified
    flights.
    """
    ask(
        db,
        f"Everyone who can see {fleet.name} will see the day, time and file of "
        f"{count(flights, 'de-identified flight')}. What they have seen cannot be taken back.",
    )


def _ask_to_remove(db: Session, fleet_name: str, old: _Terms, new: _Terms, chosen: Any) -> None:
    assert new.retention_days
    # By the day, the count would tell when withheld flights were flown.
    by_month, day = old.deidentified or new.deidentified, now() + UNDO_WITHIN
    recordings = older_than(cutoff(new.retention_days, by_month, day), chosen)
    # A flight loses its samples with the others of its recording.
    flights = aliased(Flight)
    losing = select(func.count(flights.id)).where(flights.recording_id.in_(recordings))
    if number := db.connection().scalar(losing):
        ask(
            db,
            f"{fleet_name} keeps raw data for {count(new.retention_days, 'day')}. So the original "
            f"files and samples of {count(number, 'flight')}, and the roster of that time, will be "
            f"removed for good on {day.day} {day:%b %Y}. Changing this back before then keeps all.",
        )


def _flights(db: Session, chosen: Any) -> int:
    return db.connection().scalar(select(func.count(Flight.id)).join(Aircraft).where(chosen)) or 0
