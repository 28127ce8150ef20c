"""One parameter of one aircraft, flight by flight."""

from flightsift.recording.units import symbol
from flightsift.server.detectors.history.schemas import HistoryOut
from flightsift_frontend.figures.style import AMBER, GREY, MARKERS, Figure, finish, new_figure, text
from flightsift_frontend.rendering import flight_url, moment, order_of_flights


def by_flight(history: HistoryOut, key: str) -> Figure:
    """Chart how far one parameter was from its expected value on each of an aircraft's flights.

    For each lasting shift, the changed flights are marked, and the earlier level and the threshold
    are drawn.
    """
    [followed] = [each for each in history.parameters if each.key == key]
    shifts, unit = [s for s in history.shifts if s.key == key], text(symbol(followed.unit))
    changed = {
        each.flight_id
        for shift in shifts
        for each in history.flights
        if each.flight_id in shift.flight_ids
        and abs(each.offsets.get(key, shift.earlier) - shift.earlier) > shift.threshold / 2
    }
    figure = new_figure(
        300,
        xaxis={"title": order_of_flights(history.flights), "zeroline": False, "tickformat": "d"}
        | ({"dtick": 1} if len(history.flights) < 15 else {}),
        yaxis={"title": f"Off the expected{', ' * bool(unit)}{unit}", "zeroline": not shifts},
        hovermode="closest",
    )
    for number, shift in enumerate(shifts):
        limit = shift.earlier + shift.threshold * (1 if shift.size > 0 else -1)
        for name, level, colour in [("Earlier", shift.earlier, GREY), ("Threshold", limit, AMBER)]:
            figure.add_scatter(
                x=[0.5, len(history.flights) + 0.5],
                y=[level] * 2,
                mode="lines",
                line={"color": colour, "width": 1.2, "dash": "dash"},
                name=name,
                showlegend=not number,
                hoverinfo="skip",
            )
    numbered = [(n, each) for n, each in enumerate(history.flights, 1) if key in each.offsets]
    for name, marker in [("Usual", MARKERS["normal"]), ("Changed", MARKERS["possible"])]:
        if chosen := {n: f for n, f in numbered if (f.flight_id in changed) == (name == "Changed")}:
            figure.add_scatter(
                x=list(chosen),
                y=[each.offsets[key] for each in chosen.values()],
                mode="markers",
                marker=marker,
                name=name,
                text=[moment(each.started_at) for each in chosen.values()],
                customdata=[flight_url(each.flight_id) for each in chosen.values()],
                hovertemplate=f"%{{text}}: %{{y:+.3~r}} {unit}<extra></extra>",
            )
    return finish(figure)
