"""Give the demo a simulated roster, weather, work log, crew's reply, indicators and action."""

from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.formats.records.metar import Observation, decode
from flightsift.formats.records.roster import RosterEntry
from flightsift.limits.profile import Severity
from flightsift.recording.angles import mean_direction
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.archive.weather.service import store_reports
from flightsift.server.archive.work_log.models import WorkEntry
from flightsift.server.archive.work_log.service import reconsider
from flightsift.server.casework.cases.models import CaseNote
from flightsift.server.casework.crew.models import CrewRequest, RequestState
from flightsift.server.casework.crew.roster import store_duties
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.flags import claim_flag
from flightsift.server.operations.demo.calendar import weekly_plan
from flightsift.server.reporting.actions.models import Action, ActionCase
from flightsift.server.reporting.indicators.models import Indicator
from flightsift.simulation.fleet import FLIGHTS

# By their numbers in the demo: two fast approaches, and a faulty altimeter.
_ANSWERED, _ASKED, _ALTIMETER = 7, 102, 140
_CREWS = 6
# On the roster, one flight in so many has a leg after it that was never uploaded, or a rival crew.
_MISSING_EVERY, _DOUBTFUL_EVERY = 29, 61


def furnish(db: Session, blobs: Blobs, _subject: int) -> None:
    """Add the demo's roster, weather, work log and follow-up, once its last flight is imported."""
    if jobs.unfinished(db).keys() & {JobKind.SIMULATE, JobKind.IMPORT}:
        jobs.enqueue(db, JobKind.FURNISH, 0, delay_s=5)
        return
    flights = _demo_flights(db)
    if flights and claim_flag(db, "demo furnished", "yes"):
        fleet = next(iter(flights.values())).aircraft.fleet
        store_duties(db, "simulated roster", _roster(flights))
        store_reports(db, fleet, [each for f in flights.values() for each in _reports(blobs, f)])
        _add_work(db, flights)
        _add_follow_up(db, fleet, flights)


def _demo_flights(db: Session) -> dict[int, Flight]:
    query = select(Flight).join(Aircraft).join(Fleet)
    query = query.join(StoredRecording, Flight.recording).join(Upload, StoredRecording.upload)
    found = db.scalars(query.where(Fleet.simulated, Upload.batch == "demo", ~Flight.purged))
    by_start = {(f.aircraft.system_id, f.recording.started_at): f for f in found}
    plans = ((number, weekly_plan(number)) for number in range(FLIGHTS))
    return {n: f for n, plan in plans if (f := by_start.get((str(plan.tail), plan.start)))}


def _start(flight: Flight) -> datetime:
    assert flight.started_at
    return flight.started_at.replace(second=0, microsecond=0)


def _roster(flights: dict[int, Flight]) -> list[tuple[int, RosterEntry]]:
    """Return the demo's duties, each with its aircraft's id.

    A crew flies one aircraft for a day.
    """
    entries = []
    for number, flight in flights.items():
        start = _start(flight) - timedelta(minutes=_start(flight).minute % 5)
        turn = start.isocalendar().week + flight.aircraft_id
        legs = [(start, turn, flight.departure, flight.arrival)]
        if number % _MISSING_EVERY == 20:
            legs.append((start + timedelta(1), turn, flight.arrival, flight.arrival))
        if number % _DOUBTFUL_EVERY == 60:
            legs.append((start + timedelta(minutes=5), turn + 4, flight.departure, flight.arrival))
        for at, crew, *airports in legs:
            codes = f"CP{crew % _CREWS + 1:02}", f"FO{crew % _CREWS + 1:02}"
            entry = RosterEntry("", at, at + timedelta(minutes=40), codes, *airports)
            entries.append((flight.aircraft_id, entry))
    return entries


def _reports(blobs: Blobs, flight: Flight) -> list[Observation]:
    """Return a weather report for each of a flight's airports, with the wind that it had."""
    recording = load_recording(blobs, flight.recording.blob_key, ["wind_speed", "wind_direction"])
    speed, direction = recording.get("wind_speed"), recording.get("wind_direction")
    if not (speed and direction):
        return []
    degrees = round(mean_direction(direction.values) / 10) * 10 % 360 or 360
    at = _start(flight) - timedelta(minutes=5)
    weather = f"{degrees:03}{np.nanmedian(speed.values):02.0f}KT 10SM FEW045 18/09 A2992"
    return [
        decode(f"{station} {at:%d%H%M}Z {weather} RMK SIMULATED", at)
        for station in filter(None, (flight.departure, flight.arrival))
    ]


def _add_work(db: Session, flights: dict[int, Flight]) -> None:
    work = [(n, "Weekly check, with no defect.", None) for n in flights if n % 30 == 2]
    repair = _ALTIMETER, "Static line drained and leak-tested.", "air_data"
    for number, text, system in (*work, repair):
        if flight := flights.get(number):
            aircraft_id, done_at = flight.aircraft_id, _start(flight) + timedelta(1)
            db.add(WorkEntry(aircraft_id=aircraft_id, done_at=done_at, text=text, system=system))
    reconsider(db, [flights[_ALTIMETER].aircraft_id] if _ALTIMETER in flights else [])


def _add_follow_up(db: Session, fleet: Fleet, flights: dict[int, Flight]) -> None:
    rate = {"fleet": fleet, "severity": Severity.LOW}
    db.add(Indicator(name="", event="unstable", target=50, **rate))
    db.add(Indicator(name="", event="slow_rotation", target=80, **rate))
    title = "Brief crews on speed control in the last 1,000 ft"
    done = Action(title=title, event="unstable", due_on="2025-07-15", done_on="2025-07-10", **rate)
    db.add(done)
    db.flush()
    question = "This approach was fast. What led to it, and did you consider going around?"
    for number, state in (_ANSWERED, RequestState.ANSWERED), (_ASKED, RequestState.ASKED):
        if flight := flights.get(number):
            db.add(CrewRequest(flight_id=flight.id, question=question, state=state))
    if flight := flights.get(_ANSWERED):
        db.add(ActionCase(action_id=done.id, flight_id=flight.id))
        reply = "Simulated reply: we were asked to keep our speed up, and slowed down too late."
        db.add(CaseNote(flight_id=flight.id, text=reply, is_change=False))
