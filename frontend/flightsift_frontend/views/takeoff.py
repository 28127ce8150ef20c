"""A flight's take-offs. Only one that is in focus or asked for is drawn against its peers."""

from typing import Any

from flightsift.pipeline.registry import Detector
from flightsift_frontend.views.cohorts import comparison
from flightsift_frontend.views.page import FlightPage


def panel(page: FlightPage, detector: Detector) -> dict[str, Any] | None:
    focus, takeoffs = page.focus_of(detector.name), page.flight.takeoffs
    key = focus.key if focus else f"takeoff {page.takeoff}"
    row = next((each for each in takeoffs if key == f"takeoff {each.number}"), None)
    return {"climb": row and comparison(page, row)} if takeoffs else None
