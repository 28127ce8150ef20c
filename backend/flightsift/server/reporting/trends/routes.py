"""Rates and distributions."""

from typing import Annotated

from fastapi import APIRouter, Query

from flightsift.server.core.web import Db
from flightsift.server.reporting.trends import comparison, service
from flightsift.server.reporting.trends.schemas import (
    ComparisonFilter,
    ComparisonOut,
    DistributionFilter,
    DistributionOut,
    TrendFilter,
    TrendOut,
)

router = APIRouter(tags=["trends"])


@router.get("/trends")
def get_trend(wanted: Annotated[TrendFilter, Query()], db: Db) -> TrendOut:
    """Return the rate of an event or of findings per 1,000, by month or by another grouping."""
    return service.trend(db, wanted)


@router.get("/distribution")
def get_distribution(wanted: Annotated[DistributionFilter, Query()], db: Db) -> DistributionOut:
    """Return the histogram of a measurement."""
    return service.distribution(db, wanted)


@router.get("/comparison")
def get_comparison(wanted: Annotated[ComparisonFilter, Query()], db: Db) -> ComparisonOut:
    """Compare each event's rate in two groups of flights, A and B."""
    return comparison.compare(db, wanted)
