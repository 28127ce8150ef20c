"""Errors against their threshold, recovered traces, and an aircraft's trend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from flightsift.detectors.shared.whole_flight.limits import PROBABLE_FROM
from flightsift.detectors.shared.whole_flight.scan import Alarm, Scan
from flightsift.detectors.shared.whole_flight.signals import Column, Signals
from flightsift.recording import Array
from flightsift.recording.units import symbol
from flightsift.server.detectors.davac.schemas import TrendPointOut
from flightsift.server.detectors.davac.service import LATEST_FLIGHTS
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    GREEN,
    GREY,
    MARKERS,
    RED,
    Figure,
    Stack,
    finish,
    new_figure,
    numbers,
    text,
)
from flightsift_frontend.figures.timeline import MINUTES, thin
from flightsift_frontend.rendering import flight_url, moment, order_of_flights

MOST_FAULTS = 3
_MOST_RELATED = 2


def title(column: Column, keys: Sequence[str]) -> str:
    """Return a parameter's name and unit, as the title of a chart's panel."""
    return f"<b>{text(column.label(keys))}</b>  {text(symbol(column.unit))}"


def draw(stack: Stack, axis: str, times: Array, values: Array, name: str, **line: Any) -> None:
    """Add a trace to a panel whose time axis is in minutes. Each name enters the legend once."""
    times, values = thin(times, values)
    stack.figure.add_scatter(
        x=numbers((times / 60).round(4)),
        y=numbers(values),
        yaxis=axis,
        mode="lines",
        name=name,
        legendgroup=name,
        showlegend=bool(name) and all(trace.name != name for trace in stack.figure.data),
        line={"color": ACCENT, "width": 1.5} | line,
        hovertemplate=f"{name} %{{y:,.4~r}}<extra></extra>",
    )


def _errors(
    stack: Stack, scan: Scan, ratios: Array, shaded: Sequence[Alarm], rows: int = 1
) -> None:
    axis = stack.panel("<b>Error</b>  as a multiple of its threshold", rows=rows)
    draw(stack, axis, scan.times, ratios, "")
    ends = scan.times[[0, -1]]
    draw(stack, axis, ends, np.ones(2), "Threshold", color=AMBER, dash="dash")
    draw(stack, axis, ends, np.full(2, PROBABLE_FROM), "Probable", color=RED, dash="dot")
    for alarm in shaded:
        stack.shade(axis, alarm.start_s / 60, alarm.end_s / 60)


def errors(scan: Scan, shaded: Sequence[Alarm]) -> Figure:
    """Chart a flight's largest error against its threshold, with these alarms shaded."""
    stack = Stack(1, 170, MINUTES)
    _errors(stack, scan, scan.ratios, shaded)
    return finish(stack.figure)


def recovery(scan: Scan, alarm: Alarm, signals: Signals | None) -> Figure:
    """Chart an alarm's error, and its faulty parameters as recorded and as recovered.

    Given `signals`, it also shows the closest partners of the first faulty parameter.
    """
    keys, faulty = [column.key for column in scan.columns], alarm.keys[:MOST_FAULTS]
    others = [key for key, _ in alarm.faults[0].related if key not in faulty][:_MOST_RELATED]
    related = {key: (signals.times, signals.take([key])[:, 0]) for key in others} if signals else {}
    stack = Stack(2 + 3 * len(faulty) + 2 * len(related), 62, MINUTES)
    _errors(stack, scan, scan.traces[faulty[0]].ratios, [alarm], rows=2)
    for key in faulty:
        axis = stack.panel(title(scan.column(key), keys), rows=3)
        draw(stack, axis, scan.times, scan.traces[key].recorded, "Recorded")
        recovered = np.where(scan.faulty(key), scan.recovered(key), np.nan)
        draw(stack, axis, scan.times, recovered, "Recovered", color=GREEN, width=2.5)
        for start_s, end_s in (s for f in alarm.faults if f.key == key for s in f.stretches):
            stack.shade(axis, start_s / 60, end_s / 60)
    for key, trace in related.items():
        axis = stack.panel(title(scan.column(key), keys), rows=2)
        draw(stack, axis, *trace, "Related", color=GREY)
    # A brief fault would be lost in a long flight.
    margin_s = max(2 * (alarm.end_s - alarm.start_s), (scan.times[-1] - scan.times[0]) / 20)
    shown = np.clip([alarm.start_s - margin_s, alarm.end_s + margin_s], *scan.times[[0, -1]])
    stack.figure.update_layout(xaxis_range=numbers(shown / 60))
    return finish(stack.figure)


def trend(points: Sequence[TrendPointOut]) -> Figure:
    """Chart the scores of an aircraft's flights, with their running median."""
    figure = new_figure(
        280,
        xaxis={"title": order_of_flights(points), "zeroline": False},
        yaxis={"title": "Score; 1 is usual", "rangemode": "tozero"},
        hovermode="closest",
    )
    scores = pd.Series([point.score for point in points])
    figure.add_scatter(
        x=list(range(1, len(points) + 1)),
        y=numbers(scores.rolling(LATEST_FLIGHTS).median().to_numpy()),
        mode="lines",
        line={"color": GREY},
        name=f"Median of {LATEST_FLIGHTS} flights",
        hoverinfo="skip",
    )
    for level, marker in MARKERS.items():
        if chosen := {n: p for n, p in enumerate(points, start=1) if p.level == level}:
            figure.add_scatter(
                x=list(chosen),
                y=[round(point.score, 3) for point in chosen.values()],
                mode="markers",
                marker=marker,
                name=level.capitalize(),
                text=[
                    f"{moment(p.started_at)}<br>{text(p.parameter or '')}" for p in chosen.values()
                ],
                customdata=[
                    f"{flight_url(p.flight_id)}?tab=sensors#davac" for p in chosen.values()
                ],
                hovertemplate="%{text}: %{y:.1f}<extra></extra>",
            )
    return finish(figure)
