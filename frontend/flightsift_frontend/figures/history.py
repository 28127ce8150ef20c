"""One parameter of one aircraft, flight by flight."""

from flightsift.recording.units import symbol
from flightsift.server.detectors.history.schemas import HistoryOut
from flightsift_frontend.figures.engines import add_flight_markers
from flightsift_frontend.figures.style import (
    AMBER,
    GREY,
    MARKERS,
    Figure,
    add_line,
    counting_axis,
    finish,
    new_figure,
    text,
)
from flightsift_frontend.rendering import order_of_flights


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
    x_axis = counting_axis(order_of_flights(history.flights), len(history.flights))
    y_axis = {"title": f"Off the expected{', ' * bool(unit)}{unit}", "zeroline": not shifts}
    figure = new_figure(300, xaxis=x_axis, yaxis=y_axis, hovermode="closest")
    for number, shift in enumerate(shifts):
        limit = shift.earlier + shift.threshold * (1 if shift.size > 0 else -1)
        for name, level, colour in [("Earlier", shift.earlier, GREY), ("Threshold", limit, AMBER)]:
            ends = [0.5, len(history.flights) + 0.5]
            style = {"color": colour, "width": 1.2, "dash": "dash"}
            add_line(figure, ends, [level] * 2, style, name=name, showlegend=not number)
    numbered = [(n, each) for n, each in enumerate(history.flights, 1) if key in each.offsets]
    for name, marker in [("Usual", MARKERS["normal"]), ("Changed", MARKERS["possible"])]:
        if chosen := {n: f for n, f in numbered if (f.flight_id in changed) == (name == "Changed")}:
            y = [each.offsets[key] for each in chosen.values()]
            add_flight_markers(figure, chosen, y, marker, f"%{{y:+.3~r}} {unit}", name=name)
    return finish(figure)
