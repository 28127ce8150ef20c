"""Invite users, and manage their roles, fleets, password links, one-time codes and API tokens."""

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
    """List all users by name, the active users first."""
    query = select(User).options(selectinload(User.memberships), selectinload(User.authenticator))
    return list(db.scalars(query.order_by(User.active.desc(), User.username)))


def reviewers(db: Session, fleet_id: int | None = None) -> list[User]:
    """List the users who may review a fleet or, with None, any fleet of the signed-in user."""
    fleets = {fleet_id} if fleet_id else access_of(db).member_of
    return [user for user in list_users(db) if user.reviews_in(fleets)]


def audited_names(db: Session) -> list[str]:
    """List the names of the users whose audit entries the signed-in user may see."""
    access = access_of(db)
    names = [user.username for user in list_users(db)]
    return [name for name in names if access.member_of is None or name == access.username]


def invite(db: Session, wanted: schemas.InvitationIn) -> tuple[User, str]:
    """Create a user with no password, commit, and return the user and a password link's token."""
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
    """Ask for confirmation on a page if the ticked fleets may not be what the sender means.

    That is so if an administrator is given only some fleets, or anyone else is given none.
    """
    if wanted.role is Role.ADMINISTRATOR:
        if wanted.fleet_ids:
            ask_on_pages(db, f"As an administrator, {who} has every fleet, whichever are ticked.")
    elif not (wanted.all_fleets or wanted.fleet_ids):
        ask_on_pages(db, f"No fleet is ticked, so {who} will see no flight.")


def check_fleets(db: Session, fleet_ids: list[int]) -> None:
    """Raise NotFoundError if any of the fleet ids does not exist."""
    if unknown := set(fleet_ids) - set(db.scalars(select(Base.metadata.tables["fleets"].c.id))):
        raise errors.NotFoundError(f"There is no fleet {min(unknown)}.")


def set_fleets(db: Session, user: User, every: bool, fleet_ids: list[int]) -> None:
    """Make a user a member of every fleet, or of exactly the given fleets. The caller commits."""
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
    """Change a user's role, fleets and active state on behalf of `actor`, and commit."""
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
    """Refuse a user who signs in through the OpenID provider.

    A password or an API token would outlast the groups that the provider vouched for.
    """
    if user.by_provider:
        raise errors.FlightsiftError(
            f"{user.username} signs in through the provider. This needs a local account."
        )


def new_link(db: Session, user: User) -> str:
    """Make a link that sets a user's password, commit, and return the link's token.

    Any earlier link of that user stops working.
    """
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
    """Return the password link that has this token.

    Refuse a token that is wrong, used or expired.
    """
    link = db.get(PasswordLink, service.digest(token))
    if link is None or link.expires_at < now() or not link.user.active:
        raise errors.ForbiddenError(
            "This link is wrong, too old, or used already. Ask for a new one."
        )
    return link


def use_link(db: Session, token: str, password: str, address: str) -> User:
    """Set a user's password with a password link's token, commit, and return the user."""
    user = find_link(db, token).user
    audit.expect(db, user.username, "password", "Set their password with a link", address)
    service.set_password(db, user.username, password)
    return user


def _recheck_password(
    db: Session, user: User, password: str, address: str, code: str | None = None
) -> None:
    """Check a signed-in user's password again.

    The requested change is audited only if the password is right.
    """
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
    """Change the signed-in user's password, and end their other sessions. API tokens stay valid."""
    hashed = service.hashed(wanted.password)
    _recheck_password(db, session.user, wanted.current, address)
    session.user.password_hash = hashed
    _end_other_sessions(db, session)
    db.commit()


def begin_codes(db: Session, user: User, password: str, address: str) -> str:
    """Check a user's password, and return the otpauth: URI that sets up their one-time codes."""
    # With codes on, a right password alone would clear the count of wrong codes.
    if user.one_time_codes:
        raise errors.FlightsiftError("One-time codes are on already. Turn them off first.")
    _recheck_password(db, user, password, address)
    one_time_codes.begin(db, user)
    db.commit()
    return one_time_codes.address_of(user) or ""


def confirm_codes(db: Session, session: SignIn, code: str) -> list[str]:
    """Turn on the signed-in user's one-time codes, and return their recovery codes.

    The user's other sessions end, since they were opened with the password alone.
    """
    take_turn(db)
    recovery_codes = one_time_codes.confirm(db, session.user, code)
    _end_other_sessions(db, session)
    db.commit()
    return recovery_codes


def end_own_codes(db: Session, user: User, wanted: schemas.TurningOffIn, address: str) -> None:
    """Turn off a user's one-time codes, after checking their password and a code."""
    _recheck_password(db, user, wanted.current, address, wanted.code)
    one_time_codes.turn_off(db, user)
    db.commit()


def end_codes(db: Session, actor: User, user: User) -> None:
    """Turn off the one-time codes of another user, who has lost their phone and recovery codes."""
    if user.id == actor.id:
        raise errors.FlightsiftError("Turn your own codes off on your Account page.")
    one_time_codes.turn_off(db, user)
    db.commit()


def list_tokens(db: Session, user: User) -> list[SignIn]:
    """List a user's valid API tokens, the soonest to expire first."""
    query = select(SignIn).where(SignIn.user_id == user.id, SignIn.name.is_not(None))
    return list(db.scalars(query.where(SignIn.expires_at > now()).order_by(SignIn.expires_at)))


def new_token(db: Session, session: SignIn, name: str, days: int) -> tuple[SignIn, str]:
    """Make an API token for the signed-in user, commit, and return its row and its secret."""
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
    """Delete one of a user's API tokens, and commit."""
    row = next((each for each in list_tokens(db, user) if each.id == token_id), None)
    if row is None:
        raise errors.NotFoundError("You have no such token.")
    remove(db, row)
