"""The chosen approach against its peers, with its ground track and those most like it."""

from typing import Any

from flightsift.detectors.entry import Detector
from flightsift.server.casework.cases.feedback import similar
from flightsift_frontend.views.cohorts import comparison, exhibit
from flightsift_frontend.views.page import Exhibit, FlightPage

TAB = "peers"


def panel(page: FlightPage, _detector: Detector) -> dict[str, Any] | None:
    """Return the chosen approach's comparison with its peers, and the approaches most like it."""
    if not page.approach or page.takeoff:
        return None
    shown = comparison(page, page.approach, page.extra)
    return shown | {"similar": similar(page.db, page.approach)}


def evidence(page: FlightPage, _detector: Detector) -> Exhibit | None:
    """Chart the chosen approach against its peers, for the first screen."""
    return exhibit(page, page.approach) if page.approach else None
