"""The path over the ground, seen from above with the runway running left to right."""

import numpy as np

from flightsift.recording import Recording
from flightsift.recording.units import METRES_PER_NM
from flightsift.segmentation.model import NOT_TOUCHED
from flightsift.segmentation.runway_frame import Runway
from flightsift.segmentation.window import AFTER_S, WINDOW_S
from flightsift_frontend.figures.style import (
    ACCENT,
    GREY,
    Figure,
    add_labelled_points,
    add_line,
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
    x_axis = {"title": f"nm from {origin}", "zeroline": False}
    y_axis = {"title": "nm right of the centre line", "scaleanchor": "x", "zeroline": True}
    chart = new_figure(
        320, showlegend=False, xaxis=x_axis, yaxis=y_axis | {"autorange": "reversed"}
    )
    if runway.surveyed:
        length = runway.length_m / METRES_PER_NM
        add_line(chart, [0, length], [0, 0], {"color": GREY, "width": 9})
        name = text(runway.name or "")
        chart.add_annotation(x=length / 2, y=0, yshift=-18, text=name, showarrow=False)
    times = [f"{second:+.0f} s" for second in seconds]
    add_line(chart, x, y, {"color": ACCENT, "width": 2}, "%{text}", text=times)
    marks = [0, 60, 120, WINDOW_S]
    last = "lowest point" if kind in NOT_TOUCHED else "touchdown"
    labels, sizes = ["3 min", "2 min", "1 min", last], [6, 6, 6, 10]
    add_labelled_points(chart, [x[i] for i in marks], [y[i] for i in marks], labels, sizes)
    return finish(chart)
