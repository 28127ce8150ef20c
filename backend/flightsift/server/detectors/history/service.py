"""Follow an aircraft across its flights, and keep one finding for each step or drift."""

from dataclasses import dataclass
from itertools import pairwise

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift import detectors
from flightsift.detectors.contract import OFFSETS
from flightsift.detectors.history import NAME
from flightsift.detectors.history.shifts import Shift, find_shifts
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.pipeline.registry import DETECTORS
from flightsift.pipeline.systems import system_of
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.findings import service as findings
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.work_log.repairs import repairs_after
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.storage.privacy import is_withheld
from flightsift.server.detectors.history.schemas import FlightOffsetsOut, FollowedOut, HistoryOut
from flightsift.server.detectors.shared.service import read_whole_flight

_MOST_FLIGHTS = 500
# A parameter's name is part of a finding's key, and PostgreSQL indexes at most 2,700 bytes.
_LONGEST_NAME = 200


@dataclass(frozen=True)
class _History:
    layout: Layout
    flights: list[FlightOffsetsOut]
    shifts: list[Shift]

    def flight_ids(self, shift: Shift) -> list[int]:
        """Return the ids of the flights over which a step or drift lasted."""
        return [each.flight_id for each in self.flights[shift.first : shift.last + 1]]


def _history(db: Session, blobs: Blobs, aircraft: Aircraft) -> _History | None:
    """Load an aircraft's offsets and find their shifts, or return None with no baseline.

    Files that name no tail may come from several aircraft, so they have no history either.
    """
    row = baselines.for_aircraft(db, aircraft, DETECTORS[NAME].follows or "")
    if row is None or not aircraft.system_id:
        return None
    query = (
        select(Flight.id, Flight.__table__.c.started_at, StoredResult.details)
        .join(StoredResult)
        .where(Flight.aircraft_id == aircraft.id, StoredResult.baseline_id == row.id)
        .order_by(*ordering.latest_flown_first())
    )
    rows = db.execute(query.limit(_MOST_FLIGHTS)).all()[::-1]
    flights = [
        FlightOffsetsOut(flight_id=flight_id, started_at=at, offsets=details[OFFSETS])
        for flight_id, at, details in rows
        if OFFSETS in details
    ]
    layout = read_whole_flight(blobs, row).layout
    repairs = _repairs(db, layout, [each.flight_id for each in flights])
    shifts = find_shifts(layout, [each.offsets for each in flights], repairs)
    return _History(layout, flights, shifts)


def _repairs(db: Session, layout: Layout, flight_ids: list[int]) -> dict[str, list[int]]:
    """Return, for each parameter, how many of these flights came before each of its repairs."""
    following = repairs_after(db.connection(), flight_ids)

    def places(system: str) -> list[int]:
        nexts = [following.get(flight_id, {}).get(system) for flight_id in flight_ids]
        return [n for n, (a, b) in enumerate(pairwise([*nexts, None]), 1) if a and a != b]

    return {key: some for key in layout.keys if (some := places(system_of(key)))}


def follow(db: Session, blobs: Blobs, aircraft_id: int) -> None:
    """Store one finding for each step or drift across an aircraft's flights.

    A finding stays on the flight where it was first stored, and so keeps its verdict.
    """
    aircraft = db.get(Aircraft, aircraft_id)
    if aircraft is None or (history := _history(db, blobs, aircraft)) is None:
        return
    ids = [each.flight_id for each in history.flights]
    query = select(Finding).where(Finding.detector == NAME, Finding.flight_id.in_(ids))
    rows = db.scalars(query.order_by(Finding.active.desc(), Finding.id))
    stored = [findings.Slot(row.flight_id, None, row.key) for row in rows]
    found: dict[findings.Slot, detectors.Finding | None] = dict.fromkeys(stored)
    for shift in history.shifts:
        key, during = f"flight/{shift.column.key[:_LONGEST_NAME]}", history.flight_ids(shift)
        held = (slot for slot in stored if slot.key == key and slot.flight_id in during)
        slot = next(held, findings.Slot(ids[shift.noticed], None, key))
        flight = get(db, Flight, slot.flight_id)
        found[slot] = shift.finding(flight.start_s, flight.end_s)
    findings.replace_in_slots(db, NAME, found)


def describe(db: Session, blobs: Blobs, aircraft: Aircraft) -> HistoryOut:
    """Return an aircraft's offsets by flight, and their steps and drifts, as the API gives them.

    A de-identified aircraft's flights lose their dates, and their order within a month.
    """
    if (history := _history(db, blobs, aircraft)) is None:
        return HistoryOut()
    layout = history.layout
    flights = [vars(each) for each in history.flights]
    if is_withheld(aircraft, aircraft.fleet_id):
        flights.sort(key=lambda each: (f"{each['started_at'] or ''}"[:7], each["flight_id"]))
        flights = [each | {"started_at": None} for each in flights]
    listed = [each["flight_id"] for each in flights]
    followed = {key for each in history.flights for key in each.offsets}
    fields = {
        "flights": flights,
        "parameters": [
            FollowedOut(key=column.key, label=column.label(layout.keys), unit=column.unit)
            for column in layout.columns
            if column.key in followed
        ],
        "shifts": [
            vars(shift)
            | {"key": shift.column.key, "summary": shift.summary}
            | {"flight_ids": sorted(history.flight_ids(shift), key=listed.index)}
            for shift in history.shifts
        ],
    }
    return HistoryOut.model_validate(fields)
