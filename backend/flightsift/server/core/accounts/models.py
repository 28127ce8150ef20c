"""The tables of users, their fleets and their credentials. Tokens are stored only as digests."""

from collections.abc import Set
from datetime import datetime
from enum import StrEnum

from sqlalchemy import JSON, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flightsift.server.core.storage.database import Base, Row, now, owned_by


class Role(StrEnum):
    ADMINISTRATOR = "administrator"
    GATEKEEPER = "gatekeeper"
    ANALYST = "analyst"
    VIEWER = "viewer"
    PILOT = "pilot"


class Membership(Base):
    __tablename__ = "memberships"

    user_id: Mapped[int] = owned_by("users", primary_key=True)
    fleet_id: Mapped[int] = owned_by("fleets", primary_key=True)


class User(Row):
    """A user, who belongs to every fleet or to the fleets in `memberships`.

    An invited user has no password yet. Only gatekeepers may see and set a pilot's `crew_code`. A
    user who signs in through OpenID Connect has the provider's `subject` and no password, and gets
    their rights from `groups`.
    """

    __tablename__ = "users"

    username: Mapped[str] = mapped_column(unique=True)
    password_hash: Mapped[str]
    role: Mapped[str] = mapped_column(default=Role.ANALYST, server_default=Role.ANALYST.value)
    all_fleets: Mapped[bool] = mapped_column(default=True, server_default=true())
    active: Mapped[bool] = mapped_column(default=True, server_default=true())
    created_at: Mapped[datetime] = mapped_column(default=now)
    crew_code: Mapped[str | None]
    subject: Mapped[str | None] = mapped_column(index=True, unique=True)
    groups: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True))

    memberships: Mapped[list[Membership]] = relationship(cascade="all, delete-orphan")
    authenticator: Mapped["Authenticator | None"] = relationship(cascade="all, delete-orphan")

    @property
    def by_provider(self) -> bool:
        return self.subject is not None

    @property
    def one_time_codes(self) -> bool:
        return bool(self.authenticator and self.authenticator.confirmed)

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    def reviews_in(self, fleet_ids: Set[int] | None) -> bool:
        """Whether the user may review flights in any of the given fleets. None means any fleet."""
        if not self.active or self.role in (Role.VIEWER, Role.PILOT):
            return False
        own = self.fleet_ids
        return fleet_ids is None or own is None or not fleet_ids.isdisjoint(own)

    @property
    def fleet_ids(self) -> list[int] | None:
        """The ids of the user's fleets, or None for every fleet."""
        if self.all_fleets or self.is_administrator:
            return None
        return sorted(membership.fleet_id for membership in self.memberships)


class Authenticator(Base):
    """The secret behind a user's one-time codes, in force once a first code has `confirmed` it.

    `last_step` is the 30-second time step of the last accepted code, so no code is accepted twice.
    """

    __tablename__ = "authenticators"

    user_id: Mapped[int] = owned_by("users", primary_key=True)
    secret: Mapped[str]
    confirmed: Mapped[bool] = mapped_column(default=False)
    last_step: Mapped[int] = mapped_column(default=0)


class RecoveryCode(Base):
    """A code that can be used once in place of a one-time code."""

    __tablename__ = "recovery_codes"

    code_digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = owned_by("users", index=True)


class GroupRight(Row):
    """The role that an OpenID group grants in one fleet or, with no `fleet_id`, in all fleets."""

    __tablename__ = "group_rights"

    name: Mapped[str]
    role: Mapped[str]
    fleet_id: Mapped[int | None] = owned_by("fleets")


class SignIn(Base):
    """A server-side session, or with a `name` an API token."""

    __tablename__ = "sign_ins"

    token_digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = owned_by("users", index=True)
    csrf_token: Mapped[str]
    expires_at: Mapped[datetime]
    name: Mapped[str | None]

    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)

    @property
    def id(self) -> str:
        return self.token_digest[:12]


class SetupLink(Base):
    """A link that can create the first administrator. Using any such link deletes them all."""

    __tablename__ = "setup_links"

    token_digest: Mapped[str] = mapped_column(primary_key=True)


class PasswordLink(Base):
    """A link with which a user sets a password once: an invitation, or a reset."""

    __tablename__ = "password_links"

    token_digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = owned_by("users", unique=True)
    expires_at: Mapped[datetime]

    user: Mapped[User] = relationship(lazy="joined", innerjoin=True)


class Attempt(Row):
    """A recent failed sign-in. The name is stored as a digest, since it may be a password."""

    __tablename__ = "attempts"

    name_digest: Mapped[str] = mapped_column(index=True)
    address: Mapped[str] = mapped_column(index=True)
    at: Mapped[datetime] = mapped_column(default=now)
