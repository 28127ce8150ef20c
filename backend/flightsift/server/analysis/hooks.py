"""What a detector's folder in `server/detectors` may add to the work that all detectors share."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from flightsift.detectors.contract import Corrections, Result
from flightsift.server.archive.flights.models import Flight
from flightsift.server.core.jobs.models import PRIORITIES, SUBJECTS, JobKind
from flightsift.server.core.jobs.runner import Handler
from flightsift.server.core.storage import Blobs


@dataclass(frozen=True)
class Hooks:
    """One detector's additions. None of them may commit.

    - `on_result` is called when a flight's result has been stored.
    - `derived` are tables with a `flight_id`, whose rows go when that flight's file is read again.
    - `corrections` reads back the corrections of a flight's faulty sensors, given the flight's id.
    - `follow` looks across an aircraft's flights when they have changed, given the aircraft's id.
    - `on_restored` is given each row that comes back from Recently deleted, with its table's name.
    """

    on_result: Callable[[Session, Flight, Result], None] = lambda *_: None
    derived: Sequence[Any] = ()
    corrections: Callable[[Session, Blobs, int], Corrections] = lambda *_: {}
    follow: Callable[[Session, Blobs, int], None] = lambda *_: None
    on_restored: Callable[[Session, str, dict[str, Any]], None] = lambda *_: None


# By a detector's name.
HOOKS: dict[str, Hooks] = defaultdict(Hooks)
# The kinds of job that detectors have added.
OWN_JOBS: dict[str, Handler] = {}


def add_job(kind: str, handler: Handler, subjects: str, awaited: bool = False) -> None:
    """Add a kind of job, whose subject is a row of the table `subjects`.

    It runs after flights have been examined or, if an officer has `awaited` it, before all else.
    """
    OWN_JOBS[kind], SUBJECTS[kind] = handler, subjects
    PRIORITIES[kind] = 0 if awaited else PRIORITIES[JobKind.FOLLOW]


def stored_corrections(db: Session, blobs: Blobs, flight_id: int) -> Corrections:
    """Return the corrections of a flight's faulty sensors, as its stored results have them."""
    found = (each.corrections(db, blobs, flight_id) for each in list(HOOKS.values()))
    return {landing: some for each in found for landing, some in each.items()}
