"""Which parameters a fleet has monitored for sensor anomalies."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.detectors.shared.whole_flight.signals import Column
from flightsift.detectors.stc.monitored import monitored_by_default
from flightsift.recording.catalogue import CATALOGUE, Kind, Role
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage.database import get
from flightsift.server.detectors.stc.schemas import MonitorableOut, MonitoredIn, MonitoredOut

_LATEST_FLIGHTS = 20


def _columns(db: Session, fleet: Fleet) -> list[Column]:
    """Return the measurements that the fleet's latest flights recorded."""
    found = {}
    flights = select(Flight).join(Aircraft).where(Aircraft.fleet_id == fleet.id, ~Flight.purged)
    flights = flights.order_by(*ordering.newest_first(db))
    for flight in db.scalars(flights.limit(_LATEST_FLIGHTS)).all():
        for parameter in flight.recording.parameters:
            name, source = parameter["name"], parameter["source"]
            quantity = CATALOGUE.get(name)
            if quantity is None or (
                quantity.kind in (Kind.CONTINUOUS, Kind.ANGLE)
                and quantity.role is not Role.BOOKKEEPING
            ):
                key = name or source.casefold()
                found[key] = Column(key, source, parameter["unit"])
    return list(found.values())


def monitored(db: Session, fleet_id: int) -> MonitoredOut:
    """Return the parameters that a fleet could monitor, and which of them it does."""
    fleet = get(db, Fleet, fleet_id)
    columns = _columns(db, fleet)
    keys, mapped = [column.key for column in columns], any(c.quantity for c in columns)
    on = fleet.monitored or [
        column.key
        for column in columns
        if monitored_by_default(column) and (column.quantity or not mapped)
    ]
    listed = [
        MonitorableOut(key=c.key, label=c.label(keys), monitored=c.key in on) for c in columns
    ]
    listed.sort(key=lambda parameter: parameter.label.casefold())
    return MonitoredOut(chosen=fleet.monitored is not None, parameters=listed)


def set_monitored(db: Session, fleet_id: int, wanted: MonitoredIn) -> MonitoredOut:
    """Set a fleet's monitored parameters, and have its baselines trained again."""
    fleet = get(db, Fleet, fleet_id)
    keys = merged(db, wanted, lambda: {"parameters": list(_chosen(db, fleet))}).parameters
    if not keys:
        raise FlightsiftError("Choose at least one parameter.")
    if unknown := set(keys) - {column.key for column in _columns(db, fleet)}:
        raise FlightsiftError(f"This fleet's flights have no measurement {min(unknown)}.")
    return _save(db, fleet, sorted(set(keys)))


def reset_monitored(db: Session, fleet_id: int) -> MonitoredOut:
    """Go back to the default parameters, and have the baselines trained again."""
    if (fleet := get(db, Fleet, fleet_id)).monitored:
        ask_on_pages(
            db, f"This drops the present choice: {', '.join(_chosen(db, fleet).values())}."
        )
    return _save(db, fleet, None)


def _chosen(db: Session, fleet: Fleet) -> dict[str, str]:
    """Return the label of each monitored parameter, by its key."""
    return {each.key: each.label for each in monitored(db, fleet.id).parameters if each.monitored}


def _save(db: Session, fleet: Fleet, keys: list[str] | None) -> MonitoredOut:
    fleet.monitored = keys
    jobs.enqueue(db, JobKind.PLAN, fleet.id)
    db.commit()
    return monitored(db, fleet.id)
