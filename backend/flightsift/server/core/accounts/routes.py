"""Sign in and out."""

from typing import Any

from fastapi import APIRouter, Request, Response

from flightsift.server.core.accounts import guards, service
from flightsift.server.core.accounts.schemas import Credentials, SessionOut
from flightsift.server.core.errors import ForbiddenError
from flightsift.server.core.web import Db

router = APIRouter(prefix="/session", tags=["session"])


@router.post("", response_model=SessionOut)
def sign_in(credentials: Credentials, request: Request, response: Response, db: Db) -> Any:
    """Sign in with a user name and password. The response sets the session cookie."""
    # Another site's page cannot send this content type without the browser asking us first.
    if not request.headers.get("content-type", "").startswith("application/json"):
        raise ForbiddenError("Send the credentials as application/json.")
    token, session = service.sign_in(
        db, credentials.username, credentials.password, guards.address_of(request), credentials.code
    )
    guards.set_cookie(request, response, guards.COOKIE, token)
    return session


@router.get("", response_model=SessionOut)
def current_session(session: guards.SignedIn) -> Any:
    """Get the signed-in user, and the CSRF token to send with changes."""
    return session


@router.delete("", status_code=204)
def sign_out(session: guards.SignedIn, response: Response, db: Db) -> None:
    """Sign out, and end the current session."""
    service.sign_out(db, session)
    response.delete_cookie(guards.COOKIE)
