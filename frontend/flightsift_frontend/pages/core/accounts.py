"""The pages that need no sign-in: signing in, the first administrator, and a password link."""

import re
import secrets
from typing import Annotated, Any
from urllib.parse import quote, unquote

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from flightsift.server.core.accounts import groups, guards, provider, service, users
from flightsift.server.core.errors import (
    FlightsiftError,
    ForbiddenError,
    SignedOutError,
    TooManyError,
)
from flightsift.server.core.site import address_for
from flightsift.server.core.web import Db
from flightsift_frontend.rendering import render

router = APIRouter()
Field = Annotated[str, Form(max_length=2000)]
# There is no session yet to hold a CSRF token, so these forms repeat one from a cookie.
_FORM_COOKIE = "flightsift_form"
_ATTEMPT_COOKIE = "flightsift_attempt"
_RETURN = "/sign-in/return"


def _form(request: Request, template: str, status: int = 200, **context: Any) -> Response:
    csrf = request.cookies.get(_FORM_COOKIE) or secrets.token_urlsafe(32)
    blank = {"error": None, "username": "", "needs_code": False}
    blank["by_provider"] = bool(request.app.state.store.settings.oidc_issuer)
    response = render(request, template, status, **(blank | context), csrf=csrf)
    guards.set_cookie(request, response, _FORM_COOKIE, csrf)
    return response


def _enter(
    request: Request, db: Db, username: str, password: str, target: str, code: str = ""
) -> Response:
    token, _ = service.sign_in(db, username, password, guards.address_of(request), code)
    return _admitted(request, token, target)


def _admitted(request: Request, token: str, target: str) -> Response:
    on_this_site = re.fullmatch(r"/(?![/\\])[!-~]*", target)
    response = RedirectResponse(target if on_this_site else "/", 303)
    guards.set_cookie(request, response, guards.COOKIE, token)
    return response


@router.get("/sign-in")
def sign_in_form(request: Request, db: Db, next: str = "/") -> Response:
    """Show the sign-in form."""
    return _form(request, "core/sign_in.html", next=next, set_up=service.has_users(db))


@router.post("/sign-in")
def sign_in(
    request: Request,
    db: Db,
    username: Field = "",
    password: Field = "",
    code: Field = "",
    csrf: Field = "",
    next: Field = "/",
) -> Response:
    """Sign a user in and go to the `next` page, or show the form again with the error."""
    guards.check_csrf(csrf, request.cookies.get(_FORM_COOKIE))
    try:
        return _enter(request, db, username, password, next, code)
    except (SignedOutError, TooManyError) as error:
        shown = {"error": str(error), "username": username, "next": next, "set_up": True}
        shown["needs_code"] = isinstance(error, service.CodeNeededError)
        status = 429 if isinstance(error, TooManyError) else 401
        return _form(request, "core/sign_in.html", status, **shown)


@router.get("/sign-in/provider")
def ask_provider(request: Request, next: str = "/") -> Response:
    """Redirect the browser to the identity provider, to sign in there."""
    url, secret = provider.begin(request.app.state.store.settings, address_for(request, _RETURN))
    response = RedirectResponse(url, 303)
    attempt = f"{secret}.{quote(next[:1000], safe='', errors='replace')}"
    guards.set_cookie(request, response, _ATTEMPT_COOKIE, attempt, provider.ATTEMPT_LASTS)
    return response


@router.get(_RETURN)
def return_from_provider(request: Request, db: Db) -> Response:
    """Finish a sign-in when the identity provider sends the browser back."""
    secret, _, target = request.cookies.get(_ATTEMPT_COOKIE, "").partition(".")
    settings, here = request.app.state.store.settings, address_for(request, _RETURN)
    try:
        identity = provider.finish(settings, here, secret, request.query_params)
        token = groups.sign_in(db, identity, guards.address_of(request))
        response = _admitted(request, token, unquote(target))
    except ForbiddenError as error:
        response = _form(request, "core/sign_in.html", 403, error=str(error), next="/", set_up=True)
    response.delete_cookie(_ATTEMPT_COOKIE)
    return response


@router.get("/setup")
def setup_form(request: Request, db: Db, token: str = "") -> Response:
    """Show the form that creates the first administrator, if the set-up link is valid."""
    if not service.setup_token_is_valid(db, token):
        raise ForbiddenError("This set-up link is wrong, or has been used already.")
    return _form(request, "core/setup.html", token=token, least=service.LEAST_PASSWORD_LENGTH)


@router.post("/setup")
def set_up(
    request: Request,
    db: Db,
    token: Field = "",
    username: Field = "",
    password: Field = "",
    csrf: Field = "",
) -> Response:
    """Create the first administrator, and sign them in."""
    guards.check_csrf(csrf, request.cookies.get(_FORM_COOKIE))
    try:
        service.create_administrator(db, token, username, password)
    except ForbiddenError:
        raise
    except FlightsiftError as error:
        shown = {"error": str(error), "username": username, "token": token}
        return _form(request, "core/setup.html", 400, least=service.LEAST_PASSWORD_LENGTH, **shown)
    return _enter(request, db, username, password, "/")


@router.get("/welcome")
def welcome_form(request: Request, db: Db, token: str = "") -> Response:
    """Show the form on which the holder of a password link chooses a password."""
    return _welcome(request, db, token)


def _welcome(request: Request, db: Db, token: str, error: str | None = None) -> Response:
    shown = {"token": token, "username": users.find_link(db, token).user.username, "error": error}
    status = 400 if error else 200
    return _form(request, "core/welcome.html", status, least=service.LEAST_PASSWORD_LENGTH, **shown)


@router.post("/welcome")
def welcome(
    request: Request, db: Db, token: Field = "", password: Field = "", csrf: Field = ""
) -> Response:
    """Set a user's password from a password link, and sign them in unless they need a code."""
    guards.check_csrf(csrf, request.cookies.get(_FORM_COOKIE))
    try:
        user = users.use_link(db, token, password, guards.address_of(request))
    except FlightsiftError as error:
        return _welcome(request, db, token, str(error))
    if user.one_time_codes:  # a link must not bypass the second factor
        return RedirectResponse("/sign-in", 303)
    return _enter(request, db, user.username, password, "/")
