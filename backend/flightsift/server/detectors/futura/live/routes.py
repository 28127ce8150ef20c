"""List streams, and follow one."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from flightsift.server.core.accounts.rules import READERS, STAFF, Rule, allow
from flightsift.server.core.schemas import Page
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.detectors.futura.live import service
from flightsift.server.detectors.futura.live.models import Stream
from flightsift.server.detectors.futura.live.schemas import StreamDetail, StreamFilter, StreamOut

router = APIRouter(tags=["live"])
allow(Rule(READERS), "GET", "/streams/{} ~/streams ~/streams/{}")
allow(Rule(STAFF), "WEBSOCKET", "~/fleets/{}/live")


@router.get("/streams", response_model=Page[StreamOut])
def list_streams(wanted: Annotated[StreamFilter, Query()], db: Db) -> Any:
    """List live streams, the newest first.

    A stream is opened with a WebSocket to /api/v1/fleets/{id}/live.
    """
    return service.list_streams(db, wanted)


@router.get("/streams/{stream_id}", response_model=StreamDetail)
def get_stream(stream_id: PathId, db: Db) -> Any:
    """Return a live stream with its last ten minutes of readings and its latest warnings."""
    return get(db, Stream, stream_id)
