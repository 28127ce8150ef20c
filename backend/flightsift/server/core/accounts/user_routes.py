"""Users and the provider's groups, passwords, one-time codes and API tokens."""

from typing import Any

from fastapi import APIRouter, Request

from flightsift.server.core.accounts import groups, schemas, users
from flightsift.server.core.accounts.guards import SignedIn, address_of
from flightsift.server.core.accounts.models import User
from flightsift.server.core.site import address_for
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId

router = APIRouter(tags=["users"])


def _link(request: Request, user: User, token: str) -> dict[str, Any]:
    return {"user": user, "link": address_for(request, f"/welcome?token={token}")}


@router.get("/users", response_model=list[schemas.UserOut])
def list_users(db: Db) -> Any:
    """List all users, with their roles and fleets."""
    return users.list_users(db)


@router.post("/users", status_code=201, response_model=schemas.LinkOut)
def invite(wanted: schemas.InvitationIn, request: Request, db: Db) -> Any:
    """Create a user, and get the link with which the user sets a password."""
    return _link(request, *users.invite(db, wanted))


@router.put("/users/{user_id}", response_model=schemas.UserOut)
def change_user(user_id: PathId, wanted: schemas.UserChange, session: SignedIn, db: Db) -> Any:
    """Change a user's role or fleets, or whether the user may sign in.

    A user who is made inactive is signed out, and their API tokens are revoked.
    """
    return users.change(db, session.user, get(db, User, user_id), wanted)


@router.post("/users/{user_id}/reset", response_model=schemas.LinkOut)
def reset_password(user_id: PathId, request: Request, db: Db) -> Any:
    """Make a link with which a user sets a new password. Any earlier link stops working."""
    user = get(db, User, user_id)
    return _link(request, user, users.new_link(db, user))


@router.delete("/users/{user_id}/one-time-codes", status_code=204)
def end_codes(user_id: PathId, session: SignedIn, db: Db) -> None:
    """Turn off another user's one-time codes, such as after a lost phone."""
    users.end_codes(db, session.user, get(db, User, user_id))


@router.get("/groups", response_model=list[schemas.GroupOut])
def list_groups(db: Db) -> Any:
    """List the roles and fleets that the OpenID provider's groups grant."""
    return groups.list_rights(db)


@router.post("/groups", response_model=list[schemas.GroupOut])
def set_group(wanted: schemas.GroupIn, db: Db) -> Any:
    """Give a group of the OpenID provider a role and fleets, in place of any that it had."""
    return groups.set_rights(db, wanted)


@router.delete("/groups/{right_id}", status_code=204)
def remove_group(right_id: PathId, db: Db) -> None:
    """Take a role away from an OpenID group. Users who are left with no role are signed out."""
    groups.remove_right(db, right_id)


@router.post("/account/one-time-codes", status_code=201)
def begin_codes(
    wanted: schemas.CurrentPasswordIn, request: Request, session: SignedIn, db: Db
) -> schemas.AuthenticatorOut:
    """Start to set up one-time codes, and get the secret for your authenticator app.

    Signing in needs a code only after you have confirmed a first code.
    """
    address = users.begin_codes(db, session.user, wanted.current, address_of(request))
    return schemas.AuthenticatorOut(address=address)


@router.put("/account/one-time-codes")
def confirm_codes(wanted: schemas.CodeIn, session: SignedIn, db: Db) -> schemas.RecoveryCodesOut:
    """Turn on your one-time codes with a first code from your app, and get your recovery codes."""
    return schemas.RecoveryCodesOut(recovery_codes=users.confirm_codes(db, session, wanted.code))


@router.post("/account/one-time-codes/end", status_code=204)
def end_own_codes(
    wanted: schemas.TurningOffIn, request: Request, session: SignedIn, db: Db
) -> None:
    """Turn off your one-time codes."""
    users.end_own_codes(db, session.user, wanted, address_of(request))


@router.put("/account/password", status_code=204)
def change_password(
    wanted: schemas.PasswordIn, request: Request, session: SignedIn, db: Db
) -> None:
    """Change your password, and end your other sessions. Your API tokens stay valid."""
    users.change_password(db, session, wanted, address_of(request))


@router.get("/account/tokens", response_model=list[schemas.TokenOut])
def list_tokens(session: SignedIn, db: Db) -> Any:
    """List your API tokens that have not expired."""
    return users.list_tokens(db, session.user)


@router.post("/account/tokens", status_code=201)
def new_token(wanted: schemas.TokenIn, session: SignedIn, db: Db) -> schemas.NewTokenOut:
    """Make an API token that has your role and your fleets."""
    row, token = users.new_token(db, session, wanted.name, wanted.days)
    return schemas.NewTokenOut(id=row.id, name=wanted.name, expires_at=row.expires_at, token=token)


@router.delete("/account/tokens/{token_id}", status_code=204)
def revoke_token(token_id: str, session: SignedIn, db: Db) -> None:
    """Revoke one of your API tokens."""
    users.revoke_token(db, session.user, token_id)
