"""The tables of fleets and aircraft. Rows are found by `key`, so names are free to change."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, false, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.storage.database import Base, Row, owned_by


class Fleet(Row):
    """Aircraft of one type, and the choices made for them.

    A column that has the name of one of the detectors' choices is handed to them: see `choices_of`.
    `sensitivity` sets how much reaches the queue. `profile` holds the fleet's own limits for
    events, once it has any. `lessons_common` is set for good once enough of its flights have been
    lessons. `rereadings` counts the changes of mapping that altered its flights.
    """

    __tablename__ = "fleets"

    key: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    simulated: Mapped[bool]
    analysis_error: Mapped[str | None]
    monitored: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))
    false_alarms_per_hour: Mapped[float | None]
    profile: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    profile_version: Mapped[int] = mapped_column(default=0, server_default="0")
    deidentified: Mapped[bool] = mapped_column(default=False, server_default=false())
    retention_days: Mapped[int | None]
    lof_method: Mapped[str] = mapped_column(default="views", server_default="views")
    sensitivity: Mapped[str] = mapped_column(default="usual", server_default="usual")
    rereadings: Mapped[int] = mapped_column(default=0, server_default="0")
    lessons_common: Mapped[bool] = mapped_column(default=False, server_default=false())


class Aircraft(Row):
    """One tail. A fleet's files that name no tail share one row with no `system_id`.

    Its `registration_routes` other fleets' files to it only if whoever set it answers for every
    fleet. `former_registrations` holds those of the aircraft that were merged into it, each with
    whether it routes. `left_fleet_id` is the fleet that an officer moved it out of. Retention
    removes nothing of it before `kept_until`.
    """

    __tablename__ = "aircraft"

    key: Mapped[str] = mapped_column(unique=True)
    fleet_id: Mapped[int] = owned_by("fleets", index=True)
    system_id: Mapped[str | None]
    registration: Mapped[str | None]
    registration_routes: Mapped[bool] = mapped_column(default=True, server_default=true())
    former_registrations: Mapped[dict[str, bool] | None] = mapped_column(JSON(none_as_null=True))
    left_fleet_id: Mapped[int | None]
    kept_until: Mapped[datetime | None]

    fleet: Mapped[Fleet] = relationship(lazy="joined", innerjoin=True)

    @property
    def name(self) -> str:
        return self.registration or self.system_id or "Unknown aircraft"

    @property
    def registrations(self) -> dict[str, bool]:
        """Each registration that the aircraft goes by, with whether it draws files from other
        fleets.
        """
        own = {self.registration: self.registration_routes} if self.registration else {}
        return (self.former_registrations or {}) | own


class FleetKey(Base):
    """A further key of a fleet: a name that it got from someone who answers for every fleet."""

    __tablename__ = "fleet_keys"

    key: Mapped[str] = mapped_column(primary_key=True)
    fleet_id: Mapped[int] = owned_by("fleets")


class AircraftKey(Base):
    """A further key of an aircraft: that of another which was merged into it."""

    __tablename__ = "aircraft_keys"

    key: Mapped[str] = mapped_column(primary_key=True)
    aircraft_id: Mapped[int] = owned_by("aircraft")
