"""Put the programme's health together, with the days from flight to upload to verdict."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Review
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.casework.cases.queue import list_cases
from flightsift.server.casework.cases.schemas import CaseFilter
from flightsift.server.core.storage.privacy import is_withheld
from flightsift.server.reporting.overview.tails import silent
from flightsift.server.reporting.programme.capture import capture_in
from flightsift.server.reporting.programme.parameters import bad_parameters
from flightsift.server.reporting.programme.schemas import (
    DelayOut,
    HealthOut,
    MonthHealthOut,
)
from flightsift.server.reporting.trends.service import months_of


def _delay(waits: Sequence[timedelta]) -> DelayOut | None:
    if not waits:
        return None
    median, slow = np.percentile([max(each / timedelta(1), 0) for each in waits], [50, 90]).round(1)
    return DelayOut(flights=len(waits), median_days=median, slowest_tenth_days=slow)


def health_in(db: Session, fleet: Fleet, month: str) -> MonthHealthOut:
    """Return a month's capture rate, and the delays from flight to upload and on to verdict.

    Delays are counted for the flights of the month, whenever they were uploaded or judged.
    """
    judged = select(func.min(Review.created_at)).where(Review.flight_id == Flight.id)
    query = select(Flight.started_at, Upload.created_at, judged.scalar_subquery())
    query = query.select_from(Flight).join(Aircraft).join(StoredRecording).join(Upload)
    withheld = is_withheld(fleet, fleet.id)
    its = Aircraft.fleet_id == fleet.id, Flight.month == month
    rows = [] if withheld else db.execute(query.where(*its)).all()
    tails = capture_in(db, fleet.id, month) if "1971" < month < "2100" else []
    waiting = CaseFilter(fleet_id=fleet.id, month=month, priority="queued", limit=1)
    return MonthHealthOut(
        month=month,
        captured=sum(each.captured for each in tails),
        expected=sum(each.expected for each in tails),
        tails=tails,
        to_upload=_delay([sent - flown for flown, sent, _ in rows if flown]),
        to_verdict=_delay([answered - sent for _, sent, answered in rows if answered]),
        awaiting=list_cases(db, waiting).total,
        withheld=withheld,
    )


def health_of(db: Session, fleet: Fleet, month: str | None) -> HealthOut:
    """Return the health of a fleet's programme in a month, by default the latest that it flew."""
    month = month or next(iter(months_of(db, fleet.id)), None)
    of_month = health_in(db, fleet, month) if month else None
    quiet = [
        {"aircraft_id": each.aircraft and each.aircraft.id, "name": (each.aircraft or fleet).name}
        | {"last": each.last}
        for each in silent(db, [fleet])
    ]
    found = {"silent": quiet, "bad_parameters": bad_parameters(db, fleet.id)}
    return HealthOut.model_validate({"fleet": fleet, "month": of_month} | found)
