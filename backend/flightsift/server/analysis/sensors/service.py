"""Read checks, export corrected traces, and sum up an aircraft's sensors."""

from collections import defaultdict
from dataclasses import asdict

import pandas as pd
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flightsift.detectors import nadca
from flightsift.detectors.nadca.check import Check
from flightsift.detectors.nadca.sensors import SENSORS
from flightsift.server.analysis.findings.models import Finding, Review, Verdict
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.analysis.sensors.models import SensorCheck
from flightsift.server.analysis.sensors.schemas import (
    AxisOut,
    FaultOut,
    SensorCheckOut,
    SensorRecordOut,
)
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage import Blobs

RECENT_LANDINGS = 50
# Flights, not landings: one bad day of circuits is not a pattern.
REPEATED_FROM_FLIGHTS = 3


def find_check(db: Session, approach_id: int) -> SensorCheck | None:
    return db.scalar(select(SensorCheck).where(SensorCheck.approach_id == approach_id))


def load_check(db: Session, blobs: Blobs, approach_id: int) -> tuple[SensorCheck, Check]:
    row = find_check(db, approach_id)
    if row is None or row.blob_key is None:
        raise NotFoundError(f"The sensors of approach {approach_id} have not been checked.")
    with blobs.open(row.blob_key) as content:
        return row, Check.unpack(content)


def describe(row: SensorCheck, check: Check) -> SensorCheckOut:
    return SensorCheckOut(
        approach_id=row.approach_id,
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
    """Each sensor's recorded and corrected position in the runway frame, once a second."""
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
    checked = select(Approach.id).join(SensorCheck).join(Flight).where(SensorCheck.error.is_(None))
    latest = checked.order_by(Flight.started_at.desc().nulls_last(), Approach.id.desc())
    return list(db.scalars(latest.where(Flight.aircraft_id == aircraft_id).limit(RECENT_LANDINGS)))


def sensor_record(db: Session, aircraft_id: int) -> list[SensorRecordOut]:
    """The sensors that failed in an aircraft's latest landings, the most often first."""
    landings = recent_landings(db, aircraft_id)
    query = with_latest_review(Finding).where(
        Finding.detector == nadca.NAME,
        Finding.active,
        Finding.approach_id.in_(landings),
        or_(Review.id.is_(None), Review.verdict != Verdict.NORMAL),
    )
    by_sensor: dict[str, list[Finding]] = defaultdict(list)
    for finding in db.scalars(query.order_by(Flight.started_at.nulls_last(), Finding.id)):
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
