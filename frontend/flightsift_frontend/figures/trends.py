"""Rates with their intervals, and distributions. Each mark leads to the flights behind it."""

from collections.abc import Sequence

from flightsift.detectors.events.profile import Event
from flightsift.recording.units import symbol
from flightsift.server.reporting.trends.schemas import DistributionOut, TrendOut
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    GREY,
    RED,
    Figure,
    finish,
    new_figure,
    text,
)
from flightsift_frontend.rendering import flights_url

_MOST_GROUPS = 40


def rates(trend: TrendOut, over_time: bool) -> Figure | None:
    if not trend.rates:
        return None
    shown = (
        trend.rates if over_time else sorted(trend.rates, key=lambda rate: -rate.low)[:_MOST_GROUPS]
    )
    figure = new_figure(
        320,
        xaxis={"tickvals": list(range(len(shown))), "showgrid": False}
        | {"ticktext": [text(rate.group) for rate in shown], "zeroline": False}
        | {"range": [-0.5, len(shown) - 0.5]},
        yaxis={"title": f"Per 1,000 {trend.per}", "rangemode": "tozero"},
        hovermode="closest",
    )
    figure.add_scatter(
        x=list(range(len(shown))),
        y=[round(rate.rate, 1) for rate in shown],
        error_y={
            "array": [round(rate.high - rate.rate, 1) for rate in shown],
            "arrayminus": [round(rate.rate - rate.low, 1) for rate in shown],
            "color": GREY,
        },
        mode="markers",
        marker={"color": ACCENT, "size": 11},
        cliponaxis=False,
        text=[f"{text(rate.group)}: {rate.count:,} of {rate.monitored:,}" for rate in shown],
        customdata=[flights_url(rate.flights) for rate in shown],
        hovertemplate="%{text}<extra></extra>",
    )
    return finish(figure)


def histogram(found: DistributionOut, events: Sequence[Event]) -> Figure | None:
    if not found.bins:
        return None
    figure = new_figure(
        340,
        xaxis={
            "title": text(f"{found.label}, {symbol(found.unit)}".rstrip(", ")),
            "zeroline": False,
        },
        yaxis={"title": "Number"},
        hovermode="closest",
    )
    figure.add_bar(
        x=[(each.low + each.high) / 2 for each in found.bins],
        y=[each.count for each in found.bins],
        width=[0.92 * (each.high - each.low) for each in found.bins],
        marker_color=ACCENT,
        hovertext=[f"{each.low:g} to {each.high:g}: {each.count:,}" for each in found.bins],
        customdata=[flights_url(each.flights) for each in found.bins],
        hovertemplate="%{hovertext}<extra></extra>",
    )
    for event in events:
        for limit, colour, word in zip(
            event.limits, (GREY, AMBER, RED), ("Low", "Medium", "High"), strict=True
        ):
            if limit is not None:
                figure.add_vline(
                    limit, line={"color": colour, "dash": "dash"}, annotation_text=word
                )
    return finish(figure)
