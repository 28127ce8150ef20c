"""Colours, labels and layout that all figures share."""

import html
import json
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from flightsift.recording import Array, Parameter
from flightsift.recording.catalogue import CATALOGUE, Kind
from flightsift.recording.units import symbol
from flightsift.recording.wording import plain_label

Figure = dict[str, Any]
Trace = dict[str, Any]

# Mid tones, which read on both the light and the dark page.
ACCENT = "#2f7fd6"
AMBER = "#d98a00"
RED = "#dc4437"
GREEN = "#1f9d74"
GREY = "#8894a3"
BAND = "rgba(136,148,163,0.25)"
SHADE = "rgba(217,138,0,0.14)"

SCORE_LINES = {
    "LOF": {"color": ACCENT, "width": 2},
    "Inner fence": {"color": AMBER, "width": 1.5, "dash": "dash"},
    "Outer fence": {"color": RED, "width": 1.5, "dash": "dot"},
    "Least effect": {"color": GREY, "width": 1.2, "dash": "dashdot"},
}
# Shape as well as colour tells the levels apart.
MARKERS: dict[str, dict[str, Any]] = {
    "normal": {"color": ACCENT, "symbol": "circle", "size": 8},
    "possible": {"color": AMBER, "symbol": "diamond", "size": 11},
    "probable": {"color": RED, "symbol": "triangle-up", "size": 13},
    "unscored": {"color": GREY, "symbol": "circle-open", "size": 9},
}
PRIORITY_MARKERS = {
    "urgent": MARKERS["probable"],
    "review": MARKERS["possible"],
    "routine": {"color": GREY, "symbol": "circle", "size": 7},
}


def text(value: str) -> str:
    """Escape text from a user or a file against Plotly's markup and its %{...} templates."""
    return html.escape(value, quote=False).replace("%{", "%&#123;")


def wrapped(sentence: str) -> str:
    """Escape a sentence for Plotly, and break it into lines short enough for a hover label."""
    return "<br>".join(map(text, textwrap.wrap(sentence, 60)))


class Labels:
    """Plain names for one aircraft's parameters."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names

    def of_name(self, name: str) -> str:
        """Return the plain label of the parameter with this catalogue name."""
        return plain_label(CATALOGUE[name], self.names)

    def title(self, parameter: Parameter) -> str:
        """Return a panel's title for a parameter: its label in bold, then its unit."""
        label = self.of_name(parameter.name) if parameter.name else parameter.source
        unit = "" if parameter.states else symbol(parameter.unit)
        return f"<b>{text(label)}</b>" + (f"  {text(unit)}" if unit else "")


def numbers(values: Array) -> list[float | None]:
    """Convert values for JSON, with gaps as nulls and no more digits than a chart can show."""
    return [float(f"{value:.8g}") if np.isfinite(value) else None for value in values.tolist()]


def rounded(values: Array, decimals: int) -> list[float | None]:
    """Round values for JSON, with gaps as nulls.

    For long arrays it is much quicker than `numbers`.
    """
    kept = values.round(decimals).astype(object)
    kept[~np.isfinite(values)] = None
    return kept.tolist()


def line(parameter: Parameter, times: Array, values: Array, **more: Any) -> go.Scatter:
    """Return a parameter's trace, broken where logging paused."""
    steps = np.diff(times)
    # Thinning alone leaves steps of up to a five-hundredth of the whole.
    longest = max(20.0, 5 * np.median(steps), steps.sum() / 400) if len(steps) else 0
    pauses = 1 + np.flatnonzero(steps > longest)
    shape = "hv" if parameter.kind is Kind.DISCRETE else "linear"
    return go.Scatter(
        x=numbers(np.insert(times, pauses, times[pauses]).round(3)),
        y=numbers(np.insert(values, pauses, np.nan)),
        mode="lines",
        line={"color": ACCENT, "width": 2, "shape": shape},
        name="This flight",
        hovertemplate=f"%{{y:,.5~r}} {text(symbol(parameter.unit))}<extra></extra>",
        **more,
    )


def new_figure(height: int, **layout: Any) -> go.Figure:
    """Return an empty figure with the shared margins and legend, and a height in pixels."""
    base = {
        "template": "none",
        "height": height,
        "margin": {"l": 56, "r": 16, "t": 30, "b": 44},
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    }
    return go.Figure(layout=base | layout)


def _hover(template: str) -> Trace:
    return {"hovertemplate": f"{template}<extra></extra>"} if template else {"hoverinfo": "skip"}


