"""A user's saved sets of traces."""

from typing import Any

from fastapi import APIRouter

from flightsift.server.casework import saved
from flightsift.server.casework.trace_sets import service
from flightsift.server.casework.trace_sets.models import TraceSet
from flightsift.server.casework.trace_sets.schemas import TraceSetIn, TraceSetOut
from flightsift.server.core.accounts.guards import SignedIn
from flightsift.server.core.web import Db, PathId

router = APIRouter(prefix="/trace-sets", tags=["flights"])


@router.get("", response_model=list[TraceSetOut])
def list_trace_sets(session: SignedIn, db: Db) -> Any:
    """List your saved sets of parameters to plot."""
    return service.list_sets(db, session.user_id)


@router.post("", status_code=201, response_model=TraceSetOut)
def save_trace_set(wanted: TraceSetIn, session: SignedIn, db: Db) -> Any:
    """Save a set of parameters to plot, replacing any set of yours with the same name."""
    name, parameters = wanted.name, wanted.parameters
    return saved.save(db, session.user_id, name, TraceSet.parameters, parameters, "set")


@router.delete("/{set_id}", status_code=204)
def delete_trace_set(set_id: PathId, session: SignedIn, db: Db) -> None:
    """Delete one of your saved sets of parameters."""
    saved.delete_own(db, TraceSet, session.user_id, set_id, "set of traces")
