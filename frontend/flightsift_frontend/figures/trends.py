"""Rates with their intervals, and distributions. Each mark leads to the flights behind it."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from flightsift.limits.profile import Event
from flightsift.recording.units import symbol
from flightsift.server.core.tallies import UNKNOWN
from flightsift.server.reporting.trends import periods
from flightsift.server.reporting.trends.schemas import DistributionOut, RateOut, TrendOut
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    GREEN,
    GREY,
    RED,
    Figure,
    Trace,
    finish,
    new_figure,
    text,
)
from flightsift_frontend.rendering import flights_url, period_name

_MOST_GROUPS = 40
_SIDES = (ACCENT, "circle"), (GREEN, "square")


def _marks(shown: Sequence[RateOut], names: Sequence[str], along: str, side: int = 0) -> Trace:
    """Return rates as points with intervals, `along` x or y.

    The caller adds the other coordinate.
    """
    colour, symbol = _SIDES[side]
    return {
        along: [round(rate.rate, 1) for rate in shown],
        f"error_{along}": {
            "array": [round(rate.high - rate.rate, 1) for rate in shown],
            "arrayminus": [round(rate.rate - rate.low, 1) for rate in shown],
            "color": colour,
            "thickness": 1,
            "width": 2,
        },
        "mode": "markers",
        "marker": {"color": colour, "size": 9, "symbol": symbol},
        "cliponaxis": False,
        "text": [
            f"{text(name)}: {rate.count:,} of {rate.monitored:,}"
            for rate, name in zip(shown, names, strict=True)
        ],
        "customdata": [flights_url(rate.flights) for rate in shown],
        "hovertemplate": "%{text}<extra></extra>",
    }


def _figure(traces: list[Trace], height: int, **layout: Any) -> Figure:
    return finish(new_figure(height, hovermode="closest", **layout)) | {"data": traces}


def by_group(trend: TrendOut) -> Figure | None:
    """Chart a rate and its interval for each group, such as an airport, by falling lower bound."""
    if not trend.rates:
        return None
    shown = sorted(trend.rates, key=lambda rate: -rate.low)[:_MOST_GROUPS]
    places, names = list(range(len(shown))), [rate.group for rate in shown]
    return _figure(
        [_marks(shown, names, "y") | {"x": places}],
        320,
        xaxis={"tickvals": places, "ticktext": list(map(text, names)), "showgrid": False}
        | {"zeroline": False, "range": [-0.5, len(shown) - 0.5]},
        yaxis={"title": f"Per 1,000 {trend.per}", "rangemode": "tozero"},
    )


def over_time(trends: Mapping[str, TrendOut], height: int = 320) -> Figure | None:
    """Chart one or two named series of rates on a calendar.

    A line joins only periods that follow each other.
    """
    traces, spans = list[Trace](), list[tuple[date, date]]()
    for side, (name, trend) in enumerate(trends.items()):
        dated = [rate for rate in trend.rates if rate.group != UNKNOWN]
        spans += (own := [periods.days_of(rate.group) for rate in dated])
        share = (side + 2) / (len(trends) + 3)
        middles = [str(datetime.combine(a, time()) + share * (b - a)) for a, b in own]
        marks = _marks(dated, [period_name(rate.group) for rate in dated], "y", side)
        joined: list[tuple[str | None, float | None]] = []
        for place, point in enumerate(zip(middles, marks["y"], strict=True)):
            follows = place and own[place - 1][1] == own[place][0]
            joined += [point] if follows else [(None, None), point]
        traces += [
            {"x": [x for x, _ in joined], "y": [y for _, y in joined], "mode": "lines"}
            | {"line": {"color": _SIDES[side][0], "width": 1.5}}
            | {"hoverinfo": "skip", "showlegend": False},
            marks | {"x": middles, "name": text(name), "showlegend": len(trends) > 1},
        ]
    if not spans:
        return None
    first, last = min(spans)[0], max(spans)[1]
    x_axis = {"type": "date", "range": [str(first - (last - first) / 50), str(last)]}
    if spans[0][1] - spans[0][0] > timedelta(7) and last - first < timedelta(250):
        x_axis |= {"dtick": "M1", "tickformat": "%b %Y", "ticklabelmode": "period"}
    y_axis = {"title": f"Per 1,000 {trend.per}", "rangemode": "tozero"}
    return _figure(traces, height, xaxis=x_axis, yaxis=y_axis)


def side_by_side(
    rows: Sequence[tuple[str, RateOut, RateOut]], names: tuple[str, str], per: str, row_px: int = 34
) -> Figure:
    """Chart two rates on each row. The rows' labels must already be escaped."""
    places = list(range(len(rows)))
    traces = [
        _marks([row[1 + side] for row in rows], [name] * len(rows), "x", side)  # type: ignore[misc]
        | {"y": [place + 0.3 * side - 0.15 for place in places], "name": text(name)}
        for side, name in enumerate(names)
    ]
    return _figure(
        traces,
        row_px * len(rows) + 74,
        xaxis={"title": f"Per 1,000 {per}", "rangemode": "tozero"},
        yaxis={"tickvals": places, "ticktext": [row[0] for row in rows], "zeroline": False}
        | {"range": [len(rows) - 0.5, -0.5], "fixedrange": True, "ticklabelstandoff": 8},
    )


def histogram(found: DistributionOut, events: Sequence[Event]) -> Figure | None:
    """Draw the histogram of a measurement, with a line at each limit of the given events."""
    if not found.bins:
        return None
    x_axis = {"title": text(f"{found.label}, {symbol(found.unit)}".rstrip(", ")), "zeroline": False}
    figure = new_figure(340, xaxis=x_axis, yaxis={"title": "Number"}, hovermode="closest")
    figure.add_bar(
        x=[(each.low + each.high) / 2 for each in found.bins],
        y=[each.count for each in found.bins],
        width=[0.92 * (each.high - each.low) for each in found.bins],
        marker_color=ACCENT,
        hovertext=[f"{each.low:g} to {each.high:g}: {each.count:,}" for each in found.bins],
        customdata=[flights_url(each.flights) for each in found.bins],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    levels = {"Low": GREY, "Medium": AMBER, "High": RED}
    for event in events:
        for limit, (word, colour) in zip(event.limits, levels.items(), strict=True):
            if limit is not None:
                dashed = {"color": colour, "dash": "dash"}
                figure.add_vline(limit, line=dashed, annotation_text=word)
    return finish(figure)
