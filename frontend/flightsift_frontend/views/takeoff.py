"""A flight's take-offs. Only the chosen take-off is drawn against its peers."""

from typing import Any

from flightsift.detectors.entry import Detector
from flightsift.server.archive.flights.models import Takeoff
from flightsift_frontend.views.cohorts import comparison, exhibit
from flightsift_frontend.views.page import Exhibit, FlightPage

TAB = "peers"


def _chosen(page: FlightPage, detector: Detector) -> Takeoff | None:
    focus = page.focus_of(detector.name)
    key = focus.key if focus else f"takeoff {page.takeoff}"
    return next((each for each in page.flight.takeoffs if key == f"takeoff {each.number}"), None)


def panel(page: FlightPage, detector: Detector) -> dict[str, Any] | None:
    """Return the chosen take-off's comparison with its peers, or None if there are no take-offs."""
    row = _chosen(page, detector)
    return {"climb": row and comparison(page, row)} if page.flight.takeoffs else None


def evidence(page: FlightPage, detector: Detector) -> Exhibit | None:
    """Chart the chosen take-off against its peers, for the first screen."""
    return exhibit(page, row) if (row := _chosen(page, detector)) else None
