"""An approach's or a take-off's score and parameters, against the band of its peers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from flightsift.detectors.lof_views.alignment import on_own_clock
from flightsift.detectors.lof_views.stages import APPROACH, CLIMB
from flightsift.detectors.shared.peers.evidence import Evidence
from flightsift.detectors.shared.peers.fences import Fences
from flightsift.detectors.shared.peers.sentence import Deviation
from flightsift.recording import Array, Parameter
from flightsift.segmentation.model import NOT_TOUCHED
from flightsift.segmentation.window import AFTER_S, CLIMB_S, WINDOW_S
from flightsift_frontend.figures.style import (
    BAND,
    GREY,
    SCORE_LINES,
    Figure,
    Labels,
    Stack,
    add_line,
    finish,
    line,
    numbers,
)
from flightsift_frontend.figures.timeline import seconds_from


@dataclass(frozen=True)
class Peers:
    """The peers that an approach or a take-off is drawn against.

    With the published method, the approach's scores are at `row` in the cohort's `evidence`. With
    the default method, its `explanation` holds its own timeline of scores, and `lines` are the
    named levels to draw across that timeline.
    """

    evidence: Evidence
    row: int | None
    explanation: Mapping[str, Any]
    lines: Mapping[str, float]

    def band(self, name: str) -> Array | None:
        """Return the peers' low, median and high of a parameter, matched to this flight's
        distances.
        """
        bands, slots = self.evidence.bands, self.explanation.get("slots")
        band = bands.get(f"{self.explanation.get('group')}:{name}", bands.get(name))
        if band is None or not slots:
            return band
        return on_own_clock(band, np.array(slots, dtype=float))


def figure(
    parameters: Sequence[Parameter],
    peers: Peers | None,
    marked: Sequence[Deviation],
    labels: Labels,
    kind: str,
    at_s: float,
) -> Figure:
    """Chart an approach's or a take-off's score and parameters against the band of its peers.

    The `marked` deviations are shaded.
    """
    instant = "the lowest point" if kind in NOT_TOUCHED else "touchdown"
    span, seconds = (-1.0 * WINDOW_S, AFTER_S / 2), APPROACH.seconds
    if kind == "takeoff":
        instant, span, seconds = "lift-off", (-AFTER_S / 2, CLIMB_S), CLIMB.seconds
    scored = bool(peers and (peers.row is not None or peers.explanation.get("timeline")))
    x_axis = seconds_from(at_s, instant) | {"range": list(span), "zerolinewidth": 2}
    stack = Stack(max(len(parameters) + scored, 1), 132, x_axis)
    if peers and scored:
        _add_timeline(stack, peers, seconds)
    for number, parameter in enumerate(parameters):
        axis = stack.panel(labels.title(parameter), parameter)
        # Each file numbers its own text states, so the peers' numbers would mean nothing here.
        band = None if parameter.states or not peers else peers.band(parameter.name or "")
        if band is not None:
            _add_band(stack.figure, axis, band, seconds)
        shown = parameter.between(*span)
        trace = line(shown, shown.times, _unrolled(shown, band), yaxis=axis, showlegend=number == 0)
        stack.figure.add_trace(trace)
        for each in marked:
            if each.name == parameter.name and (each.flown is not None or not each.unsteady):
                stack.shade(axis, each.start_s, each.end_s)
    legend = {"traceorder": "normal", "itemclick": False, "itemdoubleclick": False}
    stack.figure.update_layout(legend=legend)
    stack.repeat_times_on_top()
    return finish(stack.figure)


def _add_timeline(stack: Stack, peers: Peers, seconds: Array) -> None:
    if peers.row is None:
        drawn = {name: np.full(len(seconds), value) for name, value in peers.lines.items()}
        drawn["LOF"] = np.array(peers.explanation["timeline"], dtype=float)
    else:
        timelines = peers.evidence.timelines
        outer = np.array([Fences.of(second).outer for second in timelines.T])
        drawn = {"Inner fence": peers.evidence.threshold, "Outer fence": outer}
        drawn["LOF"] = timelines[peers.row]
    axis = stack.panel("<b>How unusual, second by second</b>  LOF")
    for name, values in drawn.items():
        x, y, hover = seconds.tolist(), numbers(values), f"{name} %{{y:.2f}}"
        legend = {"name": name, "showlegend": name != "LOF"}
        add_line(stack.figure, x, y, SCORE_LINES[name], hover, yaxis=axis, **legend)


def _add_band(figure: go.Figure, axis: str, band: Array, seconds: Array) -> None:
    first = not any(trace.fill for trace in figure.data)
    low, median, high = (numbers(percentile) for percentile in band)
    x, edge, middle = seconds.tolist(), {"width": 0}, {"color": GREY, "width": 1}
    shared: dict[str, Any] = {"yaxis": axis, "showlegend": first}
    filled = shared | {"fill": "tonexty", "fillcolor": BAND}
    add_line(figure, x, low, edge, yaxis=axis, showlegend=False)
    add_line(figure, x, high, edge, name="90% of normal peers", **filled)
    add_line(figure, x, median, middle, "peers %{y:,.4~r}", name="Their median", **shared)


def _unrolled(parameter: Parameter, band: Array | None) -> Array:
    """Return a parameter's values, with an angle unwrapped onto the same turn as the band."""
    values, valid = parameter.values.copy(), parameter.valid
    if parameter.quantity and parameter.quantity.wraps and valid.any():
        values[valid] = np.unwrap(values[valid], period=360)
        centre = band[1] if band is not None else values
        target = centre[np.isfinite(centre)][-1:]
        values -= 360 * np.round((values[valid][-1] - (target[0] if len(target) else 0)) / 360)
    return values
