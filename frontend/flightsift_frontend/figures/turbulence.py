"""Risk and load over a flight or a stream, and where a fleet met turbulence."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from flightsift.detectors.futura.encounters import LOAD, Severity
from flightsift.detectors.futura.report import Report
from flightsift.recording import Array, Parameter
from flightsift.server.detectors.futura.live.models import Stream
from flightsift.server.detectors.futura.models import Encounter
from flightsift_frontend.figures.maps import Map
from flightsift_frontend.figures.scans import draw
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    GREY,
    MARKERS,
    Figure,
    Labels,
    Stack,
    add_markers,
    finish,
    new_figure,
    numbers,
    text,
)
from flightsift_frontend.figures.timeline import MINUTES
from flightsift_frontend.rendering import flight_url, when

_ENCOUNTER_SHADE = "rgba(220,68,55,0.16)"
_SEVERITIES: dict[str, dict[str, Any]] = dict(zip(Severity, MARKERS.values(), strict=False))
_AROUND_S = 180


def _risk(stack: Stack, times: Array, risk: Array, threshold: float) -> str:
    axis = stack.panel("<b>Risk</b>  from 0 to 1", rows=3)
    draw(stack, axis, times, risk, "")
    draw(stack, axis, times[[0, -1]], np.full(2, threshold), "Threshold", color=AMBER, dash="dash")
    return axis


def _mark_warnings(stack: Stack, axis: str, times: Sequence[float], threshold: float) -> None:
    x, y = numbers(np.array(times) / 60), [threshold] * len(times)
    add_markers(stack.figure, x, y, MARKERS["possible"], "Warning", yaxis=axis, name="Warning")


def flight(
    report: Report,
    parameters: Sequence[Parameter],
    labels: Labels,
    focus: tuple[float, float] | None,
) -> Figure:
    """Chart a flight's turbulence risk and parameters, with its warnings and encounters.

    `parameters` are the vertical load, then those that drove the warning in focus.
    """
    stack = Stack(3 * bool(report.watched_s) + 2 * len(parameters) + 1, 56, MINUTES)
    if report.watched_s and report.threshold:
        axis = _risk(stack, report.times, report.risk, report.threshold)
        _mark_warnings(stack, axis, [alarm.start_s for alarm in report.alarms], report.threshold)
        for alarm in report.alarms:
            stack.shade(axis, alarm.start_s / 60, alarm.end_s / 60)
    for parameter in parameters:
        is_load, valid = parameter.name == LOAD, parameter.valid
        axis = stack.panel(labels.title(parameter), rows=3 if is_load else 2)
        colour = ACCENT if is_load else GREY
        draw(stack, axis, parameter.times[valid], parameter.values[valid], "", color=colour)
        for each in report.encounters if is_load else ():
            stack.shade(axis, (each.start_s - 1) / 60, (each.end_s + 1) / 60, _ENCOUNTER_SHADE)
    if focus:
        shown = np.array([max(focus[0] - _AROUND_S, 0), focus[1] + _AROUND_S / 2])
        stack.figure.update_layout(xaxis_range=numbers(shown / 60))
    return finish(stack.figure)


def live(stream: Stream) -> Figure:
    """Chart the last ten minutes of a live stream's turbulence risk and vertical load."""
    readings = stream.readings or [{"t": 0, "risk": None, "load_g": None}]
    times, risk, load = (
        np.array([reading[key] for reading in readings], dtype=float)
        for key in ("t", "risk", "load_g")
    )
    stack = Stack(6, 66, MINUTES | {"title": "Minutes before the latest sample", "clock": None})
    axis = _risk(stack, times - times[-1], risk, stream.threshold)
    warned = [each["t"] - times[-1] for each in stream.warnings if each["t"] >= times[0]]
    _mark_warnings(stack, axis, warned, stream.threshold)
    draw(stack, stack.panel("<b>Vertical load</b>  g", rows=3), times - times[-1], load, "")
    stack.figure.update_layout(xaxis_range=[-10, 0.1], uirevision="kept")
    return finish(stack.figure)


def places(encounters: Sequence[Encounter]) -> Figure | None:
    """Draw a map of turbulence encounters, or return None if none has a position."""
    placed = [e for e in encounters if e.latitude is not None and e.longitude is not None]
    if not placed:
        return None
    drawn = Map([e.longitude or 0.0 for e in placed])
    for severity, marker in _SEVERITIES.items():
        if some := [e for e in placed if e.severity == severity]:
            drawn.points(
                [e.latitude for e in some],
                [e.longitude for e in some],
                marker=marker,
                name=severity.capitalize(),
                text=[f"{text(when(e.flight))}<br>{e.gust_g:.2f} g" for e in some],
                customdata=[f"{flight_url(e.flight_id)}?tab=turbulence" for e in some],
            )
    return drawn.figure()


def by_height(heights: Sequence[tuple[str, float]]) -> Figure | None:
    """Chart the number of turbulence encounters in each band of altitude, by severity."""
    if not heights:
        return None
    band = 1000 if max(feet for _, feet in heights) < 20000 else 2000
    counts = Counter((severity, int(feet // band)) for severity, feet in heights)
    figure = new_figure(
        380,
        barmode="stack",
        showlegend=True,
        xaxis={"title": "Encounters"} | ({"dtick": 1} if max(counts.values()) < 8 else {}),
        yaxis={"title": "Altitude, ft", "tickformat": ",d", "rangemode": "tozero"},
    )
    for (severity, marker), pattern in zip(_SEVERITIES.items(), ("", "/", "x"), strict=True):
        if bands := {number: n for (kind, number), n in counts.items() if kind == severity}:
            figure.add_bar(
                y=[(number + 0.5) * band for number in bands],
                x=list(bands.values()),
                width=0.9 * band,
                orientation="h",
                marker={"color": marker["color"], "pattern": {"shape": pattern}},
                name=severity.capitalize(),
                hovertemplate="%{x}",
            )
    return finish(figure)
