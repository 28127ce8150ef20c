"""Work out what goes with a file, a flight, an aircraft or a fleet."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.archive.airspace.models import StoredArea
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Copy, Flight, StoredRecording
from flightsift.server.archive.mappings.models import StoredMapping
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.uploads.service import get_upload
from flightsift.server.archive.weather.models import WeatherReport
from flightsift.server.archive.work_log.models import WorkEntry
from flightsift.server.casework.cases.models import CaseNote
from flightsift.server.casework.notifications.models import Target
from flightsift.server.core.errors import ForbiddenError
from flightsift.server.core.storage.database import get, in_batches
from flightsift.server.core.storage.privacy import access_of, is_withheld
from flightsift.server.operations.deletions.models import Kind
from flightsift.server.operations.deletions.schemas import ExtentOut
from flightsift.server.reporting.actions.models import Action
from flightsift.server.reporting.indicators.models import Indicator

_FILES_NAMED = 20
_FLIGHT_AND_FILE = select(Flight.id, StoredRecording.upload_id).join(StoredRecording)


@dataclass
class Extent:
    """The ids of everything that a deletion removes. `in_fleets` are the fleets that it touches."""

    kind: Kind
    subject_id: int
    label: str
    simulated: bool
    in_fleets: set[int]
    flights: set[int] = field(default_factory=set)
    uploads: set[int] = field(default_factory=set)
    aircraft: set[int] = field(default_factory=set)
    fleets: set[int] = field(default_factory=set)


def among(db: Session, query: Any, column: Any, ids: Collection[int]) -> list[Any]:
    """Run a query for the rows whose column holds one of any number of ids, in every fleet."""
    batches = (query.where(column.in_(some)) for some in in_batches(sorted(ids)))
    return [row for batch in batches for row in db.connection().execute(batch)]


def ids_among(db: Session, wanted: Any, column: Any, ids: Collection[int]) -> set[int]:
    """Return the values of `wanted`, without nulls, in rows whose `column` holds one of `ids`."""
    return {row[0] for row in among(db, select(wanted), column, ids)} - {None}


def extent_of(db: Session, kind: Kind, subject_id: int) -> Extent:
    """Work out what deleting a file, a flight, an aircraft or a fleet would remove.

    Raise unless the user may see all of that, with its dates.
    """
    extent = _of_file(db, subject_id) if kind is Kind.FILE else _of_flights(db, kind, subject_id)
    flown = select(Aircraft.fleet_id).join(Flight).distinct()
    extent.in_fleets |= {row[0] for row in among(db, flown, Flight.id, extent.flights)}
    check_may_change(db, extent.in_fleets)
    copies = select(Upload.id).where(Upload.fleet_id.in_(extent.in_fleets))
    duplicates = {row[0] for row in among(db, copies, Upload.duplicate_of_id, extent.uploads)}
    extent.uploads |= duplicates - _still_of_use(db, duplicates, extent)
    archives = ids_among(db, Upload.archive_id, Upload.id, extent.uploads)
    members = among(db, select(Upload.id, Upload.archive_id), Upload.archive_id, archives)
    extent.uploads |= archives - {archive for i, archive in members if i not in extent.uploads}
    return extent


def check_may_change(db: Session, fleet_ids: Collection[int]) -> None:
    """Raise if any of these fleets' flights are withheld from the user.

    Deleting and uploading again would otherwise be a way around a fleet's protection.
    """
    if not all(map(access_of(db).identifies, fleet_ids)):
        raise ForbiddenError("This holds flights that are withheld from you. Ask a gatekeeper.")


def _of_file(db: Session, upload_id: int) -> Extent:
    upload = get_upload(db, upload_id, whole=True)
    uploads = {upload.id} | ids_among(db, Upload.id, Upload.archive_id, [upload.id])
    fleet_ids = ids_among(db, Upload.fleet_id, Upload.id, uploads)
    flights = {row[0] for row in among(db, _FLIGHT_AND_FILE, StoredRecording.upload_id, uploads)}
    return Extent(Kind.FILE, upload.id, upload.name, upload.simulated, fleet_ids, flights, uploads)


def _of_flights(db: Session, kind: Kind, subject_id: int) -> Extent:
    """Return the extent of a flight, an aircraft or a fleet. A file goes with its last flight."""
    if kind is Kind.FLIGHT:
        flight = get(db, Flight, subject_id)
        fleet, when = flight.aircraft.fleet, flight.started_at
        start = f"{when.day} {when:%b %Y, %H:%M} UTC" if when else flight.file
        label = f"{flight.aircraft.name}, {start}"
    elif kind is Kind.AIRCRAFT:
        aircraft = get(db, Aircraft, subject_id)
        fleet, label = aircraft.fleet, aircraft.name
    else:
        fleet = get(db, Fleet, subject_id)
        label = fleet.name
    is_withheld(fleet, fleet.id)  # the names of its files are shown, which is a reveal
    extent = Extent(kind, subject_id, label, fleet.simulated, {fleet.id})
    ids = {Kind.FLIGHT: extent.flights, Kind.AIRCRAFT: extent.aircraft, Kind.FLEET: extent.fleets}
    ids[kind].add(subject_id)
    extent.aircraft |= ids_among(db, Aircraft.id, Aircraft.fleet_id, extent.fleets)
    extent.flights |= ids_among(db, Flight.id, Flight.aircraft_id, extent.aircraft)
    files = {row[1] for row in among(db, _FLIGHT_AND_FILE, Flight.id, extent.flights)}
    files |= ids_among(db, Upload.id, Upload.fleet_id, extent.fleets)
    held = among(db, _FLIGHT_AND_FILE, StoredRecording.upload_id, files)
    extent.uploads = files - {upload for i, upload in held if i not in extent.flights}
    extent.uploads -= _still_of_use(db, extent.uploads, extent)
    return extent


def _still_of_use(db: Session, upload_ids: set[int], extent: Extent) -> set[int]:
    """Return the `upload_ids` of the files that hold a copy or a part of a flight that stays."""
    held = among(db, select(Copy.flight_id, Copy.upload_id), Copy.upload_id, upload_ids)
    return {upload_id for flight_id, upload_id in held if flight_id not in extent.flights}


def counts_of(db: Session, extent: Extent) -> dict[str, int]:
    """Count each kind of thing that a deletion removes, leaving out the kinds with none."""

    def number(column: Any, ids: set[int], *conditions: Any) -> int:
        query = select(func.count()).select_from(column.class_).where(*conditions)
        return sum(row[0] for row in among(db, query, column, ids))

    counts = {
        "aircraft": len(extent.aircraft),
        "flights": len(extent.flights),
        "files": len(extent.uploads),
        "findings": number(Finding.flight_id, extent.flights, Finding.active),
        "verdicts": number(Review.flight_id, extent.flights),
        "comments": number(CaseNote.flight_id, extent.flights, ~CaseNote.is_change),
        "work log lines": number(WorkEntry.aircraft_id, extent.aircraft),
        **{
            table.__tablename__: number(table.fleet_id, extent.fleets)
            or number(table.aircraft_id, extent.aircraft)
            for table in (Indicator, Action)
        },
        "weather reports": number(WeatherReport.fleet_id, extent.fleets),
        "areas": number(StoredArea.owner_id, extent.fleets),
        "baselines": number(Baseline.fleet_id, extent.fleets)
        or number(Baseline.aircraft_id, extent.aircraft),
        "mappings": number(StoredMapping.fleet_id, extent.fleets),
        "notification addresses": number(Target.fleet_id, extent.fleets),
    }
    return {name: found for name, found in counts.items() if found}


def describe(db: Session, kind: Kind, subject_id: int) -> ExtentOut:
    """Return a preview of a deletion: its counts, and the names of its first files."""
    extent = extent_of(db, kind, subject_id)
    first = select(Upload).where(Upload.id.in_(sorted(extent.uploads)[:_FILES_NAMED]))
    files = [upload.path for upload in db.scalars(first.order_by(Upload.id))]
    return ExtentOut.model_validate(dict(vars(extent), counts=counts_of(db, extent), files=files))
