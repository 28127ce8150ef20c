"""Open a stream, keep its row up to date, and list streams."""

import time
from collections import deque

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, defer

from flightsift.detectors.futura import NAME
from flightsift.recording.catalogue import CATALOGUE
from flightsift.server.analysis.baselines import service as baselines
from flightsift.server.analysis.baselines.scope import Scope
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.schemas import Rows
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get, now
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.detectors.futura.live.intake import Intake
from flightsift.server.detectors.futura.live.models import Stream
from flightsift.server.detectors.futura.live.schemas import (
    Answer,
    Greeting,
    LiveWarning,
    Reading,
    StreamFilter,
    WantedParameter,
)

_SHOWN_S = 600
_SHOWN_WARNINGS = 50
_KEPT_PER_FLEET = 100
_SAVE_EVERY_S = 0.5


class OpenStream:
    """The state of one live stream's connection, held in the web process that serves it."""

    def __init__(
        self, db: Session, blobs: Blobs, fleet_id: int, name: str, simulated: bool
    ) -> None:
        fleet, scope = get(db, Fleet, fleet_id), Scope(fleet_id, NAME)
        if not access_of(db).identifies(fleet.id):
            raise ForbiddenError(
                f"{fleet.name} is de-identified, so only a gatekeeper streams to it."
            )
        if (used := baselines.in_use(db, scope)) is None:
            cause = baselines.why_none(db, scope)
            raise FlightsiftError(f"{fleet.name} has no turbulence baseline yet: {cause}.")
        baseline = baselines.load_model(blobs, used).learned
        row = Stream(
            fleet_id=fleet.id,
            name=name or "Unnamed stream",
            simulated=simulated or fleet.simulated,
            threshold=baseline.threshold,
        )
        db.add(row)
        db.flush()
        latest = (
            select(Stream.id).where(Stream.fleet_id == fleet.id).order_by(Stream.heard_at.desc())
        )
        db.execute(delete(Stream).where(Stream.id.in_(latest.offset(_KEPT_PER_FLEET))))
        db.commit()
        wanted = [
            WantedParameter(name=each.name, unit=CATALOGUE[each.name].unit, rate_hz=each.rate)
            for each in baseline.inputs
        ]
        self.greeting = Greeting(stream_id=row.id, threshold=baseline.threshold, parameters=wanted)
        self._intake = Intake(baseline)
        self._readings: deque[Reading] = deque(maxlen=_SHOWN_S)
        self._warnings: deque[LiveWarning] = deque(maxlen=_SHOWN_WARNINGS)
        self._accepted = self._refused = 0
        self._warning, self._save_at = False, 0.0

    def take(self, message: str | bytes) -> Answer:
        """Score a message of samples, update the stream's state, and return the answer to send."""
        answer = self._intake.take(message)
        self._readings += answer.readings
        self._warnings += answer.warnings
        self._accepted += answer.accepted
        self._refused += len(answer.refused)
        if answer.warnings:
            self._save_at = 0.0
        self._warning = answer.warning
        return answer

    @property
    def save_is_due(self) -> bool:
        return time.monotonic() >= self._save_at

    def save(self, db: Session, ended: bool = False) -> None:
        """Write the stream's state to the database, so that any web process can show the stream."""
        self._save_at = time.monotonic() + _SAVE_EVERY_S
        if row := db.get(Stream, self.greeting.stream_id):
            row.accepted, row.refused = (min(n, 2**31 - 1) for n in (self._accepted, self._refused))
            row.readings = [reading.model_dump() for reading in self._readings]
            row.warnings = [warning.model_dump() for warning in self._warnings]
            row.warning, row.heard_at = self._warning, now()
            row.ended_at = now() if ended else None
            db.commit()


def list_streams(db: Session, wanted: StreamFilter) -> Rows[Stream]:
    """Return a page of live streams, the newest first, for one fleet or for all."""
    query = select(Stream).options(defer(Stream.readings)).order_by(Stream.id.desc())
    return wanted.fetch(db, query.where(*wanted.matching(Stream.fleet_id)))
