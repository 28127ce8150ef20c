"""Import and list weather reports, and have the flights under them measured again."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import groupby
from typing import Any

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flightsift.formats.records.metar import Observation, corrections_in, read_metars
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import measure_again
from flightsift.server.archive.weather.models import WeatherReport
from flightsift.server.archive.weather.reports import IN_FORCE, station_of
from flightsift.server.archive.weather.schemas import StationOut, WeatherFileIn
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.record_imports import ImportOut, naming, outcome
from flightsift.server.core.storage.database import get, in_batches, insert
from flightsift.server.core.storage.flags import set_flag

_LONGEST_FLIGHT = timedelta(hours=20)
# A report's station and time.
_Key = tuple[str, datetime]


def import_reports(db: Session, file: WeatherFileIn, data: bytes) -> ImportOut:
    """Read a file of METARs, store them for one fleet or for all real ones, and commit."""
    real = select(Fleet).where(~Fleet.simulated).order_by(Fleet.id)
    fleets = [get(db, Fleet, file.fleet_id)] if file.fleet_id else db.scalars(real).all()
    if not fleets:
        raise FlightsiftError("Weather is kept for each fleet, so upload some flights first.")
    with naming(file):
        records = read_metars(data, file.month)
    reports = [report for _, report in records.items]
    set_flag(db, "importing weather", "")  # its lock keeps two imports from mixing corrections
    kept = [store_reports(db, fleet, reports) for fleet in fleets]
    db.commit()
    return outcome(file, records, kept[0])


def store_reports(db: Session, fleet: Fleet, reports: Iterable[Observation]) -> int:
    """Store weather reports for a fleet, have the flights that they cover measured again, and
    return how many are distinct.

    Of reports with the same station and time, the latest correction stands, or else the last to
    arrive.
    """
    given = [((each.station, each.observed_at), each.text) for each in reports]
    stored = _stored_texts(db, fleet.id, {key for key, _ in given})
    texts = dict(sorted([*stored, *given], key=lambda pair: corrections_in(pair[1])))
    if texts:
        statement = insert(db, WeatherReport)
        statement = statement.on_conflict_do_update(
            index_elements=["fleet_id", "station", "observed_at"],
            set_={"text": statement.excluded.text},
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


def _stored_texts(db: Session, fleet_id: int, keys: set[_Key]) -> Iterator[tuple[_Key, str]]:
    """Yield the fleet's reports that have one of these stations and times."""
    columns = WeatherReport.observed_at, WeatherReport.text
    for station, its in groupby(sorted(keys), key=lambda key: key[0]):
        query = select(*columns).filter_by(fleet_id=fleet_id, station=station)
        for times in in_batches([at for _, at in its]):
            found = db.execute(query.where(WeatherReport.observed_at.in_(times)))
            yield from (((station, row.observed_at), row.text) for row in found)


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
        measure_again(db, flight_id, behind=JobKind.REREAD)


def measure_all_again(db: Session, fleet_id: int, *conditions: Any) -> None:
    """Ask for a fleet's flights to be measured again that its weather reports cover. `conditions`
    narrow the reports.
    """
    for each in list_stations(db, WeatherReport.fleet_id == fleet_id, *conditions):
        _measure_again(db, fleet_id, [each.station], each.first, each.last)


def list_stations(db: Session, *conditions: Any) -> list[StationOut]:
    """Return each fleet's weather stations, with the number and span of their reports."""
    by, at = (WeatherReport.fleet_id, WeatherReport.station), WeatherReport.observed_at
    query = select(
        *by, func.count().label("reports"), func.min(at).label("first"), func.max(at).label("last")
    )
    rows = db.execute(query.where(*conditions).group_by(*by).order_by(*by))
    return [StationOut.model_validate(row) for row in rows]
