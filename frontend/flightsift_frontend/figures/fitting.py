"""Lay a figure out again, so that it fits the rest of a page's first screen and loads quickly."""

from math import ceil
from typing import Any

import numpy as np

from flightsift_frontend.figures.style import Figure

_MOST_IN_A_COLUMN = 3
_TITLE_SHARE, _GUTTER = 0.085, 0.075
_MOST_POINTS = 3600


def fitted(figure: Figure) -> Figure:
    """Return a figure that takes its height from the page.

    A Stack of many panels is laid out in two columns.
    """
    layout = {key: value for key, value in figure["layout"].items() if key != "height"}
    if "clock" not in (layout.get("meta") or {}):
        return figure | {"layout": layout}
    layout.pop("xaxis2", None)
    layout["legend"] = layout["legend"] | {"yref": "paper", "y": 1, "yanchor": "bottom"}
    layout["margin"] = {"l": 48, "r": 8, "t": 22, "b": 38}
    data = _thinned([trace for trace in figure["data"] if trace.get("xaxis") != "x2"])
    names = ["y", *(f"y{number}" for number in range(2, len(layout["annotations"]) + 1))]
    columns = 1 if len(names) <= _MOST_IN_A_COLUMN else 2
    x_axis_of = {name: "x2" if place % columns else "x" for place, name in enumerate(names)}
    _place_panels(layout, x_axis_of, columns)
    for shape in layout.get("shapes", []):
        shape["xref"] = x_axis_of[shape["yref"].split()[0]]
    placed = [trace | {"xaxis": x_axis_of[trace.get("yaxis", "y")]} for trace in data]
    return {"data": placed, "layout": layout}


def _place_panels(layout: dict[str, Any], x_axis_of: dict[str, str], columns: int) -> None:
    """Position the panels: in one column with their proportions kept, or evenly in two columns."""
    axes = [layout[f"yaxis{name[1:]}"] for name in x_axis_of]
    rows = ceil(len(axes) / columns)
    bottoms = [1 - (place // columns + 1) / rows for place in range(len(axes))]
    bottoms = [axis["domain"][0] for axis in axes] if columns == 1 else bottoms
    domains = {"x": [0.0, 1.0]}
    if columns == 2:
        domains = {"x": [0.0, (1 - _GUTTER) / 2], "x2": [(1 + _GUTTER) / 2, 1.0]}
        layout["xaxis2"] = layout["xaxis"] | {"matches": "x"}
    for place, (name, x_axis) in enumerate(x_axis_of.items()):
        top = (bottoms[place - columns] if place >= columns else 1) - _TITLE_SHARE
        axes[place] |= {"domain": [max(bottoms[place], 0), top], "anchor": x_axis}
        layout["annotations"][place] |= {"x": domains[x_axis][0], "y": top}
        layout[f"xaxis{x_axis[1:]}"] |= {"domain": domains[x_axis], "anchor": name}


def _thinned(traces: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Thin the long traces to share a budget of points. Peaks and gaps are kept."""
    share = _MOST_POINTS // max(sum(len(trace["x"]) > 300 for trace in traces), 1)

    def thinned(trace: dict[str, Any]) -> dict[str, Any]:
        if len(trace["x"]) <= share or trace.get("fill"):
            return trace
        values = np.array(trace["y"], dtype=float)
        buckets = np.array_split(np.arange(len(values)), share // 2)
        # NaN counts as the lowest, and never as the highest.
        lows = (each[values[each].argmin()] for each in buckets)
        highs = (each[np.nan_to_num(values[each], nan=-np.inf).argmax()] for each in buckets)
        kept = sorted({*lows, *highs})
        return trace | {name: [trace[name][i] for i in kept] for name in "xy"}

    return list(map(thinned, traces))
