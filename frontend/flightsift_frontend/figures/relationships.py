"""Changed relationships as a graph, and each pair against normal flights."""

import textwrap
from collections.abc import Sequence

import numpy as np

from flightsift.detectors.shared.whole_flight.baseline import WholeFlightBaseline
from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift.detectors.shared.whole_flight.scan import Alarm, Change
from flightsift.detectors.shared.whole_flight.signals import Signals
from flightsift_frontend.figures.scans import title
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    GREY,
    Figure,
    finish,
    new_figure,
    numbers,
    text,
)

_MOST_POINTS = 500


def graph(changes: Sequence[Change], layout: Layout) -> Figure:
    """Draw changed relationships as arrows from cause to effect.

    The parameter that is most involved is in the middle.
    """
    involved: dict[str, float] = {}
    for change in changes:
        for key in (change.effect, change.cause):
            involved[key] = involved.get(key, 0) + change.size
    hub, *others = sorted(involved, key=lambda key: -involved[key])
    angles = 0.3 + 2 * np.pi * np.arange(len(others)) / len(others)
    places = {hub: (0.0, 0.0)} | {
        key: (float(np.cos(a)), float(np.sin(a))) for key, a in zip(others, angles, strict=True)
    }
    hidden = {"visible": False, "fixedrange": True}
    figure = new_figure(
        300,
        xaxis=hidden | {"range": [-1.6, 1.6]},
        yaxis=hidden | {"range": [-1.5, 1.5]},
        margin={"l": 8, "r": 8, "t": 8, "b": 8},
    )
    for rank, change in enumerate(changes, start=1):
        (ax, ay), (x, y) = places[change.cause], places[change.effect]
        figure.add_annotation(
            {"x": x, "y": y, "ax": ax, "ay": ay, "axref": "x", "ayref": "y", "text": ""},
            arrowwidth=1 + 4 * change.size,
            arrowcolor=AMBER,
            arrowhead=2,
            arrowsize=0.8,
            standoff=10,
            startstandoff=10,
        )
        figure.add_annotation(
            x=(x + ax) / 2, y=(y + ay) / 2, text=f"<b>{rank}</b>", showarrow=False, yshift=12
        )
    labels = [layout.columns[layout.keys.index(key)].label(layout.keys) for key in places]
    figure.add_scatter(
        x=[x for x, _ in places.values()],
        y=[y for _, y in places.values()],
        mode="markers+text",
        marker={"color": ACCENT, "size": 14},
        text=["<br>".join(map(text, textwrap.wrap(label, 22))) for label in labels],
        textposition=["top center" if y > 0 else "bottom center" for _, y in places.values()],
        hoverinfo="skip",
        cliponaxis=False,
    )
    return finish(figure)


def pair(change: Change, alarm: Alarm, signals: Signals, baseline: WholeFlightBaseline) -> Figure:
    """Chart an effect against its cause: in the alarm, in the rest of the flight, and normally."""
    layout, keys = baseline.layout, [change.cause, change.effect]
    cause, effect = (layout.keys.index(key) for key in keys)
    figure = new_figure(
        300,
        xaxis={"title": title(layout.columns[cause], layout.keys), "zeroline": False},
        yaxis={"title": title(layout.columns[effect], layout.keys), "zeroline": False},
        hovermode=False,
    )
    normal = np.column_stack([layout.unscaled(baseline.normal[:, i], i) for i in (cause, effect)])
    during = (signals.times >= alarm.start_s) & (signals.times <= alarm.end_s)
    values = signals.take(keys)
    for name, points, marker in [
        ("Normal flights", normal, {"color": GREY, "opacity": 0.35}),
        ("Rest of this flight", values[~during], {"color": ACCENT, "opacity": 0.5}),
        ("This stretch", values[during], {"color": AMBER, "symbol": "diamond", "size": 5}),
    ]:
        points = points[np.isfinite(points).all(axis=1)]
        x, y = points[:: len(points) // _MOST_POINTS + 1].T
        figure.add_scatter(
            x=numbers(x), y=numbers(y), mode="markers", marker={"size": 4} | marker, name=name
        )
    return finish(figure)
