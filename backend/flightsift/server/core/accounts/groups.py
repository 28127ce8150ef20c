"""Give users of the OpenID provider a role and fleets by their groups. Changes are committed."""

from collections.abc import Collection
from datetime import timedelta
from itertools import count

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flightsift.server.core.accounts import service, users
from flightsift.server.core.accounts.models import GroupRight, Role, SignIn, User
from flightsift.server.core.accounts.provider import Identity
from flightsift.server.core.accounts.schemas import GroupIn
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.asking import ask_on_pages
from flightsift.server.core.changes.merging import take_turn
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.field_words import in_words
from flightsift.server.core.storage.database import get

# The provider tells of a removed group only at the next sign-in, so that must come soon.
SIGN_IN_LASTS = timedelta(hours=12)
_TOO_MANY_GROUPS = (
    "You are in too many groups for the provider to name them, so it named none. Nothing about "
    "your account here has changed. Ask an administrator to have the provider send only the "
    "groups that are assigned to this application, or to give you an app role."
)


def list_rights(db: Session) -> list[GroupRight]:
    """List the role and fleet that each group of the OpenID provider grants, by group name."""
    return list(db.scalars(select(GroupRight).order_by(GroupRight.name, GroupRight.id)))


def set_rights(db: Session, wanted: GroupIn) -> list[GroupRight]:
    """Replace the role and fleets that an OpenID group grants, and update the group's users."""
    every = wanted.all_fleets or wanted.role is Role.ADMINISTRATOR
    if not (every or wanted.fleet_ids):
        raise FlightsiftError("Choose the group's fleets.")
    if wanted.all_fleets and wanted.fleet_ids:
        raise FlightsiftError(users.BOTH_KINDS_OF_FLEETS)
    users.check_fleets(db, wanted.fleet_ids)
    users.check_choice_of_fleets(db, wanted.name, wanted)
    fleet_ids: list[int | None] = [None] if every else [*sorted(set(wanted.fleet_ids))]
    take_turn(db)
    had = [right for right in list_rights(db) if right.name == wanted.name]
    if [(right.role, right.fleet_id) for right in had] == [(wanted.role, i) for i in fleet_ids]:
        return had
    if had:
        where = in_words(db, "fleet_ids", [right.fleet_id or "every fleet" for right in had])
        ask_on_pages(db, f"This replaces the role of {wanted.name}: {had[0].role} in {where}.")
    db.execute(delete(GroupRight).where(GroupRight.name == wanted.name))
    rights = [GroupRight(name=wanted.name, role=wanted.role, fleet_id=i) for i in fleet_ids]
    db.add_all(rights)
    _apply_to_all(db)
    return rights


def remove_right(db: Session, right_id: int) -> None:
    """Delete one grant of a role to an OpenID group, and update the group's users."""
    db.delete(get(db, GroupRight, right_id, "group's right"))
    _apply_to_all(db)


def _apply_to_all(db: Session) -> None:
    rights = list_rights(db)
    for user in db.scalars(select(User).where(User.subject.is_not(None))).all():
        _apply(db, user, rights)
    db.commit()


def _apply(db: Session, user: User, rights: Collection[GroupRight]) -> bool:
    """Set a user's role and fleets from their groups, and return whether any group grants a role.

    A user with no role is signed out. Of several roles, the first in Role's order counts, and only
    in the fleets that were granted with that role.
    """
    own = [right for right in rights if right.name in (user.groups or ())]
    if not own:
        users.set_fleets(db, user, False, [])
        user.role = Role.VIEWER
        db.execute(delete(SignIn).where(SignIn.user_id == user.id))
        return False
    user.role = min((right.role for right in own), key=list(map(str, Role)).index)
    fleet_ids = {right.fleet_id for right in own if right.role == user.role}
    every = None in fleet_ids
    users.set_fleets(db, user, every, [i for i in fleet_ids if i and not every])
    return True


def _free_name(db: Session, wanted: str) -> str:
    """Return an unused user name like `wanted`, so that no existing account is taken over."""
    name = "".join(filter(str.isprintable, wanted)).strip().lower()[:90] or "user"
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(each for each in names if service.find_user(db, each) is None)


def sign_in(db: Session, identity: Identity, address: str) -> str:
    """Sign in a user whom the OpenID provider has identified, and return the cookie's token.

    The account is created on the first sign-in. A user whose groups grant no role is refused.
    """
    user = db.scalar(select(User).where(User.subject == identity.subject))
    rights = list_rights(db)
    has_right = any(right.name in identity.groups for right in rights)
    if identity.groups_left_out and not has_right:
        # Their groups may be just as before, so their role, fleets and sessions stay.
        raise _refusal(db, user, address, _TOO_MANY_GROUPS, "has too many groups")
    if user is None and has_right:
        name = _free_name(db, identity.name)
        user = User(username=name, password_hash="", subject=identity.subject)
        db.add(user)
        db.flush()
    if user:
        before, user.groups = (user.role, user.fleet_ids), identity.groups
        if _apply(db, user, rights) and user.active:
            if (user.role, user.fleet_ids) != before:
                change = f"The provider's groups made {user.username} {user.role}"
                audit.expect(db, "", "users", change)
            return service.open_session(db, user, address, SIGN_IN_LASTS)[0]
    reason = "The provider named no group of yours"
    if identity.groups:
        reason = "None of your groups has a role here"
    reason += ". Ask an administrator."
    raise _refusal(db, user, address, reason, "has no role, or is closed")


def _refusal(db: Session, user: User | None, address: str, reason: str, why: str) -> ForbiddenError:
    """Commit a failed sign-in to the audit log, and return the error to raise.

    `reason` is the text for the user, and `why` is the text for the log.
    """
    told = f"Was refused: the provider's user {why}"
    audit.expect(db, user.username if user else "", "failed_sign_in", told, address)
    db.commit()
    closed = user and not user.active
    return ForbiddenError("An administrator has closed your account." if closed else reason)
