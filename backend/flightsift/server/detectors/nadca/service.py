"""Read checks, export corrected traces, and sum up an aircraft's sensors."""

from collections import defaultdict
from dataclasses import asdict

import pandas as pd
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flightsift.detectors.contract import approach_key
from flightsift.detectors.nadca import DETECTOR, NAME
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.segmentation.model import NOT_TOUCHED
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.analysis.results import service as results
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.flights import ordering
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.work_log.repairs import repair_of, repairs_after
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage import Blobs
from flightsift.server.detectors.nadca.schemas import (
    AxisOut,
    FaultOut,
    SensorCheckOut,
    SensorRecordOut,
)

RECENT_LANDINGS = 50
# Flights, not landings: one bad day of circuits is not a pattern.
REPEATED_FROM_FLIGHTS = 3


def find_check(blobs: Blobs, row: StoredResult | None, approach: Approach) -> Check | None:
    """Return a landing's check from its flight's result, or None if there is none."""
    if approach.no_longer_found:
        return None
    return results.load_evidence(blobs, row, Check.unpack, approach_key(approach.number))


def load_check(db: Session, blobs: Blobs, approach: Approach) -> tuple[StoredResult, Check]:
    """Return a flight's result and one landing's check in it, or raise NotFoundError."""
    row = results.find_result(db, approach.flight_id, DETECTOR)
    if row is None or (check := find_check(blobs, row, approach)) is None:
        raise NotFoundError(f"The sensors of approach {approach.id} have not been checked.")
    return row, check


def describe(db: Session, blobs: Blobs, approach: Approach) -> SensorCheckOut:
    """Return a landing's checked axes and faults, for the API."""
    row, check = load_check(db, blobs, approach)
    return SensorCheckOut(
        approach_id=approach.id,
        baseline_id=row.baseline_id,
        axes=[
            AxisOut(axis=axis, unit=axis.unit, checkable=bool(t.checked), sensors=t.sensors)
            for axis, t in check.axes.items()
        ],
        faults=[
            FaultOut(**asdict(fault), summary=fault.sentence(check.touchdown_s))
            for fault in check.faults()
        ],
    )


def traces_csv(check: Check) -> str:
    """Return as CSV each sensor's recorded and corrected position, once a second."""
    columns = {"time_s": check.times, "from_touchdown_s": check.times - check.touchdown_s}
    for axis, traces in check.axes.items():
        for column, sensor in enumerate(traces.sensors):
            columns |= {
                f"{axis}_{sensor}_recorded_{axis.unit}": traces.recorded[:, column],
                f"{axis}_{sensor}_corrected_{axis.unit}": traces.corrected[:, column],
                f"{axis}_{sensor}_faulty": traces.faulty[:, column].astype(int),
            }
    return pd.DataFrame(columns).round(2).to_csv(index=False)


def recent_landings(db: Session, aircraft_id: int) -> list[int]:
    """Return the ids of the aircraft's latest landings whose sensors were checked."""
    checked = select(Approach.id).join(Flight).join(StoredResult)
    checked = checked.where(StoredResult.detector == NAME, StoredResult.error.is_(None))
    checked = checked.where(Approach.kind.not_in(NOT_TOUCHED), ~Approach.no_longer_found)
    latest = checked.order_by(*ordering.newest_first(db), Approach.number.desc())
    return list(db.scalars(latest.where(Flight.aircraft_id == aircraft_id).limit(RECENT_LANDINGS)))


def sensor_record(db: Session, aircraft_id: int) -> list[SensorRecordOut]:
    """Return the unrepaired sensors that failed in an aircraft's latest landings.

    The sensor that failed most often comes first.
    """
    landings = recent_landings(db, aircraft_id)
    query = with_latest_review(Finding).where(
        Finding.detector == NAME,
        Finding.active,
        Finding.approach_id.in_(landings),
        or_(Review.id.is_(None), Review.verdict != Verdict.NORMAL),
    )
    by_sensor: dict[str, list[Finding]] = defaultdict(list)
    latest = db.scalars(query.order_by(*ordering.newest_first(db), Finding.id.desc())).all()
    repairs = repairs_after(db.connection(), [finding.flight_id for finding in latest])
    for finding in reversed(latest):
        if not repair_of(finding, repairs):
            by_sensor[finding.subject].append(finding)
    return [
        SensorRecordOut(
            sensor=sensor,
            label=SENSORS[sensor].label,
            landings=len(landings),
            finding_ids=[finding.id for finding in found],
            repeated=len({finding.flight_id for finding in found}) >= REPEATED_FROM_FLIGHTS,
        )
        for sensor, found in sorted(by_sensor.items(), key=lambda item: -len(item[1]))
    ]
