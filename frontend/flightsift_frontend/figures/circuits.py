"""All the approaches of one flight, laid over each other."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from flightsift.detectors.lof_views.alignment import distances_nm, without_earlier_flying
from flightsift.detectors.lof_views.stages import APPROACH
from flightsift.recording import Array, Recording
from flightsift.server.archive.flights.models import Approach
from flightsift.server.archive.flights.poses import sampled
from flightsift_frontend.figures.fitting import fitted
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    GREY,
    RED,
    Figure,
    Stack,
    finish,
    rounded,
)
from flightsift_frontend.rendering import flight_url, words

# Each panel's title, and the parameters that may fill it.
_PANELS = {
    "<b>Height above the field</b>  ft": ("height",),
    "<b>Airspeed</b>  kt": ("airspeed",),
    "<b>Vertical speed</b>  ft/min": ("vertical_speed",),
    "<b>Bank</b>  °": ("roll",),
}
_LINES: dict[str, dict[str, Any]] = {
    "The others": {"color": GREY, "width": 1},
    "Possible": {"color": AMBER, "width": 1.8, "dash": "dash"},
    "Probable": {"color": RED, "width": 1.8, "dash": "dot"},
    "Chosen": {"color": ACCENT, "width": 3},
}
_SHOWN_S = 100


def _final(window: Recording) -> Array:
    """Return each panel's values by the second, without any that belong to the previous circuit."""
    traces = np.array([sampled(window, APPROACH.seconds, *names) for names in _PANELS.values()])
    return without_earlier_flying(window, traces, [n[0] for n in _PANELS.values()], APPROACH)


def figure(windows: Mapping[Approach, Recording], chosen: Approach | None) -> Figure | None:
    """Chart all of a flight's approaches over each other, with the `chosen` approach on top.

    They are lined up by the distance still to fly, or by time if any has no speed.
    """
    values = {approach: _final(window) for approach, window in windows.items()}
    x = {approach: distances_nm(window, APPROACH) for approach, window in windows.items()}
    title = "nm from touchdown or the lowest point"
    if np.isnan(list(x.values())).any():
        x, title = dict.fromkeys(x, APPROACH.seconds), "Seconds from touchdown"
    recorded = np.isfinite(np.hstack(list(values.values()))).sum(axis=1) > 0
    if not recorded.any():
        return None
    first = float(np.median([each[-_SHOWN_S] for each in x.values()]))
    stack, traces = Stack(recorded.sum(), 130, {"title": title}), list[dict[str, Any]]()
    for row, heading in enumerate(_PANELS):
        axis = stack.panel(heading) if recorded[row] else None
        for approach in sorted(values, key=lambda each: each is chosen) if axis else ():
            name = "Chosen" if approach is chosen else words(approach.level)
            name, shown = name if name in _LINES else "The others", x[approach] >= first
            traces.append(
                {"x": rounded(x[approach][shown], 3), "y": rounded(values[approach][row, shown], 1)}
                | {"yaxis": axis, "mode": "lines", "line": _LINES[name], "name": name}
                | {"legendgroup": name, "showlegend": all(t["name"] != name for t in traces)}
                | {"meta": f"{flight_url(approach.flight_id, approach.id)}&tab=circuits"}
                | {"hovertemplate": f"Approach {approach.number}: %{{y:,.0f}}<extra></extra>"}
            )
    stack.figure.update_layout(hovermode="closest")
    return fitted(finish(stack.figure) | {"data": traces})
