"""The index of where each flight was and when, and the close passes that were found through it."""

from sqlalchemy import BigInteger, false
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Base, owned_by


class Cell(Base):
    """A flight was in this cell of time and space. The rows go when its samples do."""

    __tablename__ = "cells"

    cell: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    flight_id: Mapped[int] = owned_by("flights", primary_key=True, index=True)


class StoredPass(Base):
    """A close pass as one of its two flights saw it. The other flight has a row of its own."""

    __tablename__ = "passes"

    flight_id: Mapped[int] = owned_by("flights", primary_key=True)
    other_id: Mapped[int] = owned_by("flights", primary_key=True, index=True)
    at_s: Mapped[float] = mapped_column(primary_key=True)
    distance_ft: Mapped[float]
    vertical_ft: Mapped[float]
    other_down: Mapped[bool] = mapped_column(default=False, server_default=false())
    start_s: Mapped[float]
    end_s: Mapped[float]
