"""Which fleet or aircraft a baseline is for, and which flights it could learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.detectors.entry import Training
from flightsift.pipeline.registry import DETECTORS, trainings
from flightsift.pipeline.training import Candidate
from flightsift.server.analysis.findings.verdicts import unfit_flights
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.core.storage.database import get
from flightsift.server.core.storage.privacy import month_of


@dataclass(frozen=True)
class Scope:
    """What a series of baselines is for: one detector, and a fleet or one aircraft of it."""

    fleet_id: int
    detector: str
    aircraft_id: int | None = None

    @property
    def need(self) -> Training:
        return trainings()[self.detector]

    @property
    def version(self) -> str:
        return DETECTORS[self.detector].version

    @property
    def unasked_from(self) -> int:
        return (self.aircraft_id and self.need.per_aircraft) or self.need.unasked

    def _is_its(self) -> Any:
        if self.aircraft_id:
            return Flight.aircraft_id == self.aircraft_id
        return Flight.aircraft.has(Aircraft.fleet_id == self.fleet_id)

    def _flights(self, *columns: Any) -> Select[Any]:
        usable = ~Flight.purged, ~Flight.no_longer_found
        return select(*columns).select_from(Flight).where(*usable, self._is_its())

    def holds(self, db: Session, flight_ids: set[int]) -> int:
        """Return how many of these flights still belong to this fleet or aircraft, purged ones
        included.
        """
        query = select(func.count(Flight.id)).where(Flight.id.in_(flight_ids), self._is_its())
        return db.scalar(query) or 0

    def candidates(self, db: Session) -> list[Candidate]:
        """Return the flights that a baseline could learn from, in the order of their import."""
        landings = select(func.count()).where(Approach.flight_id == Flight.id, Approach.comparable)
        columns = Flight.id, Flight.aircraft_id, Flight.started_at, landings.scalar_subquery()
        query = self._flights(*columns, Flight.id.in_(unfit_flights())).order_by(Flight.id)
        rows: Sequence[Any] = db.execute(query).all()
        found = [Candidate(*row) for row in rows]
        if get(db, Fleet, self.fleet_id).deidentified:  # scores must not depend on the days
            return [replace(each, started_at=month_of(each.started_at)) for each in found]
        return found

    def offered(self, db: Session) -> int:
        """Return how many landings or flights there are to learn from."""
        query = self._flights(func.count()).where(Flight.id.not_in(unfit_flights()))
        if self.need.unit == "landing":
            query = query.join(Approach).where(Approach.comparable)
        return db.scalar(query) or 0


def scopes(db: Session, fleet_id: int) -> list[Scope]:
    """List each pair of a detector and a fleet or aircraft that can have a baseline, in the order
    of training.

    First come the detectors that find nothing without a baseline, and then those that have a
    stand-in. The aircraft's own come last, since the fleet's baselines serve until those exist.
    """
    by_need = sorted(trainings(), key=lambda name: not DETECTORS[name].needs_baseline)
    tails = select(Aircraft.id).where(
        Aircraft.fleet_id == fleet_id, Aircraft.system_id.is_not(None)
    )
    return [Scope(fleet_id, detector) for detector in by_need] + [
        Scope(fleet_id, detector, aircraft_id)
        for aircraft_id in db.scalars(tails.order_by(Aircraft.id))
        for detector, need in trainings().items()
        if need.per_aircraft
    ]
