"""Authenticate and authorize each request, and write its audit entry."""

import json
import secrets
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from typing import Annotated, Any

from fastapi import Depends, Request, Response, WebSocket
from fastapi.requests import HTTPConnection
from sqlalchemy.orm import Session

from flightsift.server.core.accounts.models import SignIn
from flightsift.server.core.accounts.rules import Rule, rule_for
from flightsift.server.core.accounts.scoping import confine
from flightsift.server.core.accounts.service import SIGN_IN_LASTS, find_sign_in
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes import asking, merging
from flightsift.server.core.errors import ForbiddenError, SignedOutError
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import Db

COOKIE = "flightsift_session"
CSRF_HEADER = "X-CSRF-Token"


def behind_tls(request: HTTPConnection) -> bool:
    """Whether users reach this server over HTTPS, judging by the request or the public URL."""
    public_url = request.app.state.store.settings.public_url or ""
    return request.scope["scheme"] == "https" or public_url.startswith("https:")


def set_cookie(
    request: Request, response: Response, name: str, value: str, lasts: timedelta = SIGN_IN_LASTS
) -> None:
    """Set a cookie that scripts cannot read, and that is marked Secure on an HTTPS server."""
    max_age, secure = int(lasts.total_seconds()), behind_tls(request)
    response.set_cookie(name, value, max_age=max_age, httponly=True, samesite="lax", secure=secure)


def check_csrf(given: str | None, expected: str | None) -> None:
    """Refuse a request whose CSRF token is missing or differs from the expected token."""
    if not (given and expected and secrets.compare_digest(given.encode(), expected.encode())):
        raise ForbiddenError("The request's CSRF token is missing or old. Reload, and try again.")


def address_of(connection: HTTPConnection) -> str:
    """Return the client's IP address, or "" if the address is unknown."""
    return connection.client.host if connection.client else ""


def _admit(connection: HTTPConnection, method: str, db: Session) -> tuple[SignIn, Rule]:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    by_token = scheme.lower() == "bearer"
    secret = token.strip() if by_token else connection.cookies.get(COOKIE, "")
    session = find_sign_in(db, secret, by_token)
    if session is None:
        raise SignedOutError("Sign in first.")
    # Another site's page can send our cookie, to a socket too, but cannot add a header.
    if not by_token and method not in ("GET", "HEAD"):
        check_csrf(connection.headers.get(CSRF_HEADER), session.csrf_token)
    connection.state.sign_in = session
    rule = rule_for(method, connection.scope["path"])
    if rule is None or session.user.role not in rule.roles:
        raise ForbiddenError(f"Your role, {session.user.role}, does not allow this.")
    confine(db, session.user, address_of(connection))
    return session, rule


def check_socket(socket: WebSocket, db: Session) -> None:
    """Check a WebSocket's sign-in and role, and limit the database to the user's fleets."""
    _admit(socket, "WEBSOCKET", db)


async def _json_body(request: Request) -> bytes:
    """Return the request's body if FastAPI has parsed it.

    Any other body may be a long upload, and is left unread.
    """
    route = request.scope.get("route")
    return await request.body() if getattr(route, "body_field", None) else b""


def _fields_of(body: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(fields := json.loads(body), dict):
            return fields
    return {}


def _signed_in(
    request: Request, db: Db, body: Annotated[bytes, Depends(_json_body)]
) -> Iterator[SignIn]:
    session, rule = _admit(request, request.method, db)
    fields = _fields_of(body)
    asking.listen(db, request.headers.get(asking.HEADER))
    merging.remember(db, fields.pop("was", None))
    who, address = session.user.username, address_of(request)
    route = f"{request.method} {request.url.path}"
    if rule.action:
        audit.expect_request(db, who, rule.action, route, fields, address)
    # Hand the connection back: the rest of the request may be a long upload.
    waiting = audit.take_expected(db)
    db.commit()
    audit.expect_all(db, waiting)
    yield session
    if access_of(db).revealed:
        query = audit.summarise_query(request.query_params.multi_items())
        audit.reveal(db, who, f"{route}?{query}".rstrip("?"), address)
    audit.settle(db)


REQUIRE_SIGN_IN = Depends(_signed_in, scope="function")
SignedIn = Annotated[SignIn, REQUIRE_SIGN_IN]
