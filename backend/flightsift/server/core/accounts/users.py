"""Invite users, set their roles and fleets, and keep their links and tokens. Changes commit."""

import secrets
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, selectinload

from flightsift.server.core import errors
from flightsift.server.core.accounts import one_time_codes, schemas, service
from flightsift.server.core.accounts.models import Membership, PasswordLink, Role, SignIn, User
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.changes.merging import merged, take_turn
from flightsift.server.core.storage.database import Base, now, remove
from flightsift.server.core.storage.privacy import access_of

LINK_LASTS = timedelta(days=7)
BOTH_KINDS_OF_FLEETS = "Choose either every fleet or some fleets, not both."


def list_users(db: Session) -> list[User]:
    query = select(User).options(selectinload(User.memberships), selectinload(User.authenticator))
    return list(db.scalars(query.order_by(User.active.desc(), User.username)))


def reviewers(db: Session, fleet_id: int | None = None) -> list[User]:
    """Return the users who review this fleet's flights, or those of any of the reader's."""
    fleets = {fleet_id} if fleet_id else access_of(db).member_of
    return [user for user in list_users(db) if user.reviews_in(fleets)]


def audited_names(db: Session) -> list[str]:
    """Return the users whose audit entries the reader may see."""
    access = access_of(db)
    names = [user.username for user in list_users(db)]
    return [name for name in names if access.member_of is None or name == access.username]


def invite(db: Session, wanted: schemas.InvitationIn) -> tuple[User, str]:
    username = service.checked_name(wanted.username)
    take_turn(db)
    if service.find_user(db, username):
        raise errors.FlightsiftError(f"There is a user {username} already.")
    user = User(username=username, password_hash="", role=wanted.role)
    check_choice_of_fleets(db, username, wanted)
    set_fleets(db, user, wanted.all_fleets, wanted.fleet_ids)
    db.add(user)
    db.flush()
    return user, new_link(db, user)


def check_choice_of_fleets(db: Session, who: str, wanted: schemas.Rights) -> None:
    """Question a choice that would give other fleets than it seems to."""
    if wanted.role is Role.ADMINISTRATOR:
        if wanted.fleet_ids:
            ask_on_pages(db, f"As an administrator, {who} has every fleet, whichever are ticked.")
    elif not (wanted.all_fleets or wanted.fleet_ids):
        ask_on_pages(db, f"No fleet is ticked, so {who} will see no flight.")


def check_fleets(db: Session, fleet_ids: list[int]) -> None:
    if unknown := set(fleet_ids) - set(db.scalars(select(Base.metadata.tables["fleets"].c.id))):
        raise errors.NotFoundError(f"There is no fleet {min(unknown)}.")


def set_fleets(db: Session, user: User, every: bool, fleet_ids: list[int]) -> None:
    if every and fleet_ids:
        raise errors.FlightsiftError(BOTH_KINDS_OF_FLEETS)
    kept = {membership.fleet_id: membership for membership in user.memberships}
    wanted = sorted(set(fleet_ids))
    check_fleets(db, wanted)
    user.all_fleets = every
    user.memberships = [kept.get(each) or Membership(fleet_id=each) for each in wanted]


def _rights_of(user: User) -> dict[str, object]:
    fleets = {"all_fleets": user.fleet_ids is None, "fleet_ids": user.fleet_ids or []}
    return {"role": user.role, "active": user.active, **fleets}


def change(db: Session, actor: User, user: User, wanted: schemas.UserChange) -> User:
    wanted = merged(db, wanted, lambda: _rights_of(user))
    # This keeps one administrator in office, and stops any from making themselves a gatekeeper.
    if user.id == actor.id and (wanted.role != user.role or not wanted.active):
        raise errors.FlightsiftError("Another administrator must change your own role.")
    if wanted.active and not user.by_provider:
        check_choice_of_fleets(db, user.username, wanted)
    rights = user.role, user.fleet_ids
    user.role, user.active = wanted.role, wanted.active
    set_fleets(db, user, wanted.all_fleets, wanted.fleet_ids)
    if user.by_provider and (user.role, user.fleet_ids) != rights:
        raise errors.FlightsiftError(
            f"{user.username} gets a role and fleets from the provider's groups."
        )
    if not user.active:
        for table in (SignIn, PasswordLink):
            db.execute(delete(table).where(table.user_id == user.id))
    db.commit()
    return user


def _check_local(user: User) -> None:
    """A password or a token would outlast the groups that the provider vouched for."""
    if user.by_provider:
        raise errors.FlightsiftError(
            f"{user.username} signs in through the provider. This needs a local account."
        )


