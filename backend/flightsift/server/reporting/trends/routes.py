"""Rates and distributions."""

from typing import Annotated

from fastapi import APIRouter, Query

from flightsift.server.core.web import Db
from flightsift.server.reporting.trends import service
from flightsift.server.reporting.trends.schemas import (
    DistributionFilter,
    DistributionOut,
    TrendFilter,
    TrendOut,
)

router = APIRouter(tags=["trends"])


@router.get("/trends")
def get_trend(wanted: Annotated[TrendFilter, Query()], db: Db) -> TrendOut:
    return service.trend(db, wanted)


@router.get("/distribution")
def get_distribution(wanted: Annotated[DistributionFilter, Query()], db: Db) -> DistributionOut:
    return service.distribution(db, wanted)
