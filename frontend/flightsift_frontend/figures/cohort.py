"""A cohort's charts. Each point's `customdata` is the URL that a click on it opens."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from flightsift.detectors.lof_views.stages import STAGES
from flightsift.detectors.shared.peers.evidence import Evidence
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.analysis.cohorts.service import FitInBrief
from flightsift.server.archive.flights.models import Approach
from flightsift_frontend.figures.style import (
    ACCENT,
    AMBER,
    BAND,
    GREY,
    MARKERS,
    RED,
    SCORE_LINES,
    Figure,
    Stack,
    add_labelled_points,
    add_line,
    add_markers,
    finish,
    new_figure,
    numbers,
    text,
)
from flightsift_frontend.rendering import compared_url, moment, words

_PEER_ONLY = "scored in another cohort"


@dataclass(frozen=True)
class Member:
    """An approach with its score in one cohort. The score counts only if `scored_here` is true."""

    approach: Approach
    row: int | None
    lof: float
    level: str
    scored_here: bool

    @property
    def group(self) -> str:
        return self.level if self.scored_here else _PEER_ONLY


def members(analysis: Analysis, approaches: Sequence[Approach]) -> list[Member]:
    """Return the `approaches` that are an analysis's peers, or that it has scored since."""
    rows = {member["approach_id"]: (row, member) for row, member in enumerate(analysis.members)}
    found = []
    for approach in approaches:
        here = approach.analysis_id == analysis.id
        own: dict[str, Any] = {"lof": approach.lof, "level": approach.level}
        row, member = rows.get(approach.id, (None, own))
        if here or row is not None:
            found.append(Member(approach, row, member["lof"], member["level"], here))
    return found


def _caption(approach: Approach) -> str:
    flight = approach.flight
    when = moment(approach.at) if approach.at else flight.file
    where = f"{approach.airport or ''} {approach.runway or ''}"
    return f"{text(flight.aircraft.name)}, {text(where)}<br>{text(when)}"


def _add_points(figure: go.Figure, points: Sequence[tuple[float, float, str, Approach]]) -> None:
    """Add points, given as x, score, group and approach, with the most severe drawn on top."""
    markers = {_PEER_ONLY: MARKERS["unscored"] | {"size": 6}} | MARKERS
    for group, marker in markers.items():
        if chosen := [point for point in points if point[2] == group]:
            x, y, _, approaches = zip(*chosen, strict=True)
            about = {"text": list(map(_caption, approaches)), "name": words(group)}
            links = list(map(compared_url, approaches))
            add_markers(
                figure, x, y, marker, "%{text}<br>score %{y:.2f}", customdata=links, **about
            )


def score_lines(analysis: Analysis) -> dict[str, float]:
    """Return an analysis's fences by name, and any score under which nothing is flagged."""
    lines = {f"{name.capitalize()} fence": analysis.fences[name] for name in ("inner", "outer")}
    least = analysis.settings.get("least_score")
    return lines | ({"Least effect": least} if least else {})


def scores_over_time(cohort: Sequence[Member], analysis: Analysis) -> Figure:
    """Chart a cohort's scores in order of date, with the fences."""
    # Evenly spaced in order of date: circuits minutes apart would otherwise hide each other.
    ticks = sorted(set(np.linspace(0, len(cohort) - 1, 6).round().astype(int).tolist()))
    ticks = ticks if cohort else []
    dates = [cohort[tick].approach.at for tick in ticks]
    months = [cohort[tick].approach.flight.month for tick in ticks]
    x_axis = {
        "title": "Oldest first" if any(months) else "In order of upload",
        "tickvals": ticks,
        "ticktext": [
            f"{date.day} {date:%b %Y}" if date else month or "no date"
            for date, month in zip(dates, months, strict=True)
        ],
        "zeroline": False,
    }
    figure = new_figure(340, xaxis=x_axis, yaxis={"title": "Score (LOF)"}, hovermode="closest")
    for name, value in score_lines(analysis).items():
        ends = [-0.5, len(cohort) - 0.5]
        add_line(figure, ends, [value] * 2, SCORE_LINES[name], name=f"{name} {value:.2f}")
    _add_points(figure, [(x, m.lof, m.group, m.approach) for x, m in enumerate(cohort)])
    return finish(figure)


