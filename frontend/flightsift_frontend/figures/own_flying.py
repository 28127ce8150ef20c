"""A pilot's approaches against the spread of their fleet."""

from collections.abc import Sequence

from flightsift.limits.measures import MEASURES
from flightsift.recording.units import symbol
from flightsift.server.casework.crew.schemas import SpreadOut
from flightsift_frontend.figures.style import BAND, GREY, MARKERS, Figure, Stack, finish


def against_the_fleet(spreads: Sequence[SpreadOut]) -> Figure:
    """Chart each measurement of a pilot's approaches against the fleet's median and spread."""
    most = max(each.own[-1].place for each in spreads)
    axis = {"title": "Your approaches, in order", "zeroline": False, "tickformat": "d"}
    stack = Stack(len(spreads), 110, axis | ({"dtick": 1} if most < 15 else {}))
    stack.figure.update_layout(hovermode="closest")
    for row, each in enumerate(spreads):
        unit = symbol(MEASURES[each.key].unit)
        panel = stack.panel(f"<b>{MEASURES[each.key].label}</b>  {unit}")
        shared = {"yaxis": panel, "showlegend": not row}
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
        stack.figure.add_scatter(
            x=ends,
            y=[each.median] * 2,
            mode="lines",
            line={"color": GREY, "width": 1.2, "dash": "dash"},
            name="Its median",
            hoverinfo="skip",
            **shared,
        )
        stack.figure.add_scatter(
            x=[own.place for own in each.own],
            y=[round(own.value, 2) for own in each.own],
            mode="markers",
            marker=MARKERS["normal"] | {"size": 7},
            name="Yours",
            customdata=[f"/my-flights/{own.flight_id}" for own in each.own],
            hovertemplate=f"%{{y:,.4~r}} {unit}<extra></extra>",
            **shared,
        )
    return finish(stack.figure)
