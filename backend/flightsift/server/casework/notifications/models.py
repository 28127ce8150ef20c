"""The tables of notification targets, and of the deliveries to them."""

from datetime import datetime

from sqlalchemy import UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column

from flightsift.server.core.storage.database import Row, now, owned_by


class Target(Row):
    """Where notifications go: an email address, a webhook, or a Slack or Teams channel.

    A target with no fleet is a default, used by each fleet that has no target of its own. `secret`
    signs a webhook's body.
    """

    __tablename__ = "targets"

    fleet_id: Mapped[int | None] = owned_by("fleets", index=True)
    kind: Mapped[str]
    address: Mapped[str]
    secret: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
    last_sent_at: Mapped[datetime | None]
    last_error: Mapped[str | None]


class Delivery(Row):
    """The notification of one finding to one target.

    `due_at` is None once the notification was sent or given up. `urgent` says whether the finding's
    episode was urgent at the last attempt.
    """

    __tablename__ = "deliveries"
    __table_args__ = (UniqueConstraint("target_id", "finding_id"), Row.__table_args__)

    target_id: Mapped[int] = owned_by("targets")
    finding_id: Mapped[int] = owned_by("findings", index=True)
    attempts: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    sent: Mapped[bool] = mapped_column(default=False)
    urgent: Mapped[bool] = mapped_column(default=False, server_default=false())
