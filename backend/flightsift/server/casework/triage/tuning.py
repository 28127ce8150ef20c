"""Set a fleet's sensitivity and normal kinds of episode, and preview them on its past flights."""

from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.server.analysis.findings.models import Verdict
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.triage import rating, schemas
from flightsift.server.casework.triage.models import NormalKind, StoredEpisode
from flightsift.server.casework.triage.service import find_episodes
from flightsift.server.core import tallies
from flightsift.server.core.changes.merging import merged
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import insert
from flightsift.triage import rules
from flightsift.triage.rules import Sensitivity

_MOST_SHOWN = 50
_FLIGHTS = func.count(StoredEpisode.flight_id.distinct())
_CONFIRMED = StoredEpisode.verdict == Verdict.CONFIRMED


def _flights(db: Session, fleet: Fleet, *conditions: Any) -> int:
    query = rating.episodes(_FLIGHTS).where(StoredEpisode.fleet_id == fleet.id, *conditions)
    return db.scalar(query) or 0


def describe(db: Session, fleet: Fleet) -> schemas.TriageOut:
    """Return a fleet's queue settings, and how many flights each setting would queue or hide."""
    normal = select(NormalKind).where(NormalKind.fleet_id == fleet.id).order_by(NormalKind.kind)
    kinds = rating.episodes(StoredEpisode.kind, _FLIGHTS).where(StoredEpisode.fleet_id == fleet.id)
    kinds = kinds.where(~StoredEpisode.marked, rating.tier() == rules.REVIEW)
    kinds = kinds.group_by(StoredEpisode.kind).order_by(_FLIGHTS.desc(), StoredEpisode.kind)
    return schemas.TriageOut(
        sensitivity=Sensitivity(fleet.sensitivity),
        flights=tallies.read(db, ["total"])[fleet.id]["flights"],
        confirmed=_flights(db, fleet, _CONFIRMED),
        choices=[
            schemas.SensitivityOut(
                sensitivity=each,
                queued=_flights(db, fleet, rating.tier(each) < rules.ROUTINE),
                confirmed=_flights(db, fleet, rating.tier(each) < rules.ROUTINE, _CONFIRMED),
            )
            for each in Sensitivity
        ],
        normal=[
            schemas.NormalKindOut(
                id=rule.id,
                kind=rule.kind,
                author=rule.user.username,
                created_at=rule.created_at,
                hidden=_flights(db, fleet, *_hidden(fleet, rule.kind)),
            )
            for rule in db.scalars(normal).all()
        ],
        kinds={row[0]: row[1] for row in db.execute(kinds.limit(_MOST_SHOWN))},
    )


def _hidden(fleet: Fleet, kind: str) -> list[Any]:
    """Return the conditions on an episode whose flight is queued only if this kind is shown."""
    in_fleet = StoredEpisode.fleet_id == fleet.id
    still_queued = rating.queued_flights(rating.tier(normal=kind)).where(in_fleet).correlate(None)
    queued_if_shown = StoredEpisode.kind == kind, rating.tier(shown=kind) < rules.ROUTINE
    return [in_fleet, *queued_if_shown, StoredEpisode.flight_id.not_in(still_queued)]


def preview_normal(db: Session, fleet: Fleet, kind: str) -> schemas.HiddenOut:
    """Return the flights and episodes that calling a kind of episode normal keeps off the queue."""
    hidden = _hidden(fleet, kind)
    return schemas.HiddenOut(
        kind=kind,
        flights=_flights(db, fleet, *hidden),
        confirmed=_flights(db, fleet, *hidden, _CONFIRMED),
        episodes=find_episodes(db, *hidden, limit=_MOST_SHOWN),
    )


def call_normal(db: Session, fleet: Fleet, kind: str, user_id: int) -> None:
    """Mark a kind of episode as normal for a fleet, which keeps it off the queue, and commit."""
    can_be_hidden = ~StoredEpisode.urgent, ~StoredEpisode.marked
    if not _flights(db, fleet, StoredEpisode.kind == kind, *can_be_hidden):
        raise FlightsiftError(
            f"{fleet.name} has no episode of the kind “{kind}” that could be hidden. "
            "Urgent episodes and officers' marks never are."
        )
    rule = insert(db, NormalKind).values(fleet_id=fleet.id, kind=kind, user_id=user_id)
    db.execute(rule.on_conflict_do_nothing())
    db.commit()


def choose_sensitivity(db: Session, fleet: Fleet, wanted: schemas.SensitivityIn) -> None:
    """Set a fleet's sensitivity, which decides how many flights reach its queue, and commit."""
    fleet.sensitivity = merged(db, wanted, lambda: {"sensitivity": fleet.sensitivity}).sensitivity
    db.commit()
