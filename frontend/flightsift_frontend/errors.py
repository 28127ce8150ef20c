"""Errors as JSON under /api, and as a page that says what to do next everywhere else."""

import json
import logging
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from sqlalchemy.orm.exc import ObjectDeletedError, StaleDataError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from flightsift.server.core.errors import (
    ConflictError,
    FlightsiftError,
    ForbiddenError,
    NotFoundError,
    SignedOutError,
    TooManyError,
)
from flightsift.server.core.invalid_input import explain
from flightsift.server.core.storage.outages import outage
from flightsift_frontend.rendering import render

log = logging.getLogger(__name__)

_JSON = "application/json"
_STATUS: dict[type, int] = {
    NotFoundError: 404,
    SignedOutError: 401,
    ForbiddenError: 403,
    ConflictError: 409,
    TooManyError: 429,
}


def _is_api(request: Request) -> bool:
    if request.headers.get("accept") == _JSON:
        return True
    return request.url.path.startswith("/api/") and request.url.path != "/api/v1/docs"


def _answer(request: Request, status: int, message: str, **details: object) -> Response:
    if _is_api(request):
        return Response(json.dumps({"detail": message, **details}), status, media_type=_JSON)
    if status == 401:
        here = f"{request.url.path}?{request.url.query}".rstrip("?")
        return RedirectResponse(f"/sign-in?{urlencode({'next': here})}", 303)
    return render(request, "error.html", status, message=message)


def _refused(request: Request, error: Exception) -> Response:
    status = next((code for kind, code in _STATUS.items() if isinstance(error, kind)), 400)
    details = error.details if isinstance(error, ConflictError) else {}
    return _answer(request, status, str(error), **details)


def _gone(request: Request, _error: Exception) -> Response:
    return _answer(request, 404, "Someone has just removed this. Reload the page.")


def _http(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    message = "There is nothing at this address." if error.status_code == 404 else error.detail
    response = _answer(request, error.status_code, message)
    response.headers.update(error.headers or {})
    return response


def _invalid(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    # The input is left out: it may be a password, or not fit to be sent as JSON.
    problems = [
        {"loc": each["loc"], "msg": explain(each), "type": each["type"]} for each in error.errors()
    ]
    if _is_api(request):
        return JSONResponse({"detail": problems}, 422)
    return _answer(request, 422, " ".join(dict.fromkeys(each["msg"] for each in problems)))


def unexpected(request: Request, error: Exception) -> Response:
    """Log an error that no handler caught, and return its response: 503 for an outage, else 500."""
    if isinstance(error, ClientDisconnect):
        return Response(status_code=400)
    if what := outage(error):
        log.warning("%s: %s", what, str(error).partition("\n")[0])
        response = _answer(request, 503, f"Just now, {what}. Try again later.")
        response.headers["Retry-After"] = "30"
        return response
    log.error("failed", exc_info=error)
    where = f"The server's log has the details, under {request.state.request_id}."
    return _answer(request, 500, f"Flightsift met an error. {where}")


def install(app: FastAPI) -> None:
    """Register the handlers that turn expected errors into responses."""
    app.add_exception_handler(FlightsiftError, _refused)
    for kind in (ObjectDeletedError, StaleDataError):
        app.add_exception_handler(kind, _gone)
    app.add_exception_handler(HTTPException, _http)
    app.add_exception_handler(RequestValidationError, _invalid)
