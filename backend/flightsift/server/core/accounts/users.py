"""Invite users, set their roles and fleets, and keep their links and tokens. Changes commit."""

import secrets
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, selectinload

from flightsift.server.core.accounts import service
from flightsift.server.core.accounts.models import Membership, PasswordLink, SignIn, User
from flightsift.server.core.accounts.schemas import InvitationIn, PasswordIn, UserChange
from flightsift.server.core.audit import service as audit
from flightsift.server.core.errors import (
    FlightsiftError,
    ForbiddenError,
    NotFoundError,
    SignedOutError,
)
from flightsift.server.core.storage.database import Base, now
from flightsift.server.core.storage.privacy import access_of

LINK_LASTS = timedelta(days=7)


def list_users(db: Session) -> list[User]:
    query = select(User).options(selectinload(User.memberships))
    return list(db.scalars(query.order_by(User.active.desc(), User.username)))


def reviewers(db: Session, fleet_id: int | None = None) -> list[User]:
    """Return the users who review this fleet's flights, or those of any of the reader's."""
    fleets = {fleet_id} if fleet_id else access_of(db).member_of
    return [
        user
        for user in list_users(db)
        if user.active and user.reviews
        if fleets is None or user.fleet_ids is None or not fleets.isdisjoint(user.fleet_ids)
    ]


def audited_names(db: Session) -> list[str]:
    """Return the users whose audit entries the reader may see."""
    access = access_of(db)
    names = [user.username for user in list_users(db)]
    return [name for name in names if access.member_of is None or name == access.username]


def invite(db: Session, wanted: InvitationIn) -> tuple[User, str]:
    username = service.checked_name(wanted.username)
    if service.find_user(db, username):
        raise FlightsiftError(f"There is a user {username} already.")
    user = User(username=username, password_hash="", role=wanted.role)
    _set_fleets(db, user, wanted.all_fleets, wanted.fleet_ids)
    db.add(user)
    db.flush()
    return user, new_link(db, user)


def _set_fleets(db: Session, user: User, every: bool, fleet_ids: list[int]) -> None:
    kept = {membership.fleet_id: membership for membership in user.memberships}
    wanted = [] if every else sorted(set(fleet_ids))
    if unknown := set(wanted) - set(db.scalars(select(Base.metadata.tables["fleets"].c.id))):
        raise NotFoundError(f"There is no fleet {min(unknown)}.")
    user.all_fleets = every
    user.memberships = [kept.get(each) or Membership(fleet_id=each) for each in wanted]


def change(db: Session, actor: User, user: User, wanted: UserChange) -> User:
    # So there is always an administrator left, and none makes a gatekeeper of themselves.
    if user.id == actor.id and (wanted.role != user.role or not wanted.active):
        raise FlightsiftError("Another administrator must change your own role.")
    user.role, user.active = wanted.role, wanted.active
    _set_fleets(db, user, wanted.all_fleets, wanted.fleet_ids)
    if not user.active:
        for table in (SignIn, PasswordLink):
            db.execute(delete(table).where(table.user_id == user.id))
    db.commit()
    return user


def new_link(db: Session, user: User) -> str:
    """The token of a link that sets the user's password. An earlier link stops working."""
    token = secrets.token_urlsafe(24)
    db.execute(delete(PasswordLink).where(PasswordLink.user_id == user.id))
    expiry = now() + LINK_LASTS
    db.add(PasswordLink(token_digest=service.digest(token), user_id=user.id, expires_at=expiry))
    db.commit()
    return token


def find_link(db: Session, token: str) -> PasswordLink:
    link = db.get(PasswordLink, service.digest(token))
    if link is None or link.expires_at < now() or not link.user.active:
        raise ForbiddenError("This link is wrong, too old, or used already. Ask for a new one.")
    return link


def use_link(db: Session, token: str, password: str, address: str) -> User:
    user = find_link(db, token).user
    audit.expect(db, user.username, "password", "set with a link", address)
    service.set_password(db, user.username, password)
    return user


def change_password(db: Session, session: SignIn, wanted: PasswordIn, address: str) -> None:
    """Change one's own password and end one's other sessions. API tokens stay."""
    hashed, waiting = service.hashed(wanted.password), audit.hold(db)
    try:
        user = service.authenticate(db, session.user.username, wanted.current, address)
    except SignedOutError:
        raise FlightsiftError("The current password is wrong.") from None
    user.password_hash = hashed
    others = SignIn.user_id == user.id, SignIn.token_digest != session.token_digest
    db.execute(delete(SignIn).where(*others, SignIn.name.is_(None)))
    db.add_all(waiting)
    db.commit()


def list_tokens(db: Session, user: User) -> list[SignIn]:
    query = select(SignIn).where(SignIn.user_id == user.id, SignIn.name.is_not(None))
    return list(db.scalars(query.where(SignIn.expires_at > now()).order_by(SignIn.expires_at)))


def new_token(db: Session, session: SignIn, name: str, days: int) -> tuple[SignIn, str]:
    if session.name is not None:
        raise ForbiddenError("A token cannot make another. Sign in with your password.")
    token = f"fs_{secrets.token_urlsafe(32)}"
    row = SignIn(
        token_digest=service.digest(token),
        user_id=session.user_id,
        csrf_token="",
        expires_at=now() + timedelta(days=days),
        name=name,
    )
    db.add(row)
    db.commit()
    return row, token


def revoke_token(db: Session, user: User, token_id: str) -> None:
    row = next((each for each in list_tokens(db, user) if each.id == token_id), None)
    if row is None:
        raise NotFoundError("You have no such token.")
    db.delete(row)
    db.commit()
