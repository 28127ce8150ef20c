"""Import and list weather reports, and have the flights under them measured again."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flightsift.formats.records.metar import Observation, corrections_in, read_metars
from flightsift.pipeline.registry import EVENT
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.weather.models import WeatherReport
from flightsift.server.archive.weather.reports import IN_FORCE, station_of
from flightsift.server.archive.weather.schemas import StationOut, WeatherFileIn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.record_imports import ImportOut, naming, outcome
from flightsift.server.core.storage.database import get, insert

_LONGEST_FLIGHT = timedelta(hours=20)


def import_reports(db: Session, file: WeatherFileIn, data: bytes) -> ImportOut:
    real = select(Fleet).where(~Fleet.simulated).order_by(Fleet.id)
    fleets = [get(db, Fleet, file.fleet_id)] if file.fleet_id else db.scalars(real).all()
    if not fleets:
        raise FlightsiftError("Weather is kept for each fleet, so upload some flights first.")
    with naming(file):
        records = read_metars(data, file.month)
    reports = [report for _, report in records.items]
    kept = [store_reports(db, fleet, reports) for fleet in fleets]
    db.commit()
    return outcome(file, records, kept[0])


def _is_corrected(text: Any) -> Any:
    return or_(*((" " + text).like(mark) for mark in ("% COR %", "% CC_ %")))


def store_reports(db: Session, fleet: Fleet, reports: Iterable[Observation]) -> int:
    """Return how many differ in station or time. A correction, or else the last, stands."""
    ordered = sorted(reports, key=lambda each: corrections_in(each.text))
    texts = {(each.station, each.observed_at): each.text for each in ordered}
    if texts:
        statement = insert(db, WeatherReport)
        statement = statement.on_conflict_do_update(
            index_elements=["fleet_id", "station", "observed_at"],
            set_={"text": statement.excluded.text},
            where=_is_corrected(statement.excluded.text) | ~_is_corrected(WeatherReport.text),
        )
        rows = [
            {"fleet_id": fleet.id, "station": station, "observed_at": at, "text": text}
            for (station, at), text in sorted(texts.items())
        ]
        db.connection().execute(statement, rows)
        if not fleet.deidentified:
            times = [at for _, at in texts]
            _measure_again(db, fleet.id, {station for station, _ in texts}, min(times), max(times))
    return len(texts)


def _measure_again(
    db: Session, fleet_id: int, stations: Collection[str], first: datetime, last: datetime
) -> None:
    flown = select(Approach.airport).distinct()
    visited = db.scalars(flown.union(select(Flight.departure)))
    airports = [each for each in visited if each and station_of(each) in stations]
    query = select(Flight.id).join(Aircraft).where(Aircraft.fleet_id == fleet_id, ~Flight.purged)
    query = query.where(
        Flight.started_at.between(first - _LONGEST_FLIGHT, last + IN_FORCE),
        or_(Flight.departure.in_(airports), Flight.approaches.any(Approach.airport.in_(airports))),
    )
    for flight_id in db.scalars(query.order_by(Flight.id)).all():
        # Behind the new flights, which an archive of years could otherwise hold up.
        jobs.enqueue(db, JobKind.EXAMINE, flight_id, part=EVENT.name, behind=JobKind.REREAD)


def measure_all_again(db: Session, fleet_id: int, *conditions: Any) -> None:
    """Have a fleet's flights measured again that lie under its reports, or under some of them."""
    for each in list_stations(db, WeatherReport.fleet_id == fleet_id, *conditions):
        _measure_again(db, fleet_id, [each.station], each.first, each.last)


def list_stations(db: Session, *conditions: Any) -> list[StationOut]:
    by, at = (WeatherReport.fleet_id, WeatherReport.station), WeatherReport.observed_at
    query = select(
        *by, func.count().label("reports"), func.min(at).label("first"), func.max(at).label("last")
    )
    rows = db.execute(query.where(*conditions).group_by(*by).order_by(*by))
    return [StationOut.model_validate(row) for row in rows]
