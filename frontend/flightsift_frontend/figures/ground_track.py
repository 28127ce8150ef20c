"""The path over the ground, seen from above with the runway running left to right."""

import numpy as np

from flightsift.recording import Recording
from flightsift.recording.units import METRES_PER_NM
from flightsift.segmentation import ApproachKind
from flightsift.segmentation.runway_frame import Runway
from flightsift.segmentation.window import AFTER_S, WINDOW_S
from flightsift_frontend.figures.style import (
    ACCENT,
    GREY,
    Figure,
    finish,
    new_figure,
    numbers,
    text,
)


def figure(window: Recording, runway: Runway, kind: str) -> Figure | None:
    """Draw an approach's ground track and its runway, or return None if it has no position."""
    latitude, longitude = window.get("latitude"), window.get("longitude")
    if latitude is None or longitude is None:
        return None
    seconds = np.arange(-WINDOW_S, AFTER_S + 1.0)
    along, across = runway.frame(latitude.at(seconds), longitude.at(seconds))
    x, y = numbers(along / METRES_PER_NM), numbers(across / METRES_PER_NM)
    origin = "the runway's start" if runway.surveyed else "touchdown"
    chart = new_figure(
        320,
        showlegend=False,
        xaxis={"title": f"nm from {origin}", "zeroline": False},
        yaxis={
            "title": "nm right of the centre line",
            "scaleanchor": "x",
            "autorange": "reversed",
            "zeroline": True,
        },
    )
    if runway.surveyed:
        length = runway.length_m / METRES_PER_NM
        chart.add_scatter(
            x=[0, length],
            y=[0, 0],
            mode="lines",
            line={"color": GREY, "width": 9},
            hoverinfo="skip",
        )
        chart.add_annotation(
            x=length / 2, y=0, yshift=-18, text=text(runway.name or ""), showarrow=False
        )
    chart.add_scatter(
        x=x,
        y=y,
        text=[f"{second:+.0f} s" for second in seconds],
        mode="lines",
        line={"color": ACCENT, "width": 2},
        hovertemplate="%{text}<extra></extra>",
    )
    marks = [0, 60, 120, WINDOW_S]
    last = "lowest point" if kind == ApproachKind.GO_AROUND else "touchdown"
    chart.add_scatter(
        x=[x[mark] for mark in marks],
        y=[y[mark] for mark in marks],
        text=["3 min", "2 min", "1 min", last],
        mode="markers+text",
        textposition="top center",
        marker={"color": ACCENT, "size": [6, 6, 6, 10]},
        cliponaxis=False,
        hoverinfo="skip",
    )
    return finish(chart)
