"""Which flights came before a repair."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, func, select

from flightsift.detectors import Lane, Nature
from flightsift.pipeline.systems import system_of, system_of_sensor
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.work_log.models import WorkEntry

# By flight and system, the id of the first repair that followed.
Repairs = Mapping[int, Mapping[str, int]]


def flown_at() -> Any:
    """Return an SQL expression for when a flight was flown. An undated flight counts as flown when
    it was uploaded.
    """
    uploaded = select(Upload.created_at).join(StoredRecording)
    uploaded = uploaded.where(StoredRecording.id == Flight.recording_id).correlate(Flight)
    return func.coalesce(Flight.started_at, uploaded.scalar_subquery())


def repairs_after(connection: Connection, flight_ids: Sequence[int]) -> Repairs:
    """Return, by flight and aircraft system, the id of the first repair that followed
    the flight.
    """
    query = select(Flight.id, WorkEntry.system, WorkEntry.id)
    query = query.join_from(Flight, WorkEntry, WorkEntry.aircraft_id == Flight.aircraft_id)
    later = WorkEntry.system.is_not(None), WorkEntry.done_at > flown_at()
    query = query.where(Flight.id.in_(flight_ids), *later).order_by(WorkEntry.done_at, WorkEntry.id)
    found: dict[int, dict[str, int]] = defaultdict(dict)
    for flight_id, system, entry_id in connection.execute(query):
        found[flight_id].setdefault(system or "", entry_id)
    return found


def system_at_fault(finding: Any) -> str:
    """Return the aircraft system that a stored finding blames. A faulty position sensor is named in
    the finding's key.
    """
    if finding.nature == Nature.FAULTY_SENSOR:
        return system_of_sensor(finding.key.partition("/")[2])
    return system_of("".join((finding.quantities or finding.parameters)[:1]))


def repair_of(finding: Any, repairs: Repairs) -> int | None:
    """Return the id of the repair that answers a stored finding of a faulty system or sensor, if
    there is one.
    """
    if finding.flight_id not in repairs or finding.lane not in (Lane.MAINTENANCE, Lane.DATA):
        return None
    return repairs[finding.flight_id].get(system_at_fault(finding))
