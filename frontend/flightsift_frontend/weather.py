"""A flight's weather in few lines, since a lesson can have thirty take-offs and approaches."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from flightsift.server.archive.weather.schemas import InForceOut

_NOUNS = {"takeoff": ("Take-off", "Take-offs"), "approach": ("Approach", "Approaches")}


def wind_on_runway(each: InForceOut) -> str:
    """Describe the wind along and across the runway, or return "" if that is unknown."""
    if each.report and each.report.wind_kt == 0:
        return "calm"
    if each.tailwind_kt is None or each.crosswind_kt is None:
        return ""
    tail, cross = round(each.tailwind_kt), round(each.crosswind_kt)
    along = f"{abs(tail)} kt {'tailwind' if tail > 0 else 'headwind'}"
    across = f"{abs(cross)} kt from the {'right' if cross > 0 else 'left'}"
    return f"{along}, {across if cross else 'no crosswind'}"


def by_report(weather: Sequence[InForceOut]) -> Iterator[tuple[InForceOut, list[str]]]:
    """Group take-offs and approaches by the weather report that was in force.

    Yield the first of each group, with lines such as "Approaches 2 to 7 on 17L".
    """
    for _, under in groupby(weather, lambda each: (each.airport, each.report)):
        rows, lines = list(under), []
        by_kind = sorted(rows, key=lambda each: each.of != rows[0].of)
        for (of, runway), alike in groupby(by_kind, lambda each: (each.of, each.runway)):
            first, *others = alike
            one, several = _NOUNS[of]
            line = f"{one} {first.number}"
            if others:
                line = f"{several} {first.number} to {others[-1].number}"
            line += f" on {runway}" if runway else ""
            lines.append(": ".join(filter(None, (line, wind_on_runway(first)))))
        yield rows[0], lines
