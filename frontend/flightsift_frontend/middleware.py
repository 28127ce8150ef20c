"""Middleware for every request: its id and log line, the limits, and the response's headers."""

import ipaddress
import logging
import time
import uuid
from collections import Counter
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection, Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flightsift.formats.openair import MAX_BYTES as MAX_AIRSPACE_BYTES
from flightsift.server.archive.airports.service import MAX_BYTES as MAX_TABLE_BYTES
from flightsift.server.archive.terrain.service import MAX_BYTES as MAX_TERRAIN_BYTES
from flightsift.server.core import logs
from flightsift.server.core.accounts.guards import address_of, behind_tls
from flightsift.server.core.settings import Settings
from flightsift_frontend import errors

MAX_BODY_BYTES = 4 * 1024**2
_TABLES = [f"/api/v1/{name}" for name in ("runways", "weather", "work-log", "roster")]
_LARGEST = {"/api/v1/terrain": MAX_TERRAIN_BYTES, "/api/v1/airspace": MAX_AIRSPACE_BYTES}
_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE")
_HEADERS = {
    # Plotly and Swagger UI set inline styles; no script is inline, and nothing is remote.
    "Content-Security-Policy": (
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
        "frame-ancestors 'none'; base-uri 'none'; form-action 'self'; object-src 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}

log = logging.getLogger(__name__)


class Observer:
    """Middleware that gives each request an id, sets security headers, and logs and times it.

    Only a route's pattern is logged, because a query can hold a one-time link or a name.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request, request_id, status = Request(scope), uuid.uuid4().hex[:16], 0
        request.state.request_id, started = request_id, time.perf_counter()
        caching = "no-cache" if scope["path"].startswith("/static/") else "no-store"
        headers = _HEADERS | {"X-Request-ID": request_id}
        if behind_tls(request):
            headers["Strict-Transport-Security"] = "max-age=31536000"

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(headers)
                MutableHeaders(scope=message).setdefault("Cache-Control", caching)
            await send(message)

        with logs.about(request_id=request_id):
            try:
                await self.app(scope, receive, send_with_headers)
            except Exception as error:
                answer = errors.unexpected(request, error)
                if status:
                    raise
                await answer(scope, receive, send_with_headers)
            route = getattr(scope.get("route"), "path", "other")
            if scope["path"].startswith("/api/") and "/api/" not in route:
                route = f"/api/v1{route}"
            method, seconds = request.method, time.perf_counter() - started
            method = method if method in _METHODS else "other"
            request.app.state.metrics.requests.labels(method, route, status).observe(seconds)
            with logs.about(method=method, route=route, status=status, seconds=round(seconds, 3)):
                log.info("answered")
        return None


class Limits:
    """Middleware that checks the host name, each address's rate of requests, and a body's size.

    The rate is counted in each process separately.
    """

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app, self.settings = app, settings
        self.hosts = {name.strip().lower() for name in settings.allowed_hosts.split(",")}
        self.hosts.add(urlsplit(settings.public_url or "").hostname or "")
        self.minute, self.requests = 0, Counter[str]()

    def _is_ours(self, header: str) -> bool:
        """Whether a Host header is allowed.

        An IP address or a name with no dot always is, since it cannot be a stranger's domain that
        points at this server.
        """
        with suppress(ValueError):
            host = urlsplit(f"//{header}").hostname or ""
            return bool("." not in host or {host, "*"} & self.hosts or ipaddress.ip_address(host))
        return False

    def _refusal(self, connection: HTTPConnection) -> Response | None:
        if not self._is_ours(connection.headers.get("host", "")):
            advice = "Put this host's name in FLIGHTSIFT_PUBLIC_URL or FLIGHTSIFT_ALLOWED_HOSTS."
            return JSONResponse({"detail": advice}, 400)
        minute, second = divmod(int(time.monotonic()), 60)
        if minute != self.minute:
            self.minute, self.requests = minute, Counter()
        self.requests[address := address_of(connection)] += 1
        if self.requests[address] > self.settings.requests_per_minute:
            advice = f"Too many requests. Try again in {60 - second} s."
            return JSONResponse({"detail": advice}, 429, {"Retry-After": str(60 - second)})
        return None

    def _most_bytes(self, path: str) -> int:
        if path == "/api/v1/uploads":
            return self.settings.max_upload_bytes
        return 2 * MAX_TABLE_BYTES if path in _TABLES else _LARGEST.get(path, MAX_BODY_BYTES)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        if refusal := self._refusal(HTTPConnection(scope)):
            return await refusal(scope, receive, send)
        most, seen = self._most_bytes(scope["path"]), 0
        declared = Headers(scope=scope).get("content-length", "")
        too_large = HTTPException(413, f"This is larger than the limit of {most / 2**20:,.0f} MB.")

        async def counting() -> Message:
            nonlocal seen
            if declared.isdecimal() and float(declared) > most:
                raise too_large
            message = await receive()
            seen += len(message.get("body", b""))
            if seen > most:
                raise too_large
            return message

        return await self.app(scope, counting, send)
