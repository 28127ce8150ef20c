"""Charts of an aircraft's engine readings, flight by flight, and marks for its repairs."""

from collections.abc import Mapping, Sequence
from typing import Any

from flightsift.limits.measures import MEASURES
from flightsift.recording.units import symbol
from flightsift.server.analysis.measurements.engines import Readings
from flightsift.server.archive.work_log.schemas import WorkOut
from flightsift_frontend.figures.style import GREEN, MARKERS, Figure, Stack, finish, text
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


def readings(flights: Sequence[Readings]) -> Figure | None:
    """Chart each engine reading flight by flight, or return None if there are no readings."""
    keys: Mapping[str, None] = {key: None for each in flights for key in each.values}
    if not keys:
        return None
    axis = {"title": order_of_flights(flights), "zeroline": False, "tickformat": "d"}
    stack = Stack(len(keys), 84, axis | ({"dtick": 1} if len(flights) < 15 else {}))
    stack.figure.update_layout(showlegend=False, hovermode="closest", margin_t=6)
    for key in keys:
        unit = symbol(MEASURES[key].unit)
        shown = {n: each for n, each in enumerate(flights, 1) if key in each.values}
        stack.figure.add_scatter(
            x=list(shown),
            y=[round(each.values[key], 2) for each in shown.values()],
            yaxis=stack.panel(f"<b>{MEASURES[key].label}</b>  {unit}"),
            mode="markers",
            marker=MARKERS["normal"] | {"size": 6},
            text=[moment(each.started_at) for each in shown.values()],
            customdata=[flight_url(each.flight_id) for each in shown.values()],
            hovertemplate=f"%{{text}}: %{{y:,.4~r}} {unit}<extra></extra>",
        )
    stack.figure.update_yaxes(nticks=4)
    return finish(stack.figure)
