"""The overview's own charts: how long flights have waited, and the kinds that are rising."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from urllib.parse import urlencode

from flightsift.server.casework.cases.schemas import Wait
from flightsift.server.reporting.overview.episodes import Rise
from flightsift.triage.rules import Priority
from flightsift_frontend.figures.style import AMBER, RED, Figure, finish, new_figure, text
from flightsift_frontend.figures.trends import side_by_side
from flightsift_frontend.rendering import period_name, words

HEIGHT = 230
_BARS = {
    Priority.URGENT: {"color": RED, "pattern": {"shape": "/", "solidity": 0.75}},
    Priority.REVIEW: {"color": AMBER},
}


def waits(counts: Counter[tuple[Wait, Priority]], fleet_id: int | None) -> Figure:
    """Chart how long the queued flights have waited. Each bar links to its part of the queue."""
    used = {wait for wait, _ in counts}
    shown = [wait for wait in Wait if wait is not Wait.WITHHELD or wait in used]
    figure = new_figure(
        HEIGHT - 20,
        barmode="stack",
        hovermode="closest",
        margin={"l": 8, "r": 8, "t": 24, "b": 4},
        xaxis={"visible": False, "fixedrange": True},
        yaxis={"autorange": "reversed", "fixedrange": True, "ticksuffix": " "},
    )
    fleet = {"fleet_id": fleet_id} if fleet_id else {}
    for priority, marker in _BARS.items():
        numbers = [counts[wait, priority] for wait in shown]
        figure.add_bar(
            y=[words(wait) for wait in shown],
            x=numbers,
            orientation="h",
            name=words(priority),
            marker=marker,
            customdata=[
                f"/queue?{urlencode(fleet | {'priority': priority, 'waited': w})}" for w in shown
            ],
            hovertemplate="%{y}: %{x:,}<extra></extra>",
        )
    totals = {wait: sum(counts[wait, priority] for priority in _BARS) for wait in shown}
    for wait, total in totals.items():
        label = {"text": f" {total:,}", "xanchor": "left", "showarrow": False}
        figure.add_annotation(x=total, y=words(wait), **label)
    figure.update_layout(legend_traceorder="normal", xaxis_range=[0, 1.2 * max(totals.values())])
    return finish(figure)


def rising(rises: Sequence[Rise], name_fleets: bool) -> Figure:
    """Chart the earlier and latest rates of the kinds of episode that have become more frequent.

    A kind is in bold if its rise is unlikely to be chance.
    """
    rows = []
    for each in rises:
        named = each.kind + f" ({each.fleet.name})" * name_fleets
        label = "<br>".join(map(text, textwrap.wrap(named, 27, max_lines=3, placeholder="…")))
        rows.append((f"<b>{label}</b>" if each.clear else label, each.earlier, each.lately))
    figure = side_by_side(rows, ("Earlier", "Lately"), "flights")
    halves = zip(*((each.earlier, each.lately) for each in rises), strict=True)
    for trace, rates in zip(figure["data"], halves, strict=True):
        since = (period_name(rate.group) for rate in rates)
        trace["text"] = [f"{a}<br>from {b}" for a, b in zip(trace["text"], since, strict=True)]
    figure["layout"]["height"] = HEIGHT
    figure["layout"]["yaxis"]["tickfont"] = {"size": 10}
    return figure
