"""One view for each detector, found by its name in the registry.

The module `views/NAME.py` has a function `panel`, which takes a FlightPage and the registry's
entry. The template `views/NAME.html` gets what it returns as `panel`, and is left out if that is
None. The module may name the `TAB` of the flight page that its panel is on, and may have a function
`evidence`, which returns the one chart that the first screen shows of a finding. `default` stands
in for whatever a detector lacks.
"""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from flightsift.detectors import MARKED
from flightsift.pipeline.registry import DETECTORS, following
from flightsift_frontend.views import default
from flightsift_frontend.views.page import Exhibit, FlightPage

# An officer's marks are shown with the events, and an aircraft detector's findings
# with those of the detector whose results it reads.
_SHOWN_BY = {MARKED: "events"} | {name: DETECTORS[name].follows or "" for name in following()}


def _view(name: str) -> ModuleType:
    known = name in DETECTORS and find_spec(f"{__name__}.{name}")
    return import_module(f"{__name__}.{name}") if known else default


def tab_of(detector: str) -> str:
    """Return the tab of the flight page that shows a detector's panel."""
    return getattr(_view(_SHOWN_BY.get(detector, detector)), "TAB", default.TAB)


def panels(page: FlightPage, tab: str) -> list[tuple[str, Any]]:
    """Return the template and the panel of each detector on a tab."""
    found = []
    for name, detector in DETECTORS.items():
        if not detector.follows and tab_of(name) == tab:
            view = _view(name)
            if (panel := view.panel(page, detector)) is not None:
                found.append((f"views/{view.__name__.rpartition('.')[2]}.html", panel))
    return found


def evidence(page: FlightPage, detector: str) -> Exhibit | None:
    """Return the first screen's chart of a detector's finding.

    If the detector has no chart, or its evidence is gone, the finding's parameters are charted.
    """
    name = _SHOWN_BY.get(detector, detector)
    own = getattr(_view(name), "evidence", None)
    return (own and own(page, DETECTORS[name])) or default.plain_chart(page)
