"""Find the weather report in force on each take-off and approach of a flight."""

from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.flying.wind import ReportedWind
from flightsift.formats.records.metar import Observation, decode
from flightsift.server.archive.flights.models import Approach, Flight, Takeoff
from flightsift.server.archive.weather.models import WeatherReport
from flightsift.server.archive.weather.schemas import InForceOut

# Most airports report each hour.
IN_FORCE = timedelta(minutes=90)


def station_of(airport: str) -> str:
    """Return the code under which an airport reports its weather. A field with no ICAO code, such
    as D55, reports as KD55.
    """
    return f"K{airport}" if len(airport) == 3 else airport


def _in_force(db: Session, flight: Flight, row: Approach | Takeoff) -> Observation | None:
    """Return the airport's latest report before a take-off or touchdown. A flight whose day is
    withheld has none, since a report would give the day away.
    """
    if not (row.airport and (moment := flight.moment(row.at_s))):
        return None
    query = select(WeatherReport.text, WeatherReport.observed_at).where(
        WeatherReport.fleet_id == flight.aircraft.fleet_id,
        WeatherReport.station == station_of(row.airport),
        WeatherReport.observed_at.between(moment - IN_FORCE, moment),
    )
    found = db.execute(query.order_by(WeatherReport.observed_at.desc()).limit(1)).first()
    return decode(*found) if found else None


def _wind(report: Observation | None, at_s: float) -> ReportedWind | None:
    """Return a report's wind, or None if it has no direction, as a variable wind has not."""
    if report is None or report.wind_kt is None or report.wind_from_deg is None:
        return None
    return ReportedWind(at_s, report.wind_from_deg, report.wind_kt)


def weather_of(db: Session, flight: Flight) -> list[InForceOut]:
    """Return each of a flight's take-offs and approaches with the weather report in force, and its
    wind along and across the runway.
    """
    found = []
    rows: list[Approach | Takeoff] = [*flight.takeoffs, *flight.found_approaches]
    for row in sorted(rows, key=lambda each: each.at_s):
        report = _in_force(db, flight, row)
        runway = row.as_found().runway if isinstance(row, Approach) else None
        wind = _wind(report, row.at_s)
        tail, cross = wind.components(runway.course_deg) if wind and runway else (None, None)
        found.append(
            InForceOut(
                of="approach" if isinstance(row, Approach) else "takeoff",
                number=row.number,
                at_s=row.at_s,
                airport=row.airport,
                runway=row.runway,
                report=report,
                tailwind_kt=tail and round(tail, 1),
                crosswind_kt=cross and round(cross, 1),
            )
        )
    return found


def covered_weather(db: Session, flight: Flight) -> list[InForceOut]:
    """Return the weather of a flight's take-offs and approaches, or nothing if no report covers any
    of them.
    """
    query = select(WeatherReport.station).where(WeatherReport.fleet_id == flight.aircraft.fleet_id)
    found = weather_of(db, flight) if db.scalar(query.limit(1)) else []
    return found if any(each.report for each in found) else []


def reported_winds(db: Session, flight: Flight) -> list[ReportedWind]:
    """Return the reported winds to measure a flight with.

    A de-identified flight gets none, since a reported wind can be looked up and would give away the
    day.
    """
    weather = [] if flight.aircraft.fleet.deidentified else covered_weather(db, flight)
    return [wind for each in weather if (wind := _wind(each.report, each.at_s))]
