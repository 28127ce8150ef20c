"""The middleware that carries out a request with an Idempotency-Key only once."""

import json

import anyio
from fastapi.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from flightsift.server.core.accounts.guards import COOKIE
from flightsift.server.core.changes.repeats import HEADER, Repeatable

# A repeat waits for the first request's answer for half a minute.
_LOOKS, _LOOK_EVERY_S = 150, 0.2
_UNANSWERED = "This was sent before, and has not finished. Reload to see whether it was saved."


class OnlyOnce:
    """Middleware that answers a repeated request with the first request's response.

    The same key with other JSON, or from another sender, counts as another request.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive) if scope["type"] == "http" else None
        if request is None or request.method in ("GET", "HEAD") or HEADER not in request.headers:
            return await self.app(scope, receive, send)
        unread: list[Message] = []
        # A file may be far too large to hold, so it is known by its key and its size alone.
        content = request.headers.get("content-length", "").encode()
        if request.headers.get("content-type", "").startswith("application/json"):
            try:
                content = await request.body()
            except HTTPException as error:
                refusal = JSONResponse({"detail": error.detail}, error.status_code)
                return await refusal(scope, receive, send)
            unread.append({"type": "http.request", "body": content})

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        sender = request.headers.get("authorization"), request.cookies.get(COOKIE)
        identity = sender, request.headers[HEADER], request.method, str(request.url), content
        once = Repeatable(request.app.state.store, repr(identity).encode())
        answer = await self._answer(once, scope, receive_again)
        return await answer(scope, receive, send)

    async def _answer(self, once: Repeatable, scope: Scope, receive: Receive) -> Response:
        for _ in range(_LOOKS):
            if kept := await run_in_threadpool(once.answer):
                status, headers, body = json.loads(kept)
                return Response(body.encode("latin-1"), status, headers)
            if await run_in_threadpool(once.claim):
                return await self._carry_out(once, scope, receive)
            await anyio.sleep(_LOOK_EVERY_S)
        return JSONResponse({"detail": _UNANSWERED}, 409)

    async def _carry_out(self, once: Repeatable, scope: Scope, receive: Receive) -> Response:
        sent: list[Message] = []

        async def collect(message: Message) -> None:
            sent.append(message)

        try:
            await self.app(scope, receive, collect)
        except Exception:
            await run_in_threadpool(once.release)
            raise
        status, body = sent[0]["status"], b"".join(each.get("body", b"") for each in sent)
        headers = {name.decode(): value.decode("latin-1") for name, value in sent[0]["headers"]}
        if status < 400:
            kept = json.dumps([status, headers, body.decode("latin-1")])
            await run_in_threadpool(once.keep, kept.encode())
        else:
            await run_in_threadpool(once.release)
        return Response(body, status, headers)
