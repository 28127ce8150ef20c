"""One view for each detector: its panel on the flight page, found by its name in the registry.

The module `views/NAME.py` has a function `panel`, which takes a FlightPage and the registry's
entry. The template `views/NAME.html` gets what it returns as `panel`, and is left out if that is
None. A detector without a module of its own is shown by `default`.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from flightsift.pipeline.registry import DETECTORS
from flightsift_frontend.views.page import FlightPage


def panels(page: FlightPage) -> dict[str, tuple[str, Any]]:
    """Return each detector's template and panel by its name."""
    found = {}
    for name, detector in DETECTORS.items():
        view = name if find_spec(f"{__name__}.{name}") else "default"
        if (panel := import_module(f"{__name__}.{view}").panel(page, detector)) is not None:
            found[name] = f"views/{view}.html", panel
    return found
