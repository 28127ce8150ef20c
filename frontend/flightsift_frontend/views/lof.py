"""The chosen approach against its peers, with its ground track."""

from typing import Any

from flightsift.pipeline.registry import Detector
from flightsift_frontend.views.cohorts import comparison
from flightsift_frontend.views.page import FlightPage


def panel(page: FlightPage, _detector: Detector) -> dict[str, Any] | None:
    return comparison(page, page.approach, page.extra) if page.approach else None
