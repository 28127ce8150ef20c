"""Read a user's saved sets of traces."""

from sqlalchemy.orm import Session

from flightsift.server.casework import saved
from flightsift.server.casework.trace_sets.models import TraceSet


def list_sets(db: Session, user_id: int) -> list[TraceSet]:
    """List the sets of parameters that a user has saved for plotting, by name."""
    return saved.list_own(db, TraceSet, user_id)
