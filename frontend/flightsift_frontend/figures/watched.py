"""Charts of a monthly rate: an indicator's with its levels, and an action's before and after."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from flightsift.server.reporting.actions.schemas import ActionOut, PeriodOut
from flightsift.server.reporting.indicators.schemas import IndicatorOut, MonthOut, SeriesOut
from flightsift.server.reporting.trends.periods import days_of
from flightsift.server.reporting.trends.schemas import TrendOut
from flightsift_frontend.figures import trends
from flightsift_frontend.figures.style import AMBER, BAND, GREEN, GREY, MARKERS, Figure, Trace

_MOST_MONTHS = 25


def _months(series: SeriesOut, months: Sequence[MonthOut], height: int) -> Figure | None:
    trend = TrendOut(name="", per=series.per, simulated=False, rates=list(months))
    if figure := trends.over_time({"": trend}, height):
        figure["layout"] |= {"showlegend": True, "shapes": []}
    return figure


def _level(name: str, colour: str, dash: str, steps: Sequence[tuple[Any, Any, float]]) -> Trace:
    """Return a line that is flat over each step, given as first day, last day and level."""
    return {
        "x": [end for first, last, _ in steps for end in (str(first), str(last), None)],
        "y": [end for *_, level in steps for end in (round(level, 1), round(level, 1), None)],
        "mode": "lines",
        "name": name,
        "line": {"color": colour, "width": 1.5, "dash": dash},
        "hovertemplate": f"{name}: %{{y}}<extra></extra>",
    }


def indicator(watched: IndicatorOut, height: int = 240) -> Figure | None:
    """Chart an indicator's monthly rate, with its alert level and its target."""
    months = watched.series.months[-_MOST_MONTHS:]
    if (figure := _months(watched.series, months, height)) is None:
        return None
    marks = figure["data"][-1]
    if levels := [(*days_of(each.group), each.alert_rate) for each in months if each.alert_rate]:
        figure["data"].insert(0, _level("Alert level", AMBER, "dash", levels))
    if watched.target is not None:
        span = days_of(months[0].group)[0], days_of(months[-1].group)[1], watched.target
        figure["data"].insert(0, _level("Target", GREEN, "dot", [span]))
    looks = [MARKERS["probable"] if each.alert else marks["marker"] for each in months]
    marks["marker"] = {key: [look[key] for look in looks] for key in ("color", "symbol", "size")}
    return figure


def _span(period: PeriodOut) -> tuple[date, date]:
    return days_of(period.first_month)[0], days_of(period.last_month)[1]


def action(taken: ActionOut, height: int = 300) -> Figure | None:
    """Chart the monthly rate that an action should lower, with the levels before and after it."""
    periods = [each for each in (taken.change.before, taken.change.after) if each]
    months = taken.series.months[-_MOST_MONTHS:]
    if periods:
        done = str(taken.done_on)[:7]
        first, last = min(periods[0].first_month, done), max(periods[-1].last_month, done)
        months = [each for each in taken.series.months if first <= each.group <= last]
    if (figure := _months(taken.series, months, height)) is None:
        return None
    if periods:
        levels = [(*_span(each), each.rate) for each in periods]
        name = "Before and after, with 95% interval"
        figure["data"].insert(0, _level(name, GREY, "solid", levels))
    layout = figure["layout"]
    for each in periods:
        x0, x1 = map(str, _span(each))
        band = {"type": "rect", "x0": x0, "x1": x1, "y0": each.low, "y1": each.high}
        layout["shapes"].append(band | {"fillcolor": BAND, "line": {"width": 0}, "layer": "below"})
    if taken.done_on and months[0].group <= (day := str(taken.done_on))[:7] <= months[-1].group:
        line = {"type": "line", "x0": day, "x1": day, "y0": 0, "y1": 1, "yref": "paper"}
        layout["shapes"].append(line | {"line": {"color": GREEN, "width": 1.5, "dash": "dot"}})
        label = {"x": day, "y": 1, "yref": "paper", "yanchor": "top", "xanchor": "left"}
        layout["annotations"] = [label | {"text": "Took effect", "showarrow": False}]
    return figure
