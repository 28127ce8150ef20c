"""Which blobs the rows refer to."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select, true

from flightsift.server.analysis.baselines.models import Baseline
from flightsift.server.analysis.baselines.service import MODEL_SUFFIXES
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.analysis.results.models import StoredResult
from flightsift.server.archive.airports.service import RUNWAY_LIST
from flightsift.server.archive.flights.models import Approach, Flight, StoredRecording, Takeoff
from flightsift.server.archive.terrain.models import TerrainTile
from flightsift.server.archive.uploads.models import Upload
from flightsift.server.core.storage.flags import Flag

KEY_COLUMNS: list[Any] = [
    Analysis.evidence_key,
    Analysis.reference_key,
    StoredResult.evidence,
    Baseline.blob_key,
    Approach.window_key,
    Takeoff.window_key,
    StoredRecording.blob_key,
    Upload.blob_key,
    TerrainTile.blob_key,
    TerrainTile.coarse_key,
]


@dataclass(frozen=True)
class Reference:
    table: Any
    row_id: Any
    key: str

    @property
    def blobs(self) -> list[str]:
        return [self.key + end for end in (MODEL_SUFFIXES if self.table is Baseline else [""])]


def references_in(column: Any, row_id: int, value: str | dict[str, str]) -> list[Reference]:
    """Return the blob references in one row's value of one of the KEY_COLUMNS."""
    keys = value.values() if isinstance(value, dict) else [value]
    return [Reference(column.class_, row_id, key) for key in keys]


def references(connection: Connection) -> Iterator[Reference]:
    """Yield every reference from a row to a blob, starting with the blobs soonest replaced."""
    kept = select(Flight.id).where(~Flight.purged)
    recorded = select(Flight.recording_id).where(~Flight.purged)
    conditions: dict[Any, Any] = {table: table.flight_id.in_(kept) for table in (Approach, Takeoff)}
    conditions |= {StoredRecording: StoredRecording.id.in_(recorded)}
    for column in KEY_COLUMNS:
        query = select(column.class_.id, column)
        query = query.where(column.is_not(None), conditions.get(column.class_, true()))
        for row_id, value in connection.execute(query).all():
            yield from references_in(column, row_id, value)
    for row in connection.execute(select(Flag.name, Flag.value).where(Flag.name == RUNWAY_LIST)):
        yield Reference(Flag, *row)