def boxes_per_airport(approaches: Sequence[Approach]) -> Figure:
    """Draw a box plot of the approaches' scores at each airport."""
    by_airport = defaultdict(list)
    for approach in approaches:
        if approach.lof is not None:
            by_airport[approach.airport or "unknown"].append(approach)
    airports = sorted(by_airport, key=lambda airport: (-len(by_airport[airport]), airport))
    x_axis = {
        "tickvals": list(range(len(airports))),
        "ticktext": [f"{text(airport)} ({len(by_airport[airport])})" for airport in airports],
        "zeroline": False,
        "showgrid": False,
        "automargin": True,
    }
    figure = new_figure(
        320, xaxis=x_axis, yaxis={"title": "Score (LOF)"}, hovermode="closest", showlegend=False
    )
    points: list[Any] = []
    for x, airport in enumerate(airports):
        scores = np.array([approach.lof for approach in by_airport[airport]])
        # Worked out here: Plotly's own quartiles differ a little from those of the fences.
        q1, median, q3 = np.percentile(scores, [25, 50, 75])
        inside = scores[(scores >= q1 - 1.5 * (q3 - q1)) & (scores <= q3 + 1.5 * (q3 - q1))]
        figure.add_box(
            x=[x],
            q1=[q1],
            median=[median],
            q3=[q3],
            lowerfence=[inside.min()],
            upperfence=[inside.max()],
            width=0.5,
            line={"color": GREY, "width": 1.5},
            fillcolor=BAND,
            hoverinfo="skip",
        )
        spread = np.random.default_rng(0).uniform(-0.18, 0.18, len(scores))
        points += [
            (x + offset, approach.lof, approach.level, approach)
            for offset, approach in zip(spread, by_airport[airport], strict=True)
        ]
    _add_points(figure, points)
    figure.update_traces(marker={"size": 5, "opacity": 0.7}, selector={"name": "Normal"})
    return finish(figure)


def maximum_against_k(analysis: Analysis) -> Figure:
    """Chart the highest score against the number of neighbours, k, and mark the chosen k."""
    titles = {"xaxis_title": "Neighbours compared (k)", "yaxis_title": "Highest score"}
    figure = new_figure(320, showlegend=False, **titles)
    maxima = {point["k"]: point["max_lof"] for point in analysis.sweep}
    add_line(figure, list(maxima), list(maxima.values()), {"color": ACCENT}, "k = %{x}: %{y:.3f}")
    add_labelled_points(figure, [analysis.k], [maxima[analysis.k]], [f"k = {analysis.k}"], 10)
    return finish(figure)


def against_size(fits: Sequence[FitInBrief], analysis: Analysis) -> Figure:
    """Chart each fit's k and fences against its number of peers, and mark the given analysis."""
    stack = Stack(5, 60, {"title": "Peers in the cohort"})
    fences, neighbours = stack.panel("<b>Fences</b>", rows=3), stack.panel("<b>k</b>", rows=2)
    sizes = [fit.size for fit in fits]
    for name, axis, values, colour in [
        ("Inner fence", fences, [fit.fences["inner"] for fit in fits], AMBER),
        ("Outer fence", fences, [fit.fences["outer"] for fit in fits], RED),
        ("k", neighbours, [fit.k for fit in fits], ACCENT),
    ]:
        marker = {"color": colour, "size": [12 if fit.id == analysis.id else 6 for fit in fits]}
        add_markers(
            stack.figure, sizes, values, marker, f"{name} %{{y:.3~r}}", yaxis=axis, name=name
        )
    return finish(stack.figure)


def height_profiles(cohort: Sequence[Member], evidence: Evidence, phase: str) -> Figure:
    """Chart the height of each member of a cohort over time, coloured by its level."""
    figure = new_figure(
        400,
        xaxis={"title": f"Seconds from {'touchdown' if phase == 'approach' else 'lift-off'}"},
        yaxis={"title": "Feet above the field", "tickformat": ",d"},
        hovermode="closest",
    )
    styles = {
        _PEER_ONLY: {"color": BAND, "width": 1},
        "normal": {"color": "rgba(47,127,214,0.35)", "width": 1},
        "possible": {"color": AMBER, "width": 2, "dash": "dash"},
        "probable": {"color": RED, "width": 2},
    }
    seconds = STAGES[phase].seconds[::-2][::-1]
    traces = []
    for group, style in styles.items():
        drawn = (m for m in cohort if m.group == group and m.row is not None)
        traces += [
            {
                "type": "scatter",
                "x": seconds.tolist(),
                "y": numbers(evidence.heights_ft[member.row, ::-2][::-1]),
                "mode": "lines",
                "line": style,
                "name": words(group),
                "legendgroup": group,
                "showlegend": number == 0,
                "meta": compared_url(member.approach),
                "hovertemplate": _caption(member.approach) + "<br>%{y:,} ft<extra></extra>",
            }
            for number, member in enumerate(drawn)
        ]
    # Plain dictionaries: Plotly's validation takes seconds for hundreds of traces.
    return finish(figure) | {"data": traces}
