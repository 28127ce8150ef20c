"""Altitude from departure to final stop, with the phases and every approach."""

from collections.abc import Sequence
from urllib.parse import urlencode

import numpy as np

from flightsift.recording import Array, Parameter
from flightsift.segmentation.window import WINDOW_S
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift_frontend.figures.style import (
    BAND,
    MARKERS,
    Figure,
    Labels,
    Stack,
    finish,
    line,
    numbers,
    text,
)
from flightsift_frontend.rendering import flight_url, words

_BUCKETS = 1000
MINUTES = {"title": "Minutes into the recording", "zeroline": False, "hoverformat": ".1f"}


def thin(times: Array, values: Array) -> tuple[Array, Array]:
    """At most two samples a bucket, its lowest and highest, so that no peak is lost."""
    size = len(values) // _BUCKETS + 1
    if size <= 2:
        return times, values
    buckets = np.pad(values, (0, -len(values) % size), constant_values=np.nan).reshape(-1, size)
    lowest = np.nan_to_num(buckets, nan=np.inf).argmin(axis=1)
    highest = np.nan_to_num(buckets, nan=-np.inf).argmax(axis=1)
    kept = np.unique(np.arange(len(buckets)) * size + np.stack([lowest, highest]))
    return times[kept], values[kept]


def figure(
    flight: Flight,
    chosen: Approach | None,
    altitude: Parameter | None,
    extra: Sequence[Parameter],
    labels: Labels,
    zoom: tuple[float, float] | None = None,
) -> Figure:
    """Outside `zoom` it stays as thin as without, so that zooming out shows something at once."""
    parameters = [*([altitude] if altitude else []), *(p for p in extra if p is not altitude)]
    stack = Stack(
        max(len(parameters), 1),
        row_px=246 if len(parameters) < 2 else 170,
        x_axis=MINUTES,
    )
    query = urlencode([("show", p.name or p.source) for p in extra], errors="replace")
    sharper = {"sharper": f"{flight_url(flight.id)}/chart?{query}"}
    stack.figure.update_layout(showlegend=False, hovermode="closest", meta=sharper)
    for parameter in parameters:
        part = parameter.between(flight.start_s, flight.end_s)
        axis = stack.panel(labels.title(parameter), part)
        edges = part.times.searchsorted(sorted(zoom or ()))
        pieces = map(thin, np.split(part.times, edges), np.split(part.values, edges))
        times, values = map(np.concatenate, zip(*pieces, strict=True))
        trace = line(part, times, values, yaxis=axis)
        starts = [phase["start_s"] for phase in flight.phases]
        phases = np.maximum(np.searchsorted(starts, np.array(trace.x, float), "right") - 1, 0)
        trace.update(
            x=numbers((np.array(trace.x, float) / 60).round(4)),
            text=[words(flight.phases[phase]["name"]) for phase in phases],
            hovertemplate="%{text}: " + trace.hovertemplate,
            line_width=1.5,
        )
        stack.figure.add_trace(trace)
        if chosen:
            stack.shade(axis, (chosen.touchdown_s - WINDOW_S) / 60, chosen.touchdown_s / 60, BAND)
    for level, marker in MARKERS.items():
        approaches = [approach for approach in flight.approaches if approach.level == level]
        if altitude and approaches:
            at = np.array([approach.touchdown_s for approach in approaches])
            stack.figure.add_scatter(
                x=numbers(at / 60),
                y=numbers(altitude.at(at)),
                mode="markers",
                marker=marker,
                text=[f"{a.number}. {words(a.kind)} {text(a.airport or '')}" for a in approaches],
                customdata=[flight_url(flight.id, approach.id) for approach in approaches],
                hovertemplate=f"%{{text}}<br>{words(level)}<extra></extra>",
                cliponaxis=False,
            )
    return finish(stack.figure)


def stretch(
    parameters: Sequence[Parameter], start_s: float, end_s: float, labels: Labels
) -> Figure:
    """A moment or a stretch, with a minute either side."""
    stack = Stack(len(parameters), 130, MINUTES)
    stack.figure.update_layout(showlegend=False)
    for parameter in parameters:
        part = parameter.between(start_s - 60, end_s + 60)
        axis = stack.panel(labels.title(parameter), part)
        trace = line(part, *thin(part.times, part.values), yaxis=axis)
        stack.figure.add_trace(trace.update(x=numbers(np.array(trace.x, float) / 60)))
        stack.shade(axis, start_s / 60, end_s / 60)
    return finish(stack.figure)
