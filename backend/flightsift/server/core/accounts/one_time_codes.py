"""A local account's second factor: codes from an authenticator app, and recovery codes.

The caller commits.
"""

import re
import secrets

import pyotp
from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from flightsift.server.core.accounts.digests import digest
from flightsift.server.core.accounts.models import Authenticator, RecoveryCode, User
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.storage.database import now

_RECOVERY_CODES = 10


def _bare(code: str) -> str:
    return re.sub(r"[\s-]", "", code).upper()


def begin(db: Session, user: User) -> None:
    """Give a user a secret for one-time codes.

    An existing secret is kept, since an app may have scanned it.
    """
    user.authenticator = user.authenticator or Authenticator(secret=pyotp.random_base32())


def address_of(user: User) -> str | None:
    """Return the otpauth: URI for a user's authenticator app, or None outside its set-up."""
    if user.authenticator is None or user.authenticator.confirmed:
        return None
    codes = pyotp.TOTP(user.authenticator.secret)
    return codes.provisioning_uri(user.username, issuer_name="Flightsift")


def confirm(db: Session, user: User, code: str) -> list[str]:
    """Turn on a user's one-time codes if `code` is right, and return new recovery codes."""
    if user.one_time_codes:
        raise FlightsiftError("One-time codes are on already.")
    if user.authenticator is None:
        raise FlightsiftError("Begin by giving your password.")
    if not take(db, user, code):
        raise FlightsiftError("That is not the app's present code. Check the phone's clock.")
    user.authenticator.confirmed = True
    drawn = (pyotp.random_base32()[:16] for _ in range(_RECOVERY_CODES))
    codes = ["-".join(re.findall("....", each)) for each in drawn]
    db.add_all(RecoveryCode(code_digest=digest(_bare(each)), user_id=user.id) for each in codes)
    return codes


def take(db: Session, user: User, code: str) -> bool:
    """Use up a user's one-time code or recovery code, and return whether the code was valid.

    The phone's clock may be 30 seconds off.
    """
    assert user.authenticator
    codes, code = pyotp.TOTP(user.authenticator.secret), _bare(code)
    present = codes.timecode(now())
    for step in (present, present - 1, present + 1):
        if secrets.compare_digest(digest(codes.generate_otp(step)), digest(code)):
            unused = Authenticator.user_id == user.id, Authenticator.last_step < step
            taken = update(Authenticator).where(*unused).values(last_step=step)
            return db.scalar(taken.returning(Authenticator.user_id)) is not None
    its = RecoveryCode.user_id == user.id, RecoveryCode.code_digest == digest(code)
    return db.scalar(delete(RecoveryCode).where(*its).returning(RecoveryCode.user_id)) is not None


def recovery_codes_left(db: Session, user: User) -> int:
    """Count a user's unused recovery codes."""
    query = select(func.count(RecoveryCode.code_digest)).where(RecoveryCode.user_id == user.id)
    return db.scalar(query) or 0


def turn_off(db: Session, user: User) -> None:
    """Delete a user's secret for one-time codes, and the user's recovery codes."""
    user.authenticator = None
    db.execute(delete(RecoveryCode).where(RecoveryCode.user_id == user.id))
    db.flush()
