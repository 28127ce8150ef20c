"""Keep all flight detectors' results in one table, and examine flights with one kind of job"""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby, islice
from math import isfinite
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

Values = dict[str, Any]
_KINDS = "diagnose import analyse simulate announce notify plan examine purge survey train"
# The detectors that each former kind of job ran.
_JOBS = {"measure": ["events"], "check": ["nadca"], "watch": ["futura"], "scan": ["stc", "davac"]}
_RETIRED = "The file was read again, and this approach is no longer found in it."
_MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    results = op.create_table(
        "results",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("flight_id", sa.Integer(), nullable=False),
        sa.Column("detector", sa.Text(), nullable=False),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("baseline_id", sa.Integer(), nullable=True),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("evidence", sa.JSON(), nullable=False),
        sa.Column("examined_at", _MOMENT, nullable=False),
        sa.ForeignKeyConstraint(
            ["baseline_id"],
            ["baselines.id"],
            name=op.f("fk_results_baseline_id"),
            ondelete="SET NULL",
        ),
        sa.ForeignKeyConstraint(
            ["flight_id"], ["flights.id"], name=op.f("fk_results_flight_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_results")),
        sa.UniqueConstraint("flight_id", "detector", name=op.f("uq_results_flight_id_detector")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_results_baseline_id"), "results", ["baseline_id"])
    blank: Values = {"baseline_id": None, "message": "", "error": None, "details": {}}
    blank |= {"evidence": {}, "examined_at": datetime.now(UTC)}
    for converted in (_measured(), _checks(), _scans(), _watches()):
        while some := [blank | values for values in islice(converted, 1000)]:
            op.get_bind().execute(results.insert(), some)
    for table in ("measured_flights", "sensor_checks", "flight_scans", "watches"):
        op.drop_table(table)
    _convert_jobs()


def _rows(query: str, **values: str) -> Any:
    return op.get_bind().execute(sa.text(query).columns(at=_MOMENT), values).all()


def _outcome(text: str, failure_opening: str) -> Values:
    """Tell a job that was given up from a detector's own message."""
    if text.startswith(failure_opening):
        return {"error": text.removeprefix(failure_opening).removesuffix(".")}
    return {"message": text}


def _measured() -> Iterator[Values]:
    for row in _rows("SELECT * FROM measured_flights ORDER BY id"):
        result = {"flight_id": row.flight_id, "detector": "events", "version": row.version}
        yield result | _outcome(row.error or "", "Measuring it ")


def _checks() -> Iterator[Values]:
    """A flight's checks become one result. It is stale unless all were made by the same run."""
    rows = _rows(
        "SELECT f.id, a.number, c.version, c.baseline_id, c.blob_key, c.error, c.checked_at AS at "
        "FROM flights f LEFT JOIN approaches a "
        "ON a.flight_id = f.id AND a.kind != 'go_around' AND a.summary != :retired "
        "LEFT JOIN sensor_checks c ON c.approach_id = a.id ORDER BY f.id, a.number",
        retired=_RETIRED,
    )
    for flight_id, group in groupby(rows, lambda row: row.id):
        landings, result = list(group), {"flight_id": flight_id, "detector": "nadca"}
        if landings[0].number is None:
            yield result | {"version": "1"}
        elif checks := [row for row in landings if row.version]:
            one_run = len({(row.version, row.baseline_id) for row in landings}) == 1
            yield result | {
                "version": checks[0].version if one_run else "",
                "baseline_id": checks[0].baseline_id,
                "error": checks[0].error,
                "evidence": {f"approach {c.number}": c.blob_key for c in checks if c.blob_key},
                "examined_at": checks[0].at,
            }


def _scans() -> Iterator[Values]:
    for row in _rows(
        "SELECT s.*, s.scanned_at AS at, b.detector_version FROM flight_scans s "
        "JOIN baselines b ON b.id = s.baseline_id ORDER BY s.id"
    ):
        score = row.score if row.score is not None and isfinite(row.score) else None
        result = {
            "flight_id": row.flight_id,
            "detector": row.detector,
            "version": row.detector_version,
            "baseline_id": row.baseline_id,
            "details": {"level": row.level, "score": score, "leading": row.parameter},
            "evidence": {"flight": row.blob_key} if row.blob_key else {},
            "examined_at": row.at,
        }
        message = row.message and f"No score: {row.message}."
        yield result | _outcome(message, "No score: scanning it ")


def _watches() -> Iterator[Values]:
    for row in _rows("SELECT * FROM watches ORDER BY id"):
        result = {
            "flight_id": row.flight_id,
            "detector": "futura",
            "version": row.version,
            "baseline_id": row.baseline_id,
            "details": {k: getattr(row, k) for k in ("watched_s", "warnings", "false_alarms")},
            "evidence": {"flight": row.blob_key} if row.blob_key else {},
        }
        yield result | _outcome(row.message, "Not checked: checking it ")


def _convert_jobs() -> None:
    """Each job of a former kind becomes one examining job for each of its detectors."""
    op.add_column("jobs", sa.Column("part", sa.Text(), server_default="", nullable=False))
    connection = op.get_bind()
    jobs = sa.Table("jobs", sa.MetaData(), autoload_with=connection)
    for row in connection.execute(jobs.select().where(jobs.c.kind.in_(_JOBS))).mappings().all():
        connection.execute(jobs.delete().where(jobs.c.id == row["id"]))
        for detector in _JOBS[row["kind"]]:
            key = f"examine:{row['subject_id']}:{detector}"
            values = {name: value for name, value in row.items() if name != "id"}
            values |= {name: row[name] and key for name in ("waiting_key", "running_key")}
            connection.execute(jobs.insert(), values | {"kind": "examine", "part": detector})
    for priority, kind in enumerate(_KINDS.split()):
        connection.execute(jobs.update().where(jobs.c.kind == kind).values(priority=priority))
