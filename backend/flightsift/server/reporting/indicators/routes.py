"""Indicators."""

from fastapi import APIRouter

from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.core.schemas import Id
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import Db, PathId
from flightsift.server.reporting.indicators import service
from flightsift.server.reporting.indicators.models import Indicator
from flightsift.server.reporting.indicators.schemas import (
    IndicatorChange,
    IndicatorIn,
    IndicatorOut,
)

router = APIRouter(tags=["indicators"])


@router.get("/indicators")
def list_indicators(db: Db, fleet_id: Id | None = None) -> list[IndicatorOut]:
    """List the safety indicators, each with its monthly rates and alert levels."""
    return service.list_indicators(db, fleet_id)


@router.post("/fleets/{fleet_id}/indicators", status_code=201)
def add_indicator(fleet_id: PathId, wanted: IndicatorIn, db: Db) -> IndicatorOut:
    """Add a safety indicator to a fleet. If an identical indicator exists, that is returned."""
    return service.add(db, get(db, Fleet, fleet_id), wanted)


@router.patch("/indicators/{indicator_id}")
def change_indicator(indicator_id: PathId, wanted: IndicatorChange, db: Db) -> IndicatorOut:
    """Change a safety indicator's name or target."""
    return service.change(db, get(db, Indicator, indicator_id), wanted)
