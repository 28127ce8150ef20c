"""Read a flight's watch, list encounters, and sum up a fleet's record."""

from functools import lru_cache
from statistics import median
from typing import Any

import numpy as np
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.detectors import futura
from flightsift.detectors.futura.baseline import Baseline
from flightsift.detectors.futura.encounters import Severity
from flightsift.detectors.futura.report import Report
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.analysis.turbulence.models import Encounter, Watch
from flightsift.server.analysis.turbulence.schemas import (
    EncounterFilter,
    RecordOut,
    SeverityOut,
    WatchOut,
)
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Rows


@lru_cache(maxsize=8)
def load_baseline(blobs: Blobs, key: str) -> Baseline:
    return Baseline.load(*baselines.read_model(blobs, key))


def find_watch(db: Session, flight_id: int) -> Watch | None:
    return db.scalar(select(Watch).where(Watch.flight_id == flight_id))


def load_report(blobs: Blobs, row: Watch | None) -> Report | None:
    if row is None or row.blob_key is None:
        return None
    with blobs.open(row.blob_key) as content:
        return Report.unpack(content)


def message(db: Session, flight: Flight, row: Watch | None) -> str:
    """Why there is no risk, or what it was worked out without."""
    scope = Scope(flight.aircraft.fleet_id, futura.NAME)
    if row and (row.message or row.baseline_id):
        return row.message
    if row is None or baselines.in_use(db, scope):
        return "This flight is waiting to be checked for turbulence."
    return f"No risk yet: {baselines.why_none(db, scope)}."


def describe(db: Session, blobs: Blobs, flight_id: int) -> WatchOut:
    flight, row = get(db, Flight, flight_id), find_watch(db, flight_id)
    report = load_report(blobs, row) or Report()
    encounters = select(Encounter).where(Encounter.flight_id == flight.id).order_by(Encounter.id)
    fields = {
        "baseline_id": row and row.baseline_id,
        "message": message(db, flight, row),
        "threshold": report.threshold,
        "times": report.times.tolist(),
        "risk": [None if np.isnan(risk) else risk for risk in report.risk.tolist()],
        "warnings": report.alarms,
        "encounters": db.scalars(encounters).all(),
    }
    return WatchOut.model_validate(fields)


def _flights(fleet_id: int | None) -> Select[Any]:
    """Without those whose turbulence an officer put down to bad data."""
    judged = with_latest_review(Finding.flight_id).where(
        Finding.detector == futura.NAME, Review.verdict == Verdict.BAD_DATA
    )
    query = select(Flight.id).where(Flight.id.not_in(judged.correlate(None)))
    return query.join(Aircraft).where(Aircraft.fleet_id == fleet_id) if fleet_id else query


def list_encounters(db: Session, wanted: EncounterFilter) -> Rows[Encounter]:
    """The roughest first."""
    query = select(Encounter).where(Encounter.flight_id.in_(_flights(wanted.fleet_id)))
    if wanted.severity:
        query = query.where(Encounter.severity == wanted.severity)
    return wanted.fetch(db, query.order_by(Encounter.gust_g.desc(), Encounter.id))


def heights(db: Session, fleet_id: int) -> list[tuple[str, float]]:
    """Each encounter's severity and altitude."""
    query = select(Encounter.severity, Encounter.altitude_ft).where(
        Encounter.flight_id.in_(_flights(fleet_id)), Encounter.altitude_ft.is_not(None)
    )
    return [(severity, feet or 0.0) for severity, feet in db.execute(query)]


def _by_severity(db: Session, fleet_id: int) -> list[SeverityOut]:
    query = select(Encounter.severity, Encounter.lead_s, Watch.watched_s).join(
        Watch, Watch.flight_id == Encounter.flight_id
    )
    rows = db.execute(query.where(Encounter.flight_id.in_(_flights(fleet_id)))).all()
    summed = []
    for severity in reversed(Severity):
        some = [row for row in rows if row.severity == severity]
        leads = [row.lead_s for row in some if row.lead_s]
        summed.append(
            SeverityOut(
                severity=severity,
                encounters=len(some),
                watched=sum(row.watched_s > 0 for row in some),
                warned=len(leads),
                median_lead_s=median(leads) if leads else None,
            )
        )
    return summed


def is_validated(db: Session, fleet_id: int) -> bool:
    """Whether the warning has met any encounter to be judged by."""
    query = select(Encounter.id).join(Watch, Watch.flight_id == Encounter.flight_id)
    tested = query.where(Watch.watched_s > 0, Encounter.flight_id.in_(_flights(fleet_id)))
    return db.scalar(tested.limit(1)) is not None


def record(db: Session, blobs: Blobs, fleet_id: int) -> RecordOut:
    fleet = get(db, Fleet, fleet_id)
    columns = Watch.watched_s, Watch.warnings, Watch.false_alarms
    sums = select(*(func.coalesce(func.sum(column), 0) for column in columns))
    seconds, warnings, false = list(
        db.execute(sums.where(Watch.flight_id.in_(_flights(fleet.id)))).one()
    )
    row = baselines.in_use(db, Scope(fleet.id, futura.NAME))
    return RecordOut(
        baseline_id=row.id if row else None,
        validated=is_validated(db, fleet.id),
        severities=_by_severity(db, fleet.id),
        watched_hours=seconds / 3600,
        warnings=warnings,
        false_alarms=false,
        false_alarms_per_hour=3600 * false / seconds if seconds else None,
        chosen_per_hour=fleet.false_alarms_per_hour or futura.FALSE_ALARMS_PER_HOUR,
        calm_hours=load_baseline(blobs, row.blob_key).calm_hours if row else None,
    )


def set_rate(db: Session, fleet_id: int, false_alarms_per_hour: float) -> None:
    """The fleet's baseline is trained again, and its flights are watched again with it."""
    get(db, Fleet, fleet_id).false_alarms_per_hour = false_alarms_per_hour
    jobs.enqueue(db, JobKind.PLAN, fleet_id)
    db.commit()
