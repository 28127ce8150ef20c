"""Rows for many flights, written straight into the tables."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import insert
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Flight, StoredRecording
from flightsift.server.archive.uploads.models import Upload

START = datetime(2024, 1, 1, tzinfo=UTC)


def add(db: Session, table: Any, rows: Iterable[dict[str, Any]]) -> None:
    db.connection().execute(insert(table.__table__), list(rows))


def add_fleet(db: Session, tails: int) -> None:
    add(db, Fleet, [{"key": "jets", "name": "Jets", "simulated": True}])
    add(db, Aircraft, ({"key": n, "fleet_id": 1, "system_id": n} for n in map(str, range(tails))))


def add_flights(db: Session, ids: range, tails: int, airports: int, apart: timedelta) -> None:
    """Insert flights that each have one approach with the flight's own id."""
    file = {"batch": "", "path": "flight", "size": 0, "simulated": True, "status": "imported"}
    add(db, Upload, (file | {"id": i} for i in ids))
    read = {"format": "", "duration_s": 3600, "notes": [], "parameters": [], "blob_key": ""}
    add(db, StoredRecording, (read | {"id": i, "upload_id": i, "fingerprint": str(i)} for i in ids))
    flights, approaches = [], []
    for i in ids:
        at, airport = START + i * apart, f"K{i // tails % airports:03d}"
        flights.append(
            {"id": i, "recording_id": i, "aircraft_id": 1 + i % tails, "arrival": airport}
            | {"started_at": at, "month": f"{at:%Y-%m}", "start_s": 0, "end_s": 3600, "phases": []}
            | {
                "outline": [
                    [[300 * n, 40 + i % 7 + n / 9, i % 11 - 100 + n / 7] for n in range(13)]
                ]
            }
        )
        approaches.append(
            {"id": i, "flight_id": i, "number": 1, "kind": "landing", "airport": airport}
            | {"touchdown_s": 3400, "touchdown_method": "", "field_altitude_ft": 0, "summary": ""}
            | {"window_key": f"windows/{i}", "comparable": True}
        )
    add(db, Flight, flights)
    add(db, Approach, approaches)
