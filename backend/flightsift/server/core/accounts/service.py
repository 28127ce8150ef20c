"""Create users, and sign them in and out. Changes are committed, unless a function says not."""

import secrets
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.server.core.accounts import one_time_codes, throttling
from flightsift.server.core.accounts.digests import digest
from flightsift.server.core.accounts.models import PasswordLink, Role, SetupLink, SignIn, User
from flightsift.server.core.audit import service as audit
from flightsift.server.core.errors import FlightsiftError, ForbiddenError, SignedOutError
from flightsift.server.core.storage.database import now

SIGN_IN_LASTS = timedelta(days=7)
LEAST_PASSWORD_LENGTH = 10
_hasher = PasswordHasher()


class CodeNeededError(SignedOutError):
    """The password was right, but the one-time code was missing or wrong."""


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")


@cache
def _decoy_hash() -> str:
    return _hasher.hash(secrets.token_urlsafe())


def find_user(db: Session, username: str) -> User | None:
    """Find a user by name, ignoring case and surrounding spaces."""
    return db.scalar(select(User).where(User.username == username.strip().lower()))


def checked_name(username: str) -> str:
    """Return a user name as it is stored, trimmed and in lower case. Refuse an invalid name."""
    username = username.strip().lower()
    if not 1 <= len(username) <= 100 or not username.isprintable():
        raise FlightsiftError("Choose a user name of 1 to 100 characters.")
    return username


def hashed(password: str) -> str:
    """Return a password's Argon2 hash. Refuse a password that is too short."""
    if len(password) < LEAST_PASSWORD_LENGTH:
        raise FlightsiftError(f"Choose a password of at least {LEAST_PASSWORD_LENGTH} characters.")
    return _hasher.hash(_bytes(password))


def has_users(db: Session) -> bool:
    """Whether any user account exists."""
    return db.scalar(select(User.id).limit(1)) is not None


def new_setup_token(db: Session) -> str | None:
    """Make the token of a link that creates the first administrator.

    Return None if a user exists.
    """
    if has_users(db):
        return None
    token = secrets.token_urlsafe(24)
    db.add(SetupLink(token_digest=digest(token)))
    db.commit()
    return token


def setup_token_is_valid(db: Session, token: str) -> bool:
    """Whether a set-up link's token can still create the first administrator."""
    return db.get(SetupLink, digest(token)) is not None and not has_users(db)


def create_administrator(db: Session, token: str, username: str, password: str) -> User:
    """Create the first administrator with a set-up link's token, and delete all set-up links."""
    refusal = ForbiddenError("This set-up link is wrong, or has been used already.")
    if not setup_token_is_valid(db, token):
        raise refusal
    username, password_hash = checked_name(username), hashed(password)
    if digest(token) not in db.scalars(delete(SetupLink).returning(SetupLink.token_digest)).all():
        db.rollback()
        raise refusal
    user = User(username=username, password_hash=password_hash, role=Role.ADMINISTRATOR)
    db.add(user)
    db.commit()
    return user


def set_password(db: Session, username: str, password: str, role: Role | None = None) -> bool:
    """Set a user's password, creating the user if need be, and return whether the user is new.

    The user's sessions, API tokens and password links end. A new user belongs to every fleet and,
    unless `role` is given, is an analyst, or an administrator if they are the first user. A user of
    the OpenID provider becomes a local user.
    """
    username, password_hash = checked_name(username), hashed(password)
    user = find_user(db, username)
    if user is None:
        role = role or (Role.ANALYST if has_users(db) else Role.ADMINISTRATOR)
        db.add(User(username=username, password_hash=password_hash, role=role))
        db.execute(delete(SetupLink))
    else:
        user.password_hash, user.role, user.active = password_hash, role or user.role, True
        user.subject = user.groups = None
        for table in (SignIn, PasswordLink):
            db.execute(delete(table).where(table.user_id == user.id))
    throttling.succeed(db, digest(username))
    db.commit()
    return user is None


def authenticate(
    db: Session, username: str, password: str, address: str, code: str | None = None
) -> User:
    """Check a user's name, password and one-time code, and return the user.

    If `code` is None, no one-time code is asked for. A failed attempt is committed here, and the
    caller commits a success.
    """
    name_digest = digest(username.strip().lower())
    throttling.begin(db, name_digest, address)
    user = find_user(db, username)
    try:
        # An unknown name costs as much time as a wrong password.
        usable = user and user.active and user.password_hash
        _hasher.verify(usable or _decoy_hash(), _bytes(password))
    except VerificationError:
        # What was typed as an unknown name may be a password.
        name = user.username if user else ""
        audit.expect(db, name, "failed_sign_in", "Gave a wrong name or password", address)
        db.commit()
        raise SignedOutError("The user name or password is wrong.") from None
    assert user
    if code is not None and user.one_time_codes and not one_time_codes.take(db, user, code):
        failure = "Gave no one-time code, or a wrong one"
        audit.expect(db, user.username, "failed_sign_in", failure, address)
        db.commit()
        wrong = "That one-time code is wrong, or has been used."
        raise CodeNeededError(wrong if code else "This account also needs its one-time code.")
    throttling.succeed(db, name_digest, address)
    return user


def sign_in(
    db: Session, username: str, password: str, address: str = "", code: str = ""
) -> tuple[str, SignIn]:
    """Sign a user in, and return the cookie's token with its session."""
    return open_session(db, authenticate(db, username, password, address, code), address)


def open_session(
    db: Session, user: User, address: str, lasts: timedelta = SIGN_IN_LASTS
) -> tuple[str, SignIn]:
    """Start a session for an authenticated user, and return the cookie's token and the session."""
    audit.expect(db, user.username, "sign_in", "Signed in", address)
    token = secrets.token_urlsafe(32)
    session = SignIn(
        token_digest=digest(token),
        user=user,
        csrf_token=secrets.token_urlsafe(32),
        expires_at=now() + lasts,
    )
    db.execute(delete(SignIn).where(SignIn.expires_at < now()))
    db.add(session)
    db.commit()
    return token, session


def find_sign_in(db: Session, token: str, is_api_token: bool = False) -> SignIn | None:
    """Return the session for a cookie's token or an API token, or None for an invalid token."""
    session = db.get(SignIn, digest(token))
    valid = session and session.expires_at > now() and session.user.active
    return session if valid and session and (session.name is not None) == is_api_token else None


def sign_out(db: Session, session: SignIn) -> None:
    """End a session, so that its token stops working."""
    db.execute(delete(SignIn).where(SignIn.token_digest == session.token_digest))
    db.commit()
