"""Move an aircraft's other records along when it is merged into another, and back again."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.work_log.service import reconsider
from flightsift.server.core.storage.database import in_batches
from flightsift.server.tables import metadata

_TABLES = ("work_entries", "duties", "indicators", "actions")


def records_of(db: Session, aircraft: Aircraft) -> dict[str, list[int]]:
    """Return the ids of its rows, by table."""
    tables = (metadata.tables[name] for name in _TABLES)
    queries = {t.name: select(t.c.id).where(t.c.aircraft_id == aircraft.id) for t in tables}
    return {name: list(db.connection().scalars(query)) for name, query in queries.items()}


def move_records(
    db: Session, records: Mapping[str, Sequence[int]], source: Aircraft, target: Aircraft
) -> None:
    for name, ids in records.items():
        table = metadata.tables[name]
        for some in in_batches(ids):
            moved = table.update().where(table.c.id.in_(some), table.c.aircraft_id == source.id)
            db.connection().execute(moved.values(aircraft_id=target.id))
    # The repairs of each now lie among the other's flights.
    reconsider(db, [source.id, target.id])
