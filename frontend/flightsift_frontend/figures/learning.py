"""What a whole-flight baseline learned: its training curve, and how its parameters are related."""

from collections.abc import Sequence

import numpy as np

from flightsift.detectors.shared.whole_flight.layout import Layout
from flightsift_frontend.figures.style import ACCENT, Figure, finish, new_figure, text

_ROW_PX = 18
_LONGEST_LABEL = 40


def training_curve(curve: Sequence[Sequence[float]]) -> Figure:
    """Chart the mean loss against the steps of training."""
    figure = new_figure(
        260,
        xaxis={"title": "Steps of training"},
        yaxis={"title": "Mean loss", "rangemode": "tozero"},
        showlegend=False,
    )
    steps, losses = zip(*curve, strict=True)
    figure.add_scatter(
        x=steps,
        y=losses,
        mode="lines",
        line={"color": ACCENT},
        hovertemplate="Step %{x}: %{y:.3~r}<extra></extra>",
    )
    return finish(figure)


def relatedness(matrix: Sequence[Sequence[float]], layout: Layout) -> Figure:
    """Chart the MIC of each pair of parameters as a heat map."""
    return _heat_map(np.array(matrix), layout, "and")


def graph(strengths: Sequence[Sequence[float]], layout: Layout) -> Figure:
    """Chart edges shaped [cause, effect] as a heat map, with a row for each effect.

    Each row is scaled so that its strongest cause is 1.
    """
    rows = np.array(strengths).T
    return _heat_map(rows / np.maximum(rows.max(axis=1, keepdims=True), 1e-12), layout, "follows")


def _heat_map(shares: np.ndarray, layout: Layout, joined_by: str) -> Figure:
    labels = [text(column.label(layout.keys)[:_LONGEST_LABEL]) for column in layout.columns]
    axis = {"tickvals": list(range(len(labels))), "ticktext": labels, "fixedrange": True}
    axis |= {"showgrid": False, "zeroline": False, "automargin": True}
    figure = new_figure(
        _ROW_PX * len(labels) + 220,
        xaxis=axis | {"tickangle": -45},
        yaxis=axis | {"autorange": "reversed"},
    )
    figure.add_heatmap(
        z=shares.round(2).tolist(),
        text=[[f"{row} {joined_by} {column}" for column in labels] for row in labels],
        zmin=0,
        zmax=1,
        colorscale=[[0, "rgba(47,127,214,0.04)"], [1, ACCENT]],
        colorbar={"thickness": 12, "outlinewidth": 0},
        xgap=1,
        ygap=1,
        hovertemplate="%{text}: %{z}<extra></extra>",
    )
    return finish(figure)
