"""Add, change and list actions, and link cases to them. Changes commit."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, func, or_, select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.cases.notes import note_change
from flightsift.server.casework.cases.service import reviewer_named
from flightsift.server.core.changes.merging import fields_of, merged
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.schemas import Paging, Rows
from flightsift.server.core.storage.database import get, now
from flightsift.server.reporting.actions.change import change_of
from flightsift.server.reporting.actions.models import Action, ActionCase
from flightsift.server.reporting.actions.schemas import ActionOut, SafetyActionIn
from flightsift.server.reporting.indicators.schemas import RateIn
from flightsift.server.reporting.indicators.series import checked_rate, series_of

# What is still to do comes first, by its due date, and then the latest that were done.
_ORDER = Action.done_on.desc().nulls_first(), Action.due_on, Action.id


def describe(db: Session, row: Action, last_month: str | None = None) -> ActionOut:
    """Return an action with its monthly rate and its effect, judged up to any `last_month`."""
    series = series_of(db, row, last_month)
    cases = select(Flight.id).join(ActionCase).where(ActionCase.action_id == row.id)
    fields = {name: getattr(row, name, None) for name in ActionOut.model_fields} | {
        "overdue": row.done_on is None and row.due_on < now().date().isoformat(),
        "flight_ids": db.scalars(cases.order_by(*ordering.newest_first(db))).all(),
        "series": series,
        "change": change_of(series, row.done_on),
    }
    return ActionOut.model_validate(fields)


def list_actions(db: Session, fleet_id: int | None, paging: Paging) -> Rows[ActionOut]:
    """Return a page of the actions of one fleet, or of all fleets."""
    query = select(Action).order_by(*_ORDER)
    rows = paging.fetch(db, query.where(Action.fleet_id == fleet_id) if fleet_id else query)
    return Rows([describe(db, row) for row in rows.items], rows.total, rows.limit, rows.offset)


def for_report(db: Session, fleet_id: int, month: str) -> list[ActionOut]:
    """List a fleet's actions that are still to do, or were done at most a year before a month."""
    current = or_(Action.done_on.is_(None), Action.done_on >= f"{int(month[:4]) - 1:04}{month[4:]}")
    query = select(Action).where(Action.fleet_id == fleet_id, current).order_by(*_ORDER)
    return [describe(db, row, month) for row in db.scalars(query).all()]


def count_overdue(db: Session, fleet_id: int | None) -> int:
    """Count the actions that are past their due date, in one fleet or in all."""
    overdue = Action.done_on.is_(None), Action.due_on < now().date().isoformat()
    query = select(func.count(Action.id)).where(*overdue)
    return db.scalar(query.where(Action.fleet_id == fleet_id) if fleet_id else query) or 0


def of_flight(db: Session, flight: Flight) -> tuple[list[Action], list[Action]]:
    """Return the actions that a flight's case is linked to, and its fleet's other open actions."""
    ordered = select(Action).order_by(*_ORDER)
    own = db.scalars(ordered.join(ActionCase).where(ActionCase.flight_id == flight.id)).all()
    others = db.scalars(ordered.filter_by(fleet_id=flight.aircraft.fleet_id, done_on=None))
    return list(own), [each for each in others if each not in own]


def _stored(row: Action) -> dict[str, Any]:
    return {**fields_of(row, SafetyActionIn), "owner": row.owner or ""}


def save(db: Session, fleet: Fleet, wanted: SafetyActionIn, row: Action | None = None) -> ActionOut:
    """Change the action in `row`, or else add an action unless an identical one exists."""
    wanted = merged(db, wanted, lambda: _stored(row) if row else {})
    if wanted.done_on and wanted.done_on > now().date() + timedelta(1):
        raise FlightsiftError("Give the day on which it took effect once that has come.")
    # An event that was turned off, or an owner who has left, must not stop other changes.
    same_rate = row and RateIn.model_validate(row) == RateIn.model_validate(dict(wanted))
    values = {} if same_rate else checked_rate(db, fleet, wanted)
    if not (row and (row.owner or "") == wanted.owner):
        values["user"] = reviewer_named(db, fleet, wanted.owner) if wanted.owner else None
    values |= wanted.model_dump(mode="json", include={"title", "due_on", "done_on"})
    row = row or db.scalar(select(Action).filter_by(**values).limit(1)) or Action()
    for name, value in values.items():
        setattr(row, name, value)
    db.add(row)
    db.flush()
    link(db, row, wanted.flight_ids)
    return describe(db, row)


def link(db: Session, action: Action, flight_ids: Iterable[int]) -> None:
    """Link flights' cases to an action, note that in each case, and commit."""
    for flight in [get(db, Flight, flight_id) for flight_id in sorted(set(flight_ids))]:
        if flight.aircraft.fleet_id != action.fleet_id:
            raise FlightsiftError(f"Flight {flight.id} is not of {action.fleet.name}.")
        if db.get(ActionCase, (action.id, flight.id)) is None:
            db.add(ActionCase(action_id=action.id, flight_id=flight.id))
            note_change(db, flight.id, f"Linked to the action: {action.title}")
    db.commit()


def unlink(db: Session, action: Action, flight: Flight) -> None:
    """Remove the link from a flight's case to an action, note that in the case, and commit."""
    its = ActionCase.action_id == action.id, ActionCase.flight_id == flight.id
    if db.scalar(delete(ActionCase).where(*its).returning(ActionCase.flight_id)):
        note_change(db, flight.id, f"Unlinked from the action: {action.title}")
    db.commit()
