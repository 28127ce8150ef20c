"""Create users, and sign them in and out. Each function that changes something commits."""

import hashlib
import secrets
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.accounts.models import SetupLink, SignIn, User
from flightsift.errors import FlightsiftError, ForbiddenError, SignedOutError
from flightsift.storage.database import now

SIGN_IN_LASTS = timedelta(days=7)
LEAST_PASSWORD_LENGTH = 10
_hasher = PasswordHasher()


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")


def _digest(token: str) -> str:
    return hashlib.sha256(_bytes(token)).hexdigest()


@cache
def _decoy_hash() -> str:
    return _hasher.hash(secrets.token_urlsafe())


def _find(db: Session, username: str) -> User | None:
    return db.scalar(select(User).where(User.username == username.strip().lower()))


def _checked(username: str, password: str) -> tuple[str, str]:
    """The name as it is stored, and the password's hash."""
    username = username.strip().lower()
    if not 1 <= len(username) <= 100 or not username.isprintable():
        raise FlightsiftError("Choose a user name of 1 to 100 characters.")
    if len(password) < LEAST_PASSWORD_LENGTH:
        raise FlightsiftError(f"Choose a password of at least {LEAST_PASSWORD_LENGTH} characters.")
    return username, _hasher.hash(_bytes(password))


def has_users(db: Session) -> bool:
    return db.scalar(select(User.id).limit(1)) is not None


def new_setup_token(db: Session) -> str | None:
    """A token for the one-time link, or None once there is a user."""
    if has_users(db):
        return None
    token = secrets.token_urlsafe(24)
    db.add(SetupLink(token_digest=_digest(token)))
    db.commit()
    return token


def setup_token_is_valid(db: Session, token: str) -> bool:
    return db.get(SetupLink, _digest(token)) is not None and not has_users(db)


def create_administrator(db: Session, token: str, username: str, password: str) -> User:
    refusal = ForbiddenError("This set-up link is wrong, or has been used already.")
    if not setup_token_is_valid(db, token):
        raise refusal
    username, password_hash = _checked(username, password)
    if _digest(token) not in db.scalars(delete(SetupLink).returning(SetupLink.token_digest)).all():
        db.rollback()
        raise refusal
    user = User(username=username, password_hash=password_hash, is_administrator=True)
    db.add(user)
    db.commit()
    return user


def set_password(db: Session, username: str, password: str) -> bool:
    """Set a user's password and sign them out everywhere. True if the user is new."""
    username, password_hash = _checked(username, password)
    user = _find(db, username)
    if user is None:
        first = not has_users(db)
        db.add(User(username=username, password_hash=password_hash, is_administrator=first))
        db.execute(delete(SetupLink))
    else:
        user.password_hash = password_hash
        db.execute(delete(SignIn).where(SignIn.user_id == user.id))
    db.commit()
    return user is None


def sign_in(db: Session, username: str, password: str) -> tuple[str, SignIn]:
    """The cookie's token, and the session that it stands for."""
    user = _find(db, username)
    try:
        # An unknown name costs as much time as a wrong password.
        _hasher.verify(user.password_hash if user else _decoy_hash(), _bytes(password))
    except VerificationError:
        user = None
    if user is None:
        raise SignedOutError("The user name or password is wrong.")
    token = secrets.token_urlsafe(32)
    session = SignIn(
        token_digest=_digest(token),
        user=user,
        csrf_token=secrets.token_urlsafe(32),
        expires_at=now() + SIGN_IN_LASTS,
    )
    db.execute(delete(SignIn).where(SignIn.expires_at < now()))
    db.add(session)
    db.commit()
    return token, session


def find_sign_in(db: Session, token: str) -> SignIn | None:
    session = db.get(SignIn, _digest(token))
    return session if session and session.expires_at > now() else None


def sign_out(db: Session, session: SignIn) -> None:
    db.execute(delete(SignIn).where(SignIn.token_digest == session.token_digest))
    db.commit()
