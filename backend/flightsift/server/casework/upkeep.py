"""Store the episodes and the unreviewed findings of the flights that a transaction changed."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, delete, insert
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Finding, Review
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights import changes
from flightsift.server.archive.work_log.repairs import Repairs, repair_of, repairs_after
from flightsift.server.casework.cases.models import Awaiting, Case
from flightsift.server.casework.notifications.jobs import announce_changes
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.casework.triage.rows import episode_rows
from flightsift.server.core.storage.database import in_batches


def store_episodes(db: Session, flight_ids: Sequence[int]) -> None:
    """Rebuild the given flights' rows of episodes and of findings that await review.

    An episode that has turned urgent, or awaits review in another fleet now, is announced.
    """
    for ids in in_batches(flight_ids):
        connection = db.connection()
        repairs = repairs_after(connection, ids)
        awaiting = list(_awaiting(connection, ids, repairs))
        connection.execute(delete(Awaiting).where(Awaiting.flight_id.in_(ids)))
        former = delete(StoredEpisode).where(StoredEpisode.flight_id.in_(ids))
        noted = StoredEpisode.finding_id, StoredEpisode.fleet_id, StoredEpisode.urgent
        before = connection.execute(former.returning(*noted)).all()
        unanswered = {row["finding_id"] for row in awaiting}
        episodes = list(episode_rows(connection, ids, unanswered, repairs))
        for table, rows in (Awaiting, awaiting), (StoredEpisode, episodes):
            if rows:
                connection.execute(insert(table), rows)
        announce_changes(db, before, episodes)


def _awaiting(
    connection: Connection, ids: Sequence[int], repairs: Repairs
) -> Iterator[dict[str, Any]]:
    """Yield a row for each finding that no verdict, repair or closing of its case has answered."""
    query = with_latest_review(Finding.__table__, Finding.id.label("finding_id"), Aircraft.fleet_id)
    query = query.outerjoin(Case, Case.flight_id == Finding.flight_id).where(
        Finding.flight_id.in_(ids),
        Finding.active,
        Review.id.is_(None),
        Case.closed_at.is_(None) | (Case.closed_at < Finding.created_at),
    )
    for row in connection.execute(query):
        if row.urgent or not repair_of(row, repairs):
            yield {column.name: getattr(row, column.name) for column in Awaiting.__table__.c}


# This runs before the tallies are updated, so that their much-shared rows are locked only briefly.
changes.KEEPERS.insert(0, store_episodes)
