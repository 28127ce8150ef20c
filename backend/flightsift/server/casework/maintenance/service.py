"""Gather an aircraft's faults into one item for each system, and judge the repairs."""

from collections import defaultdict
from math import ceil, log
from typing import Any

from sqlalchemy import and_, func, or_, select
from sqlalchemy.orm import Session

from flightsift.detectors import Lane
from flightsift.pipeline.registry import DETECTORS, following
from flightsift.pipeline.systems import title_of
from flightsift.server.analysis.findings.models import DISMISSED, Finding, Verdict
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.work_log import service as work_log
from flightsift.server.archive.work_log.models import WorkEntry
from flightsift.server.archive.work_log.repairs import flown_at, system_at_fault
from flightsift.server.archive.work_log.schemas import WorkOut
from flightsift.server.casework.cases.models import Case, Status
from flightsift.server.casework.maintenance.schemas import FaultOut, ItemOut, MaintenanceOut, State
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.triage import rules

# A fault counts as gone once so many flights without it would happen by chance this rarely.
_BY_CHANCE = 0.05
# No repair is judged on fewer flights than this.
_LEAST_FLIGHTS = 3


def queued_faults(*columns: Any) -> Any:
    """Select columns of the queued maintenance and data episodes, joined to their flights."""
    query = rating.episodes(*columns).join(Flight, Flight.id == StoredEpisode.flight_id)
    of_the_aircraft = StoredEpisode.lane.in_([Lane.MAINTENANCE, Lane.DATA])
    return query.where(of_the_aircraft, rating.tier() < rules.ROUTINE)


def is_open() -> Any:
    """Return the SQL condition that a fault's episode is open.

    A fault is open until it is dismissed or repaired, or its case is closed.
    """
    closed = select(Case.flight_id).where(Case.status == Status.CLOSED)
    upheld = StoredEpisode.verdict.in_([Verdict.CONFIRMED, Verdict.UNSURE])
    unresolved = StoredEpisode.flight_id.not_in(closed), StoredEpisode.repair_id.is_(None)
    return or_(StoredEpisode.awaiting, and_(upheld, *unresolved))


def describe(db: Session, aircraft: Aircraft) -> MaintenanceOut:
    """Return an aircraft's open and repaired faults, grouped by system, with its work log."""
    log = work_log.list_entries(db, aircraft.id)
    blamed = Finding.detector, Finding.nature, Finding.key, Finding.quantities, Finding.parameters
    query = queued_faults(StoredEpisode, flown_at().label("at"), is_open().label("open"), *blamed)
    query = query.join(Finding, Finding.id == StoredEpisode.finding_id).where(
        Flight.aircraft_id == aircraft.id,
        StoredEpisode.item.is_not(None),
        func.coalesce(StoredEpisode.verdict, "").not_in(DISMISSED),
    )
    faults: dict[tuple[str, int | None], list[Any]] = defaultdict(list)
    found = db.execute(query.order_by(StoredEpisode.weight.desc(), StoredEpisode.finding_id)).all()
    for row in found:
        faults[system_at_fault(row), row[0].repair_id].append(row)
    items = [
        _item(system, still_open)
        for (system, repair_id), rows in faults.items()
        if repair_id is None and (still_open := [row for row in rows if row.open])
    ]
    for entry in log:
        if rows := faults.get((entry.system or "", entry.id)):
            of_system = [row for row in found if system_at_fault(row) == entry.system]
            items.append(_repaired(db, entry, rows, of_system))
    systems = work_log.systems_of(db, aircraft) | {item.system: item.title for item in items}
    systems |= {entry.system: title_of(entry.system) for entry in log if entry.system}
    return MaintenanceOut.model_validate({"items": items, "log": log, "systems": systems})


def _item(system: str, rows: list[Any]) -> ItemOut:
    """Summarise the episodes of one system as a maintenance item, with one fault per parameter.

    A parameter's fault is described by a change across flights if there is one, and otherwise by
    the parameter's worst episode.
    """
    faults: dict[str, FaultOut] = {}
    for episode, *_ in sorted(rows, key=lambda row: row.detector not in following()):
        shown = {name: getattr(episode, name) for name in ("headline", "flight_id", "finding_id")}
        faults.setdefault(episode.fault, FaultOut(parameter=episode.fault, **shown))
    flights = len({row[0].flight_id for row in rows})
    return ItemOut(
        system=system, title=title_of(system), faults=[*faults.values()], flights=flights
    )


def _repaired(db: Session, entry: WorkEntry, rows: list[Any], of_system: list[Any]) -> ItemOut:
    """Return the item that a repair addressed, and judge whether its fault is gone or back.

    An intermittent fault takes more flights to rule out than a steady fault.
    """
    item, across = _item(entry.system or "", rows), following()
    lasting = next((DETECTORS[r.detector].follows for r in rows if r.detector in across), None)
    done_at = db.scalars(select(WorkEntry.done_at).where(WorkEntry.id == entry.id)).one()
    examined = select(func.count()).select_from(Flight).join(StoredResult)
    examined = examined.where(
        Flight.aircraft_id == entry.aircraft_id,
        StoredResult.detector == (lasting or rows[0].detector),
        StoredResult.error.is_(None),
    )
    ailing = flown_at() >= min(row.at for row in rows), flown_at() < done_at
    share = item.flights / (max(db.scalar(examined.where(*ailing)) or 0, item.flights) + 1)
    needed = 0 if lasting else ceil(log(_BY_CHANCE) / log(1 - share))
    item.flights_needed = max(needed, _LEAST_FLIGHTS)
    item.flights_since = db.scalar(examined.where(flown_at() >= done_at)) or 0
    item.repair, item.state = WorkOut.model_validate(entry), State.TOO_EARLY
    same = {fault.parameter for fault in item.faults}
    if any(row.at >= done_at and row[0].fault in same for row in of_system):
        item.state = State.BACK
    elif item.flights_since >= item.flights_needed:
        item.state = State.GONE
    return item
