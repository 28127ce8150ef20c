"""Store and list encounters, read a flight's risk, and sum up a fleet's record."""

from statistics import median
from typing import Any

import numpy as np
from sqlalchemy import Select, and_, func, select
from sqlalchemy.orm import Session

from flightsift.detectors.futura import DETECTOR, NAME
from flightsift.detectors.futura.encounters import Severity
from flightsift.detectors.futura.report import Report
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.fleets.service import choices_of
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.jobs import service as jobs
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.detectors.futura.models import Encounter
from flightsift.server.detectors.futura.schemas import (
    EncounterFilter,
    RateIn,
    RecordOut,
    SeverityOut,
    WatchOut,
)

_SUMMED = ("watched_s", "warnings", "false_alarms")
_WATCHED_S = StoredResult.details["watched_s"].as_integer()
_ITS_RESULT = and_(StoredResult.flight_id == Encounter.flight_id, StoredResult.detector == NAME)


def load_report(
    db: Session, blobs: Blobs, flight: Flight
) -> tuple[StoredResult | None, Report | None, str]:
    """Return a flight's stored turbulence result, its report, and a message for the reader.

    The message says why the flight has no risk, or which parameters the risk lacks.
    """
    row = results.find_result(db, flight.id, DETECTOR)
    message = results.message_of(db, flight, DETECTOR, row)
    if row and not (message or row.baseline_id):
        scope = Scope(flight.aircraft.fleet_id, NAME)
        trained = baselines.in_use(db, scope)
        message = results.WAITING if trained else f"No risk yet: {baselines.why_none(db, scope)}."
    return row, results.load_evidence(blobs, row, Report.unpack), message


def describe(db: Session, blobs: Blobs, flight_id: int) -> WatchOut:
    """Return a flight's risk of turbulence, warnings and encounters, as the API gives them."""
    flight = get(db, Flight, flight_id)
    row, found, message = load_report(db, blobs, flight)
    report = found or Report()
    encounters = select(Encounter).where(Encounter.flight_id == flight.id).order_by(Encounter.id)
    fields = {
        "baseline_id": row and row.baseline_id,
        "message": message,
        "threshold": report.threshold,
        "times": report.times.tolist(),
        "risk": [None if np.isnan(risk) else risk for risk in report.risk.tolist()],
        "warnings": report.alarms,
        "encounters": db.scalars(encounters).all(),
    }
    return WatchOut.model_validate(fields)


def _flights(fleet_id: int | None) -> Select[Any]:
    """Select flight ids, leaving out flights whose turbulence an officer judged bad data."""
    judged = with_latest_review(Finding.flight_id).where(
        Finding.detector == NAME, Review.verdict == Verdict.BAD_DATA
    )
    query = select(Flight.id).where(Flight.id.not_in(judged.correlate(None)))
    return query.join(Aircraft).where(Aircraft.fleet_id == fleet_id) if fleet_id else query


def list_encounters(db: Session, wanted: EncounterFilter) -> Rows[Encounter]:
    """Return a page of encounters with turbulence, the roughest first."""
    query = select(Encounter).where(Encounter.flight_id.in_(_flights(wanted.fleet_id)))
    query = query.where(*wanted.matching(Encounter.severity))
    return wanted.fetch(
        db, query.order_by(Encounter.gust_g.desc(), Encounter.flight_id, Encounter.id)
    )


def heights(db: Session, fleet_id: int) -> list[tuple[str, float]]:
    """Return the severity and altitude of each of a fleet's encounters that has an altitude."""
    query = select(Encounter.severity, Encounter.altitude_ft).where(
        Encounter.flight_id.in_(_flights(fleet_id)), Encounter.altitude_ft.is_not(None)
    )
    return sorted((severity, feet or 0.0) for severity, feet in db.execute(query))


def _by_severity(db: Session, fleet_id: int) -> list[SeverityOut]:
    query = select(Encounter.severity, Encounter.lead_s, _WATCHED_S.label("watched_s"))
    query = query.join(StoredResult, _ITS_RESULT)
    rows = db.execute(query.where(Encounter.flight_id.in_(_flights(fleet_id)))).all()
    summed = []
    for severity in reversed(Severity):
        some = [row for row in rows if row.severity == severity]
        leads = [row.lead_s for row in some if row.lead_s]
        summed.append(
            SeverityOut(
                severity=severity,
                encounters=len(some),
                watched=sum(bool(row.watched_s) for row in some),
                warned=len(leads),
                median_lead_s=median(leads) if leads else None,
            )
        )
    return summed


def is_validated(db: Session, fleet_id: int) -> bool:
    """Whether any of a fleet's flights with a computed risk has met turbulence.

    Until then, nothing shows whether the warning works.
    """
    query = select(Encounter.id).join(StoredResult, _ITS_RESULT)
    tested = query.where(_WATCHED_S > 0, Encounter.flight_id.in_(_flights(fleet_id)))
    return db.scalar(tested.limit(1)) is not None


def record(db: Session, blobs: Blobs, fleet_id: int) -> RecordOut:
    """Sum up a fleet's encounters, warnings, lead times and false alarms."""
    fleet = get(db, Fleet, fleet_id)
    columns = (StoredResult.details[key].as_integer() for key in _SUMMED)
    sums = select(*(func.coalesce(func.sum(column), 0) for column in columns))
    sums = sums.where(StoredResult.detector == NAME)
    sums = sums.where(StoredResult.flight_id.in_(_flights(fleet.id)))
    seconds, warnings, false = list(db.execute(sums).one())
    row = baselines.in_use(db, Scope(fleet.id, NAME))
    return RecordOut(
        baseline_id=row.id if row else None,
        validated=is_validated(db, fleet.id),
        severities=_by_severity(db, fleet.id),
        watched_hours=seconds / 3600,
        warnings=warnings,
        false_alarms=false,
        false_alarms_per_hour=3600 * false / seconds if seconds else None,
        chosen_per_hour=choices_of(fleet).false_alarms_per_hour,
        calm_hours=baselines.load_model(blobs, row).learned.calm_hours if row else None,
    )


def set_rate(db: Session, fleet_id: int, wanted: RateIn) -> None:
    """Set a fleet's false-alarm rate, and have its baseline trained again."""
    fleet = get(db, Fleet, fleet_id)
    wanted = merged(
        db, wanted, lambda: {"false_alarms_per_hour": choices_of(fleet).false_alarms_per_hour}
    )
    fleet.false_alarms_per_hour = wanted.false_alarms_per_hour
    jobs.enqueue(db, JobKind.PLAN, fleet_id)
    db.commit()