def new_link(db: Session, user: User) -> str:
    """The token of a link that sets the user's password. An earlier link stops working."""
    _check_local(user)
    take_turn(db)
    if not user.active:
        raise errors.FlightsiftError(f"{user.username} may not sign in, so a link would not work.")
    earlier = select(PasswordLink).filter_by(user_id=user.id).where(PasswordLink.expires_at > now())
    if db.scalar(earlier):
        ask_on_pages(db, f"A link for {user.username} is out already. A new one stops it working.")
    token = secrets.token_urlsafe(24)
    db.execute(delete(PasswordLink).where(PasswordLink.user_id == user.id))
    expiry = now() + LINK_LASTS
    db.add(PasswordLink(token_digest=service.digest(token), user_id=user.id, expires_at=expiry))
    db.commit()
    return token


def find_link(db: Session, token: str) -> PasswordLink:
    link = db.get(PasswordLink, service.digest(token))
    if link is None or link.expires_at < now() or not link.user.active:
        raise errors.ForbiddenError(
            "This link is wrong, too old, or used already. Ask for a new one."
        )
    return link


def use_link(db: Session, token: str, password: str, address: str) -> User:
    user = find_link(db, token).user
    audit.expect(db, user.username, "password", "Set their password with a link", address)
    service.set_password(db, user.username, password)
    return user


def _recheck_password(
    db: Session, user: User, password: str, address: str, code: str | None = None
) -> None:
    """Check a signed-in user's password again. Only a success is audited as the change."""
    _check_local(user)
    waiting = audit.take_expected(db)
    try:
        service.authenticate(db, user.username, password, address, code)
    except service.CodeNeededError as error:
        raise errors.FlightsiftError(str(error)) from None
    except errors.SignedOutError:
        raise errors.FlightsiftError("The current password is wrong.") from None
    audit.expect_all(db, waiting)


def _end_other_sessions(db: Session, session: SignIn) -> None:
    others = SignIn.user_id == session.user_id, SignIn.token_digest != session.token_digest
    db.execute(delete(SignIn).where(*others, SignIn.name.is_(None)))


def change_password(db: Session, session: SignIn, wanted: schemas.PasswordIn, address: str) -> None:
    """Change one's own password and end one's other sessions. API tokens stay."""
    hashed = service.hashed(wanted.password)
    _recheck_password(db, session.user, wanted.current, address)
    session.user.password_hash = hashed
    _end_other_sessions(db, session)
    db.commit()


def begin_codes(db: Session, user: User, password: str, address: str) -> str:
    # With codes on, a right password alone would clear the count of wrong codes.
    if user.one_time_codes:
        raise errors.FlightsiftError("One-time codes are on already. Turn them off first.")
    _recheck_password(db, user, password, address)
    one_time_codes.begin(db, user)
    db.commit()
    return one_time_codes.address_of(user) or ""


def confirm_codes(db: Session, session: SignIn, code: str) -> list[str]:
    """Sessions that were opened with the password alone end."""
    take_turn(db)
    recovery_codes = one_time_codes.confirm(db, session.user, code)
    _end_other_sessions(db, session)
    db.commit()
    return recovery_codes


def end_own_codes(db: Session, user: User, wanted: schemas.TurningOffIn, address: str) -> None:
    _recheck_password(db, user, wanted.current, address, wanted.code)
    one_time_codes.turn_off(db, user)
    db.commit()


def end_codes(db: Session, actor: User, user: User) -> None:
    """For a user who has lost both their phone and their recovery codes."""
    if user.id == actor.id:
        raise errors.FlightsiftError("Turn your own codes off on your Account page.")
    one_time_codes.turn_off(db, user)
    db.commit()


def list_tokens(db: Session, user: User) -> list[SignIn]:
    query = select(SignIn).where(SignIn.user_id == user.id, SignIn.name.is_not(None))
    return list(db.scalars(query.where(SignIn.expires_at > now()).order_by(SignIn.expires_at)))


def new_token(db: Session, session: SignIn, name: str, days: int) -> tuple[SignIn, str]:
    if session.name is not None:
        raise errors.ForbiddenError("A token cannot make another. Sign in with your password.")
    _check_local(session.user)
    if any(each.name == name for each in list_tokens(db, session.user)):
        ask_on_pages(db, f"You have a token for {name} already. This makes a second.")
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
        raise errors.NotFoundError("You have no such token.")
    remove(db, row)
