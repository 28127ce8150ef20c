"""Bring the tallies in line with the flights that a transaction changed, as its last step."""

from collections import Counter
from collections.abc import Sequence

from sqlalchemy import bindparam, delete, select, text, update
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights import changes
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.cases.models import Awaiting
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.core.storage.database import in_batches
from flightsift.server.core.tallies import Share, Tally
from flightsift.server.reporting.tallies import shares

# As text, since SQLAlchemy compiles an upsert anew for each use.
_ADD = text(
    'INSERT INTO tallies (fleet_id, what, "by", part, number) VALUES (:f, :w, :b, :p, :n) '
    'ON CONFLICT (fleet_id, what, "by", part) '
    "DO UPDATE SET number = tallies.number + excluded.number"
)
_SET = update(Share).where(Share.flight_id == bindparam("i"))


def recount(db: Session, flight_ids: Sequence[int]) -> None:
    """Count these flights again, and adjust the tallies."""
    differences: Counter[shares.Key] = Counter()
    for ids in in_batches(flight_ids):
        connection = db.connection()
        old = connection.execute(select(Share).where(Share.flight_id.in_(ids))).all()
        counted, changed = shares.count(connection, ids), []
        for row in old:
            new = counted.get(row.flight_id, {"fleet_id": None, "counts": {}})
            if new != {"fleet_id": row.fleet_id, "counts": row.counts}:
                changed.append(new | {"i": row.flight_id})
                for key, number in shares.entries(row.fleet_id, row.counts):
                    differences[key] -= number
                for key, number in shares.entries(**new):
                    differences[key] += number
        if changed:
            connection.execute(_SET, changed)
        if gone := set(ids) - set(counted):
            connection.execute(delete(Share).where(Share.flight_id.in_(gone)))
    rows = [
        dict(zip("fwbpn", (*key, n), strict=True)) for key, n in sorted(differences.items()) if n
    ]
    if rows:
        db.connection().execute(_ADD, rows)


def catch_up(db: Session) -> None:
    """Count the flights that are not tallied yet, or have findings and no episode, and commit."""
    counted = select(Share.flight_id).where(Share.flight_id == Flight.id)
    changes.touch(db, db.scalars(select(Flight.id).where(~counted.exists())))
    told = select(StoredEpisode.flight_id).where(StoredEpisode.flight_id == Finding.flight_id)
    changes.touch(db, db.scalars(select(Finding.flight_id).where(Finding.active, ~told.exists())))
    db.commit()


def rebuild(db: Session) -> bool:
    """Rebuild all tallies and episodes, commit, and return whether any count changed."""

    def state() -> tuple[set[object], ...]:
        queries = select(Tally).where(Tally.number != 0), select(Awaiting)
        return tuple(set(db.connection().execute(query)) for query in queries)

    if db.get_bind().dialect.name == "postgresql":
        db.execute(text("LOCK TABLE tally_shares IN EXCLUSIVE MODE"))
    db.execute(delete(Share))
    before = state()
    for table in (Tally, Awaiting, StoredEpisode):
        db.execute(delete(table))
    changes.touch(db, db.scalars(select(Flight.id)))
    changes.keep_up(db)
    changed = state() != before
    db.commit()
    return changed


changes.KEEPERS.append(recount)
