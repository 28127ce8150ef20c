"""Routes for a flight's episodes, a fleet's queue settings, and spot checks."""

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.triage import schemas, service, spot_checks, tuning
from flightsift.server.casework.triage.models import NormalKind
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.storage.database import get, remove
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["triage"])


@router.get("/flights/{flight_id}/episodes")
def list_episodes(flight_id: PathId, db: Db) -> list[schemas.EpisodeOut]:
    """List a flight's episodes, the worst first.

    An episode groups the findings about one happening.
    """
    return service.episodes_by_flight(db, [get(db, Flight, flight_id).id])[flight_id]


@router.get("/fleets/{fleet_id}/triage")
def get_triage(fleet_id: PathId, db: Db) -> schemas.TriageOut:
    """Get a fleet's queue settings, and how many flights each sensitivity would have queued."""
    return tuning.describe(db, get(db, Fleet, fleet_id))


@router.put("/fleets/{fleet_id}/sensitivity", status_code=204)
def choose_sensitivity(fleet_id: PathId, wanted: schemas.SensitivityIn, db: Db) -> None:
    """Set a fleet's sensitivity, which decides how many of its flights reach the queue."""
    tuning.choose_sensitivity(db, get(db, Fleet, fleet_id), wanted)


@router.get("/fleets/{fleet_id}/normal-kinds/preview")
def preview_normal(fleet_id: PathId, kind: schemas.Kind, db: Db) -> schemas.HiddenOut:
    """Preview which flights would leave the queue if a kind of episode were called normal."""
    return tuning.preview_normal(db, get(db, Fleet, fleet_id), kind)


@router.post("/fleets/{fleet_id}/normal-kinds", status_code=204)
def call_normal(fleet_id: PathId, wanted: schemas.KindIn, session: SignedIn, db: Db) -> None:
    """Keep a kind of episode out of the fleet's queue. Nothing urgent is ever hidden."""
    tuning.call_normal(db, get(db, Fleet, fleet_id), wanted.kind, session.user_id)


@router.delete("/normal-kinds/{rule_id}", status_code=204)
def take_back(rule_id: PathId, db: Db) -> None:
    """Withdraw the ruling that a kind of episode is normal, so that it is queued again."""
    remove(db, get(db, NormalKind, rule_id))


@router.get("/fleets/{fleet_id}/spot-checks")
def get_spot_checks(fleet_id: PathId, db: Db) -> schemas.SpotChecksOut:
    """Get a random sample of a fleet's routine flights to check, and the results so far."""
    return spot_checks.describe(db, get(db, Fleet, fleet_id))


@router.post("/flights/{flight_id}/spot-check", status_code=204)
def answer_spot_check(
    flight_id: PathId, answer: schemas.SpotCheckIn, session: SignedIn, db: Db
) -> None:
    """Record whether a routine flight should have been in the queue."""
    spot_checks.record(db, get(db, Flight, flight_id), answer, session.user_id)
