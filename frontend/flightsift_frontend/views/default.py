"""The view of a detector that has none of its own: its message, findings and a plain chart."""

from typing import Any

from flightsift.detectors.entry import Detector
from flightsift.server.analysis.findings.service import findings_by_flight
from flightsift.server.analysis.results import service as results
from flightsift_frontend.views.page import Exhibit, FlightPage

TAB = "events"


def panel(page: FlightPage, detector: Detector) -> dict[str, Any]:
    """Return a detector's message and findings for the flight."""
    db, flight = page.db, page.flight
    row = results.find_result(db, flight.id, detector)
    return {
        "detector": detector,
        "message": results.message_of(db, flight, detector, row),
        "findings": findings_by_flight(db, detector.name, [flight.id])[flight.id],
    }


def plain_chart(page: FlightPage) -> Exhibit | None:
    """Chart the parameters of the finding in focus, around its time."""
    figure = page.chart_around(page.focus)
    return Exhibit(figure, "Shading marks what the headline refers to.") if figure else None
