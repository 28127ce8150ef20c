"""The tables of actions, and of the cases that led to them."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.accounts.models import User
from flightsift.server.core.storage.database import Base, owned_by
from flightsift.server.reporting.indicators.models import WatchedRate


class Action(WatchedRate):
    """An action, with the rate that it should lower. Its days are written as 2024-06-21."""

    __tablename__ = "actions"

    title: Mapped[str]
    owner_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    due_on: Mapped[str]
    done_on: Mapped[str | None]

    user: Mapped[User | None] = relationship(lazy="joined")

    @property
    def owner(self) -> str | None:
        """The owner's name, unless the action is still to do and they may no longer review it."""
        if self.user and (self.done_on or self.user.reviews_in({self.fleet_id})):
            return self.user.username
        return None


class ActionCase(Base):
    __tablename__ = "action_cases"

    action_id: Mapped[int] = owned_by("actions", primary_key=True)
    flight_id: Mapped[int] = owned_by("flights", primary_key=True, index=True)
