"""The baselines table: one row per training run. The latest that is ready is in use."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.pipeline.registry import titles
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.core.storage.database import Row, now, owned_by
from flightsift.server.core.storage.privacy import guarded, is_withheld, month_of


class BaselineState(StrEnum):
    WAITING = "waiting"
    TRAINING = "training"
    READY = "ready"
    FAILED = "failed"


class Baseline(Row):
    """One training run, and the model that it gave.

    `version` counts a fleet's baselines for one detector, its aircraft's own included.

    `offered` is how many landings or flights there were when this was asked for. `flights` lists
    each flight's id and its part: training, with any fold that it was held out of; held_out; or
    left_out, with the reason. The model is two blobs: `blob_key` with .json and .safetensors.
    """

    __tablename__ = "baselines"
    __table_args__ = (UniqueConstraint("fleet_id", "detector", "version"), Row.__table_args__)

    fleet_id: Mapped[int] = owned_by("fleets")
    aircraft_id: Mapped[int | None] = owned_by("aircraft")
    detector: Mapped[str]
    detector_version: Mapped[str]
    version: Mapped[int]
    seed: Mapped[int]
    settings: Mapped[dict[str, Any]] = mapped_column(JSON)
    offered: Mapped[int]
    state: Mapped[str] = mapped_column(default=BaselineState.WAITING)
    progress: Mapped[float] = mapped_column(default=0.0)
    message: Mapped[str] = mapped_column(default="")
    _flights: Mapped[list[dict[str, Any]]] = mapped_column("flights", JSON, default=list)
    blob_key: Mapped[str | None]
    _created_at: Mapped[datetime] = mapped_column("created_at", default=now)
    _finished_at: Mapped[datetime | None] = mapped_column("finished_at")

    fleet: Mapped[Fleet] = relationship(lazy="joined")
    aircraft: Mapped[Aircraft | None] = relationship(lazy="joined")

    # These show when flights arrived, and in what order.
    flights = guarded("flights", lambda _: [])
    created_at = guarded("created_at", month_of)
    finished_at = guarded("finished_at", month_of)

    @property
    def withheld(self) -> bool:
        return is_withheld(self, self.fleet_id)

    @property
    def learned_from(self) -> set[int]:
        """The ids of the flights that shaped it."""
        return {each["flight_id"] for each in self._flights if each["part"] != "left_out"}

    @property
    def title(self) -> str:
        return titles().get(self.detector, self.detector)

    @property
    def pending(self) -> bool:
        return self.state in (BaselineState.WAITING, BaselineState.TRAINING)