def add_line(figure: go.Figure, x: Any, y: Any, style: Any, hover: str = "", **more: Any) -> None:
    """Add a line to a figure. `hover` is the template of its hover label, if it has one."""
    figure.add_scatter(x=x, y=y, mode="lines", line=style, **_hover(hover), **more)


def add_markers(figure: go.Figure, x: Any, y: Any, style: Any, hover: str, **more: Any) -> None:
    """Add markers to a figure. `hover` is the template of their hover label."""
    figure.add_scatter(x=x, y=y, mode="markers", marker=style, **_hover(hover), **more)


def add_labelled_points(figure: go.Figure, x: Any, y: Any, labels: list[str], size: Any) -> None:
    """Add markers to a figure, each with its label above it."""
    style = {"mode": "markers+text", "textposition": "top center", "cliponaxis": False}
    marker = {"color": ACCENT, "size": size}
    figure.add_scatter(x=x, y=y, text=labels, marker=marker, hoverinfo="skip", **style)


def counting_axis(title: str, count: int) -> dict[str, Any]:
    """Return an axis that numbers things from 1 to `count`, with ticks only at whole numbers."""
    axis = {"title": title, "zeroline": False, "tickformat": "d"}
    return axis | ({"dtick": 1} if count < 15 else {})


def finish(figure: go.Figure) -> Figure:
    """Convert a Plotly figure to the plain dictionary that a template embeds."""
    return json.loads(figure.to_json())


class Stack:
    """Panels one above the other that share a time axis, its zoom and its cursor.

    `x_axis` may have a `clock`: the second of the recording at which it reads zero, and the seconds
    in its unit. By that, the page's other charts follow its zoom and its cursor.
    """

    def __init__(self, rows: int, row_px: int, x_axis: dict[str, Any]) -> None:
        self._rows, self._rows_used, self._panels = rows, 0, 0
        self._title_share = 30 / row_px
        self.figure = new_figure(
            rows * row_px + 74, hovermode="x", hoversubplots="axis", dragmode="zoom"
        )
        axis = {key: value for key, value in x_axis.items() if key != "clock"}
        self.figure.update_layout(xaxis=axis, meta={"clock": x_axis.get("clock")})

    def panel(self, title: str, parameter: Parameter | None = None, rows: int = 1) -> str:
        """Add the next panel, and return the name of its y axis."""
        top = 1 - (self._rows_used + self._title_share) / self._rows
        self._rows_used += rows
        self._panels += 1
        number = str(self._panels) if self._panels > 1 else ""
        axis = {
            "domain": [max(1 - self._rows_used / self._rows, 0), top],
            "fixedrange": True,
            "zeroline": False,
            "nticks": 5,
            "automargin": True,
            "tickformat": ",~r",
        }
        if parameter and parameter.states:
            seen = np.unique(parameter.values[parameter.valid]).astype(int).tolist()
            axis |= {"tickvals": seen, "ticktext": [text(parameter.states[i][:16]) for i in seen]}
        elif (
            parameter and parameter.quantity and parameter.quantity.high == 1 and not parameter.unit
        ):
            axis |= {"tickvals": [0, 1], "ticktext": ["no", "yes"], "range": [-0.15, 1.15]}
        self.figure.update_layout({f"yaxis{number}": axis}, xaxis_anchor=f"y{number}")
        corner = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        self.figure.add_annotation(text=title, x=0, y=top, showarrow=False, **corner)
        return f"y{number}"

    def repeat_times_on_top(self) -> None:
        """Add a second time axis on top, for a stack whose own axis is below the first screen."""
        top = {"matches": "x", "overlaying": "x", "side": "top", "anchor": "free", "position": 1}
        lines = {"showgrid": False, "zeroline": False, "ticksuffix": " s"}
        legend = {"yref": "container", "yanchor": "top"}
        self.figure.update_layout(xaxis2=top | lines, legend=legend, margin_t=50)
        # Plotly draws an axis only if a trace uses it.
        self.figure.add_scatter(x=[], y=[], xaxis="x2", showlegend=False, hoverinfo="skip")

    def shade(self, axis: str, start: float, end: float, colour: str = SHADE) -> None:
        """Shade a span of time in the panel with this y axis."""
        box = {"x0": start, "x1": end, "y0": 0, "y1": 1, "yref": f"{axis} domain"}
        self.figure.add_shape(type="rect", fillcolor=colour, line_width=0, layer="below", **box)
