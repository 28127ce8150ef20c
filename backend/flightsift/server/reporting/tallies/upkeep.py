"""Bring the tallies in line with the flights that a transaction changed, as its last step.

It works on the bare connection, which no user's fleets confine. Locks are taken in one order, the
flights' shares and then the tallies, so that two commits never deadlock here.
"""

from collections import Counter
from collections.abc import Sequence

from sqlalchemy import bindparam, delete, event, insert, select, text, update
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights import changes
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.work_log.repairs import repairs_after
from flightsift.server.casework.cases.models import Awaiting
from flightsift.server.casework.notifications.jobs import announce_changes
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.casework.triage.rows import episode_rows
from flightsift.server.core.storage.database import in_batches
from flightsift.server.core.tallies import Tally
from flightsift.server.reporting.tallies import shares
from flightsift.server.reporting.tallies.models import Share

# As text, since SQLAlchemy compiles an upsert anew for each use.
_ADD = text(
    'INSERT INTO tallies (fleet_id, what, "by", part, number) VALUES (:f, :w, :b, :p, :n) '
    'ON CONFLICT (fleet_id, what, "by", part) '
    "DO UPDATE SET number = tallies.number + excluded.number"
)
_CLAIM = text(
    "INSERT INTO tally_shares (flight_id, counts) VALUES (:i, '{}') ON CONFLICT DO NOTHING"
)
_SET = update(Share).where(Share.flight_id == bindparam("i"))


@event.listens_for(Session, "before_commit")
def _before_commit(db: Session) -> None:
    recount(db, changes.take(db))


def recount(db: Session, flight_ids: Sequence[int]) -> None:
    """Count these flights again, and adjust the tallies. The ids must be sorted."""
    differences: Counter[shares.Key] = Counter()
    for ids in in_batches(flight_ids):
        connection = db.connection()
        connection.execute(_CLAIM, [{"i": i} for i in ids])
        locked = select(Share).where(Share.flight_id.in_(ids)).order_by(Share.flight_id)
        old = connection.execute(locked.with_for_update()).all()
        repairs = repairs_after(connection, ids)
        counted, awaiting = shares.count(connection, ids, repairs)
        changed = []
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
        connection.execute(delete(Awaiting).where(Awaiting.flight_id.in_(ids)))
        former = delete(StoredEpisode).where(StoredEpisode.flight_id.in_(ids))
        noted = StoredEpisode.finding_id, StoredEpisode.fleet_id, StoredEpisode.urgent
        before = connection.execute(former.returning(*noted)).all()
        unanswered = {row["finding_id"] for row in awaiting}
        episodes = list(episode_rows(connection, ids, unanswered, repairs))
        for table, new_rows in (Awaiting, awaiting), (StoredEpisode, episodes):
            if new_rows:
                connection.execute(insert(table), new_rows)
        announce_changes(db, before, episodes)
    rows = [
        dict(zip("fwbpn", (*key, n), strict=True)) for key, n in sorted(differences.items()) if n
    ]
    if rows:
        db.connection().execute(_ADD, rows)


def catch_up(db: Session) -> None:
    """Count the flights that have no share yet, or findings and no episode, and commit."""
    counted = select(Share.flight_id).where(Share.flight_id == Flight.id)
    changes.touch(db, db.scalars(select(Flight.id).where(~counted.exists())))
    told = select(StoredEpisode.flight_id).where(StoredEpisode.flight_id == Finding.flight_id)
    changes.touch(db, db.scalars(select(Finding.flight_id).where(Finding.active, ~told.exists())))
    db.commit()


def rebuild(db: Session) -> bool:
    """Count everything afresh, and say whether that changed anything. It commits."""

    def state() -> tuple[set[object], ...]:
        queries = select(Tally).where(Tally.number != 0), select(Awaiting)
        return tuple(set(db.connection().execute(query)) for query in queries)

    if db.get_bind().dialect.name == "postgresql":
        db.execute(text("LOCK TABLE tally_shares IN EXCLUSIVE MODE"))
    db.execute(delete(Share))
    before = state()
    for table in (Tally, Awaiting, StoredEpisode):
        db.execute(delete(table))
    recount(db, db.scalars(select(Flight.id).order_by(Flight.id)).all())
    changed = state() != before
    db.commit()
    return changed
