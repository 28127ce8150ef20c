"""What a baseline is for, and how much flying each detector's needs."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from flightsift.detectors import davac, futura, nadca, stc_lstm_ae, whole_flight
from flightsift.server.analysis.findings.verdicts import unfit_flights
from flightsift.server.archive.fleets.models import Aircraft
from flightsift.server.archive.flights.models import Approach, Flight


@dataclass(frozen=True)
class Need:
    """Counts of `unit`: the least to train on request, to train unasked, and for one aircraft to
    get its own; and the most that are used, since more would add time and little else."""

    version: str
    unit: str
    on_request: int
    unasked: int
    per_aircraft: int | None
    most: int


_FLIGHTS = ("flight", 3, whole_flight.LEAST_FLEET_FLIGHTS, whole_flight.LEAST_AIRCRAFT_FLIGHTS, 40)
NEEDS = {
    nadca.NAME: Need(
        nadca.VERSION, "landing", nadca.LEAST_LANDINGS, nadca.LEAST_LANDINGS, None, 200
    ),
    futura.NAME: Need(futura.VERSION, "flight", 3, 8, None, 200),
    stc_lstm_ae.NAME: Need(stc_lstm_ae.VERSION, *_FLIGHTS),
    davac.NAME: Need(davac.VERSION, *_FLIGHTS),
}


@dataclass(frozen=True)
class Scope:
    """One detector's baselines for a fleet, or for one aircraft of it."""

    fleet_id: int
    detector: str
    aircraft_id: int | None = None

    @property
    def need(self) -> Need:
        return NEEDS[self.detector]

    @property
    def unasked_from(self) -> int:
        return (self.aircraft_id and self.need.per_aircraft) or self.need.unasked

    def _holds_flight(self) -> Any:
        if self.aircraft_id:
            return Flight.aircraft_id == self.aircraft_id
        return Flight.aircraft.has(Aircraft.fleet_id == self.fleet_id)

    def landings(self) -> Select[Any]:
        """The latest first."""
        query = select(Approach).join(Flight).where(self._holds_flight(), Approach.comparable)
        return query.order_by(Flight.started_at.desc().nulls_last(), Approach.id.desc())

    def flights(self, latest_first: bool = False) -> Select[Any]:
        order = [c.desc() if latest_first else c.asc() for c in (Flight.started_at, Flight.id)]
        return (
            select(Flight)
            .where(self._holds_flight(), ~Flight.purged)
            .order_by(order[0].nulls_last(), order[1])
        )

    def offered(self, db: Session) -> int:
        """How many landings or flights there are to learn from."""
        query = self.landings() if self.need.unit == "landing" else self.flights()
        fit = query.where(Flight.id.not_in(unfit_flights())).order_by(None)
        return db.scalar(select(func.count()).select_from(fit.subquery())) or 0


def scopes(db: Session, fleet_id: int) -> list[Scope]:
    """The fleet's own first, since they serve every aircraft until it has one of its own."""
    tails = select(Aircraft.id).where(
        Aircraft.fleet_id == fleet_id, Aircraft.system_id.is_not(None)
    )
    return [Scope(fleet_id, detector) for detector in NEEDS] + [
        Scope(fleet_id, detector, aircraft_id)
        for aircraft_id in db.scalars(tails.order_by(Aircraft.id))
        for detector, need in NEEDS.items()
        if need.per_aircraft
    ]
