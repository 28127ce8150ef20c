"""A pilot's approaches against the spread of their fleet."""

from collections.abc import Sequence
from typing import Any

from flightsift.limits.measures import MEASURES
from flightsift.recording.units import symbol
from flightsift.server.casework.crew.schemas import SpreadOut
from flightsift_frontend.figures.style import (
    BAND,
    GREY,
    MARKERS,
    Figure,
    Stack,
    add_line,
    add_markers,
    counting_axis,
    finish,
)


def against_the_fleet(spreads: Sequence[SpreadOut]) -> Figure:
    """Chart each measurement of a pilot's approaches against the fleet's median and spread."""
    most = max(each.own[-1].place for each in spreads)
    stack = Stack(len(spreads), 110, counting_axis("Your approaches, in order", most))
    stack.figure.update_layout(hovermode="closest")
    for row, each in enumerate(spreads):
        unit = symbol(MEASURES[each.key].unit)
        panel = stack.panel(f"<b>{MEASURES[each.key].label}</b>  {unit}")
        shared: dict[str, Any] = {"yaxis": panel, "showlegend": not row}
        ends = [0.5, most + 0.5]
        stack.figure.add_scatter(
            x=[*ends, *ends[::-1]],
            y=[each.low, each.low, each.high, each.high],
            mode="none",
            fill="toself",
            fillcolor=BAND,
            name="8 in 10 of the fleet's",
            hoverinfo="skip",
            **shared,
        )
        dashed = {"color": GREY, "width": 1.2, "dash": "dash"}
        add_line(stack.figure, ends, [each.median] * 2, dashed, name="Its median", **shared)
        x, y = [own.place for own in each.own], [round(own.value, 2) for own in each.own]
        links = [f"/my-flights/{own.flight_id}" for own in each.own]
        marker, hover = MARKERS["normal"] | {"size": 7}, f"%{{y:,.4~r}} {unit}"
        add_markers(stack.figure, x, y, marker, hover, name="Yours", customdata=links, **shared)
    return finish(stack.figure)
