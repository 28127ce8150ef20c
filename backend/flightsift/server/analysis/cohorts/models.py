"""The tables of cohorts and of their analyses."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.pipeline.cohort_plans import cohort_name
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Approach, Takeoff
from flightsift.server.core.storage.database import Row, now, owned_by
from flightsift.server.core.storage.privacy import guarded, is_withheld, month_of

# What each phase's cohorts compare.
COMPARED: dict[str, Any] = {"approach": Approach, "takeoff": Takeoff}


class Cohort(Row):
    """Peers that are compared. It stops being `active` when every member has a closer one.

    `digest` stands for the method and the members that it was last brought up to date with.
    """

    __tablename__ = "cohorts"

    key: Mapped[str] = mapped_column(unique=True)
    scope: Mapped[str]
    fleet_id: Mapped[int] = owned_by("fleets", index=True)
    aircraft_id: Mapped[int | None] = owned_by("aircraft")
    airport: Mapped[str | None]
    phase: Mapped[str] = mapped_column(default="approach", server_default="approach")
    digest: Mapped[str | None]
    active: Mapped[bool]
    size: Mapped[int]
    flagged: Mapped[int]

    fleet: Mapped[Fleet] = relationship(lazy="joined", innerjoin=True)
    aircraft: Mapped[Aircraft | None] = relationship(lazy="joined")

    @property
    def name(self) -> str:
        tail = self.aircraft.name if self.aircraft else None
        name = cohort_name(self.fleet.name, tail, self.airport)
        return f"{name}, take-offs" if self.phase == "takeoff" else name


class Analysis(Row):
    """One run over a cohort, with all that is needed to repeat it.

    `members` holds each peer's id, score and level, in the order of the evidence's rows. Only the
    two latest analyses of a cohort keep their evidence, and the reference that scores newcomers.
    """

    __tablename__ = "analyses"

    cohort_id: Mapped[int] = owned_by("cohorts", index=True)
    detector: Mapped[str]
    version: Mapped[str]
    settings: Mapped[dict[str, Any]] = mapped_column(JSON)
    members: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    parameters: Mapped[list[str]] = mapped_column(JSON)
    k: Mapped[int]
    sweep: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    fences: Mapped[dict[str, float]] = mapped_column(JSON)
    evidence_key: Mapped[str | None]
    reference_key: Mapped[str | None]
    _created_at: Mapped[datetime] = mapped_column("created_at", default=now)

    cohort: Mapped[Cohort] = relationship()

    created_at = guarded("created_at", month_of)

    @property
    def withheld(self) -> bool:
        return is_withheld(self, self.cohort.fleet_id)

    @property
    def peer_ids(self) -> list[int]:
        return [member["approach_id"] for member in self.members]
