"""Parameters over a whole flight, with every approach marked, or over a stretch of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

import numpy as np
import plotly.graph_objects as go

from flightsift.recording import Array, Parameter
from flightsift.recording.cleaning import runs
from flightsift.segmentation.window import WINDOW_S
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift_frontend.figures.style import (
    BAND,
    MARKERS,
    Figure,
    Labels,
    Stack,
    add_markers,
    finish,
    line,
    numbers,
    rounded,
    text,
)
from flightsift_frontend.rendering import elapsed, flight_url, words

_BUCKETS = 1000
MINUTES: dict[str, Any] = {"title": "Minutes into the recording", "clock": (0, 60)}
MINUTES |= {"zeroline": False, "hoverformat": ".2f"}
_LONGEST_IN_SECONDS = 300


@dataclass(frozen=True, eq=False)
class Uncertain(Parameter):
    """An estimate once a second from 0 s. The truth is rarely further from it than `doubts`."""

    doubts: Array = field(kw_only=True)


def thin(times: Array, values: Array) -> tuple[Array, Array]:
    """Thin a series to the lowest and highest sample of each bucket, so that no peak is lost."""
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
    """Chart the altitude and the `extra` parameters over a whole flight, and mark its approaches.

    The span in `zoom` gets finer detail. The rest is still drawn, so that zooming out shows
    something at once.
    """
    parameters = [*([altitude] if altitude else []), *(p for p in extra if p is not altitude)]
    rows = max(len(parameters), 1)
    stack = Stack(rows, max(360 // rows, 96), MINUTES)
    query = urlencode([("show", p.name or p.source) for p in extra], errors="replace")
    sharper = {"sharper": f"{flight_url(flight.id)}/chart?{query}"}
    stack.figure.update_layout(showlegend=False, meta=stack.figure.layout.meta | sharper)
    if zoom:
        stack.figure.update_layout(xaxis_range=[edge / 60 for edge in zoom])
    for parameter in parameters:
        part = parameter.between(flight.start_s, flight.end_s)
        axis = stack.panel(labels.title(parameter), part)
        edges = part.times.searchsorted(sorted(zoom or ()))
        pieces = map(thin, np.split(part.times, edges), np.split(part.values, edges))
        times, values = map(np.concatenate, zip(*pieces, strict=True))
        if isinstance(part, Uncertain):
            stack.figure.add_trace(_band(times / 60, values, part.doubts[times.astype(int)], axis))
        trace = line(part, times, values, yaxis=axis)
        trace.update(x=numbers((np.array(trace.x, float) / 60).round(4)), line_width=1.5)
        stack.figure.add_trace(trace)
        if chosen:
            stack.shade(axis, (chosen.touchdown_s - WINDOW_S) / 60, chosen.touchdown_s / 60, BAND)
    for level, marker in MARKERS.items():
        approaches = [approach for approach in flight.approaches if approach.level == level]
        if altitude and approaches:
            at = np.array([approach.touchdown_s for approach in approaches])
            x, y, hover = numbers(at / 60), numbers(altitude.at(at)), f"%{{text}}<br>{words(level)}"
            names = [f"{a.number}. {words(a.kind)} {text(a.airport or '')}" for a in approaches]
            links = [flight_url(flight.id, approach.id) for approach in approaches]
            add_markers(
                stack.figure, x, y, marker, hover, text=names, customdata=links, cliponaxis=False
            )
    return finish(stack.figure)


def _band(times: Array, values: Array, doubts: Array, axis: str) -> go.Scatter:
    """Return the shaded band of an estimate's uncertainty, broken at its gaps."""
    x, y = list[float | None](), list[float | None]()
    for start, end in runs(np.isfinite(values + doubts)):
        part = slice(start, end)
        x += [*rounded(np.append(times[part], times[part][::-1]), 4), None]
        y += [*rounded(np.append((values + doubts)[part], (values - doubts)[part][::-1]), 0), None]
    look = {"fill": "toself", "fillcolor": BAND, "line_width": 0, "hoverinfo": "skip"}
    return go.Scatter(x=x, y=y, mode="lines", yaxis=axis, name="Uncertainty", **look)


def stretch(
    parameters: Sequence[Parameter], start_s: float, end_s: float, labels: Labels
) -> Figure:
    """Chart parameters over a shaded span of time, with a minute either side."""
    origin_s, unit_s = (start_s, 1) if end_s - start_s < _LONGEST_IN_SECONDS else (0, 60)
    stack = Stack(len(parameters), 130, seconds_from(start_s) if unit_s == 1 else MINUTES)
    stack.figure.update_layout(showlegend=False)
    for parameter in parameters:
        part = parameter.between(start_s - 60, end_s + 60, origin_s)
        axis = stack.panel(labels.title(parameter), part)
        times, values = thin(part.times, part.values)
        if isinstance(part, Uncertain):
            doubts = part.doubts[(times + origin_s).round().astype(int)]
            stack.figure.add_trace(_band(times / unit_s, values, doubts, axis))
        trace = line(part, times, values, yaxis=axis)
        stack.figure.add_trace(trace.update(x=rounded(np.array(trace.x, float) / unit_s, 3)))
        marked = (start_s - origin_s) / unit_s, (max(end_s, start_s + 1) - origin_s) / unit_s
        stack.shade(axis, *marked)
    return finish(stack.figure)


def seconds_from(origin_s: float, name: str | None = None) -> dict[str, Any]:
    """Return a time axis that reads zero at an instant, such as touchdown."""
    title = f"Seconds from {name or elapsed(origin_s)}"
    return {"title": title, "hoverformat": ".0f", "clock": (origin_s, 1)}
