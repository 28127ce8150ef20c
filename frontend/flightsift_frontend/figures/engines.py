"""Charts of an aircraft's engine readings, flight by flight, and marks for its repairs."""

from collections.abc import Mapping, Sequence
from typing import Any

from flightsift.limits.measures import MEASURES
from flightsift.recording.units import symbol
from flightsift.server.analysis.measurements.engines import Readings
from flightsift.server.archive.work_log.schemas import WorkOut
from flightsift_frontend.figures.style import (
    GREEN,
    MARKERS,
    Figure,
    Stack,
    add_markers,
    counting_axis,
    finish,
    text,
)
from flightsift_frontend.rendering import flight_url, moment, order_of_flights


def with_repairs(figure: Figure, flights: Sequence[Any], log: Sequence[WorkOut]) -> Figure:
    """Draw a line for each repair on a chart by flight, between the flights on either side.

    If no flight has a date, no line is drawn.
    """
    starts = [each.started_at for each in flights]
    named: dict[int, dict[str, None]] = {}
    for entry in log if any(starts) else ():
        before = sum(not start or start < entry.done_at for start in starts)
        if entry.repaired and before:
            named.setdefault(before, {})[text(entry.repaired)] = None
    layout = figure["layout"]
    for before, titles in sorted(named.items()):
        line = {"type": "line", "x0": before + 0.5, "x1": before + 0.5, "yref": "paper"}
        line |= {"y0": 0, "y1": 1, "line": {"color": GREEN, "width": 1.5, "dash": "dot"}}
        label = {"x": before + 0.5, "y": 1, "yref": "paper", "yanchor": "top", "showarrow": False}
        label |= {"text": "Repair", "hovertext": "<br>".join(titles), "xanchor": "left"}
        layout["shapes"] = [*layout.get("shapes", ()), line]
        layout["annotations"] = [*layout.get("annotations", ()), label]
    return figure


def add_flight_markers(
    figure: Any, flights: Mapping[int, Any], y: list[float], style: Any, hover: str, **more: Any
) -> None:
    """Add a marker for each numbered flight, which shows the flight's date and links to it."""
    more["text"] = [moment(each.started_at) for each in flights.values()]
    more["customdata"] = [flight_url(each.flight_id) for each in flights.values()]
    add_markers(figure, list(flights), y, style, f"%{{text}}: {hover}", **more)


def readings(flights: Sequence[Readings]) -> Figure | None:
    """Chart each engine reading flight by flight, or return None if there are no readings."""
    keys: Mapping[str, None] = {key: None for each in flights for key in each.values}
    if not keys:
        return None
    stack = Stack(len(keys), 84, counting_axis(order_of_flights(flights), len(flights)))
    stack.figure.update_layout(showlegend=False, hovermode="closest", margin_t=6)
    for key in keys:
        unit = symbol(MEASURES[key].unit)
        shown = {n: each for n, each in enumerate(flights, 1) if key in each.values}
        values = [round(each.values[key], 2) for each in shown.values()]
        axis = stack.panel(f"<b>{MEASURES[key].label}</b>  {unit}")
        marker, hover = MARKERS["normal"] | {"size": 6}, f"%{{y:,.4~r}} {unit}"
        add_flight_markers(stack.figure, shown, values, marker, hover, yaxis=axis)
    stack.figure.update_yaxes(nticks=4)
    return finish(stack.figure)
