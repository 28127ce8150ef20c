"""An approach's score and parameters over its last minutes, against the band of its peers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from flightsift.detectors.lof_tukey.evidence import SECONDS, Evidence
from flightsift.detectors.lof_tukey.sentence import Deviation
from flightsift.recording import Array, Parameter
from flightsift.segmentation import ApproachKind
from flightsift.segmentation.window import AFTER_S, WINDOW_S
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    BAND,
    GREY,
    Figure,
    Labels,
    Stack,
    finish,
    line,
    numbers,
)


@dataclass(frozen=True)
class Peers:
    """A cohort's evidence, and this approach's row in it."""

    evidence: Evidence
    row: int


def figure(
    parameters: Sequence[Parameter],
    peers: Peers | None,
    marked: Sequence[Deviation],
    labels: Labels,
    kind: str,
) -> Figure:
    instant = "the lowest point" if kind == ApproachKind.GO_AROUND else "touchdown"
    stack = Stack(
        max(len(parameters) + bool(peers), 1),
        row_px=132,
        x_axis={
            "title": f"Seconds from {instant}",
            "range": [-WINDOW_S, AFTER_S / 2],
            "zerolinewidth": 2,
            "hoverformat": ".0f",
        },
    )
    if peers:
        _add_timeline(stack, peers)
    for number, parameter in enumerate(parameters):
        axis = stack.panel(labels.title(parameter), parameter)
        # Each file numbers its own text states, so the peers' numbers would mean nothing here.
        band = (
            None
            if parameter.states or not peers
            else peers.evidence.bands.get(parameter.name or "")
        )
        if band is not None:
            _add_band(stack.figure, axis, band)
        shown = parameter.between(-WINDOW_S, AFTER_S / 2)
        stack.figure.add_trace(
            line(shown, shown.times, _unrolled(shown, band), yaxis=axis, showlegend=number == 0)
        )
        for deviation in marked:
            if deviation.name == parameter.name and not deviation.unsteady:
                stack.shade(axis, deviation.start_s, deviation.end_s)
    stack.figure.update_layout(
        legend={"traceorder": "normal", "itemclick": False, "itemdoubleclick": False}
    )
    stack.repeat_times_on_top()
    return finish(stack.figure)


def _add_timeline(stack: Stack, peers: Peers) -> None:
    axis = stack.panel("<b>How unusual, second by second</b>  LOF")
    for name, values, style in (
        ("Threshold", peers.evidence.threshold, {"color": AMBER, "width": 1.2, "dash": "dash"}),
        ("LOF", peers.evidence.timelines[peers.row], {"color": ACCENT, "width": 2}),
    ):
        stack.figure.add_scatter(
            x=SECONDS.tolist(),
            y=numbers(values),
            yaxis=axis,
            mode="lines",
            line=style,
            name=name,
            showlegend=name == "Threshold",
            hovertemplate=f"{name} %{{y:.2f}}<extra></extra>",
        )


def _add_band(figure: go.Figure, axis: str, band: Array) -> None:
    first = not any(trace.fill for trace in figure.data)
    low, median, high = (numbers(percentile) for percentile in band)
    common = {"x": SECONDS.tolist(), "yaxis": axis, "mode": "lines"}
    edge = common | {"line": {"width": 0}, "hoverinfo": "skip"}
    figure.add_scatter(y=low, showlegend=False, **edge)
    figure.add_scatter(
        y=high, fill="tonexty", fillcolor=BAND, name="90% of normal peers", showlegend=first, **edge
    )
    figure.add_scatter(
        y=median,
        line={"color": GREY, "width": 1},
        name="Their median",
        showlegend=first,
        hovertemplate="peers %{y:,.4~r}<extra></extra>",
        **common,
    )


def _unrolled(parameter: Parameter, band: Array | None) -> Array:
    """A wrapped angle without its jumps, on the same turn of the circle as the band."""
    values, valid = parameter.values.copy(), parameter.valid
    if parameter.quantity and parameter.quantity.wraps and valid.any():
        values[valid] = np.unwrap(values[valid], period=360)
        centre = band[1] if band is not None else values
        target = centre[np.isfinite(centre)][-1:]
        values -= 360 * np.round((values[valid][-1] - (target[0] if len(target) else 0)) / 360)
    return values
