"""The WebSocket that takes a stream. Every message gets one answer."""

import logging
from contextlib import suppress
from typing import Annotated

from anyio import CancelScope
from fastapi import APIRouter, Query, WebSocket, WebSocketDisconnect, status
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import SQLAlchemyError

from flightsift.server.core.accounts.guards import check_socket
from flightsift.server.core.errors import FlightsiftError
from flightsift.server.core.web import PathId
from flightsift.server.detectors.futura.live.service import OpenStream

log = logging.getLogger(__name__)
router = APIRouter()


def _open(socket: WebSocket, fleet_id: int, name: str, simulated: bool) -> OpenStream:
    store = socket.app.state.store
    with store.session() as db:
        check_socket(socket, db)
        name = "".join(filter(str.isprintable, name)).strip()[:200]
        return OpenStream(db, store.blobs, fleet_id, name, simulated)


def _save(socket: WebSocket, stream: OpenStream, ended: bool = False) -> None:
    """Store the stream's state, and end it if its user signed out. Database errors are logged."""
    try:
        with socket.app.state.store.session() as db:
            stream.save(db, ended)
            if not ended:
                check_socket(socket, db)
    except SQLAlchemyError as error:
        log.warning("could not save a stream: %s", str(error).splitlines()[0])


async def _serve(socket: WebSocket, stream: OpenStream) -> None:
    try:
        await socket.send_text(stream.greeting.model_dump_json())
        while (message := await socket.receive())["type"] == "websocket.receive":
            content = message.get("text") or message.get("bytes") or ""
            answer = await run_in_threadpool(stream.take, content)
            await socket.send_text(answer.model_dump_json())
            if stream.save_is_due:
                await run_in_threadpool(_save, socket, stream)
    finally:
        with CancelScope(shield=True):
            await run_in_threadpool(_save, socket, stream, ended=True)


@router.websocket("/fleets/{fleet_id}/live")
async def take_stream(
    socket: WebSocket,
    fleet_id: PathId,
    name: Annotated[str, Query()] = "",
    simulated: bool = False,
) -> None:
    """Receive a fleet's live samples over a WebSocket, and answer with risk and warnings."""
    await socket.accept()
    with suppress(WebSocketDisconnect):
        try:
            await _serve(socket, await run_in_threadpool(_open, socket, fleet_id, name, simulated))
        except FlightsiftError as error:
            await socket.send_json({"error": str(error)})
            await socket.close(status.WS_1008_POLICY_VIOLATION)
