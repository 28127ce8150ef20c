"""Maps, in Web Mercator: x is the longitude, and y is stretched to match it.

A figure holds only flights and episodes. map.js asks for the ground beneath each view.
"""

from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from flightsift.recording import Array
from flightsift.recording.angles import mean_direction, wrap_180
from flightsift.segmentation.airports import Airports
from flightsift.segmentation.runway_frame import Runway
from flightsift.server.archive.flights.models import Flight, Outline
from flightsift.server.reporting.maps import land
from flightsift.server.reporting.maps.service import PlacedEpisode
from flightsift.triage.rules import Priority
from flightsift.world.box import Box
from flightsift_frontend.figures.style import (
    ACCENT,
    GREEN,
    PRIORITY_MARKERS,
    Figure,
    Trace,
    rounded,
    text,
    wrapped,
)
from flightsift_frontend.rendering import elapsed, flight_url, when, words

_LEAST_SPAN = 0.04
# The widths of view, in degrees, within which each thing is drawn. The coasts are good to about
# a kilometre, so a closer view would put runways in the sea.
_COASTS_FROM, _RIVERS_UP_TO, _AIRPORTS_UP_TO, _RUNWAYS_UP_TO, _NUMBERS_UP_TO = 0.4, 40, 90, 3, 0.5
_PX_PER_AIRPORT, _PX_BETWEEN_LABELS = 25, 45


def mercator(latitude: Any) -> Any:
    """Convert latitudes to the y of Web Mercator, in degrees."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitude, -85, 85)))))


def latitude_of(y: float) -> float:
    """Convert a y of Web Mercator back to a latitude."""
    return float(np.degrees(np.arctan(np.sinh(np.radians(y)))))


class Map:
    """A map that is being drawn. Longitudes are kept within 180° of the mean of `longitudes`."""

    def __init__(self, longitudes: Sequence[float]) -> None:
        self._middle = float(mean_direction(np.array(longitudes)))
        self.traces: list[Trace] = []

    def _east(self, longitudes: Any) -> Array:
        return self._middle + wrap_180(np.array(longitudes, dtype=float) - self._middle)

    def points(self, latitudes: Any, longitudes: Any, **trace: Any) -> None:
        """Add markers at these positions."""
        places = _xy(self._east(longitudes), np.array(latitudes, float))
        shown = {"mode": "markers", "hovertemplate": "%{text}<extra></extra>"}
        self.traces.append(places | shown | trace)

    def track(self, outline: Outline, **trace: Any) -> Array:
        """Add a flight's outline as a line, and return the times of its points."""
        rows = np.array([point for piece in outline for point in [*piece, [np.nan] * 3]])
        times, north, east = rows.T
        known = np.isfinite(east)
        east[known] = np.unwrap(self._east(east[known]), period=360)
        self.traces.append(_xy(east, north) | {"mode": "lines"} | trace)
        return times

    def episodes(self, episodes: Sequence[PlacedEpisode], counted: bool = False) -> None:
        """Add a marker for each episode, by priority.

        If `counted`, they make up the density layer.
        """
        for priority in reversed(Priority):
            if some := [each for each in episodes if each.priority is priority]:
                self.points(
                    [each.latitude for each in some],
                    [each.longitude for each in some],
                    name=words(priority),
                    marker=PRIORITY_MARKERS[priority],
                    text=[wrapped(each.headline) for each in some],
                    customdata=[f"{flight_url(e.flight_id)}?finding={e.finding_id}" for e in some],
                    meta={"counted": counted},
                )

    def figure(self, legend: bool = True, home: Box | None = None) -> Figure:
        """Return the finished map. Its first view holds `home`, or else everything drawn."""
        x, y = (np.array([v for t in self.traces for v in t[name]], dtype=float) for name in "xy")
        if home:
            x, y = self._east([home.west, home.east]), mercator([home.south, home.north])
        hidden = {"visible": False}
        layout = {
            "xaxis": hidden,
            "yaxis": hidden | {"scaleanchor": "x"},
            "margin": dict.fromkeys("lrtb", 0),
            "dragmode": "pan",
            "hovermode": "closest",
            "showlegend": legend,
            "legend": {"x": 0, "y": 1, "orientation": "h", "traceorder": "reversed"},
            "meta": {"home": [_around(x), _around(y)]},
        }
        return {"data": self.traces, "layout": layout}


def _around(values: Array) -> list[float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max(high - low, _LEAST_SPAN) * 0.15 + max(_LEAST_SPAN - (high - low), 0) / 2
    return [low - margin, high + margin]


def of_fleet(
    flights: Sequence[Flight], episodes: Sequence[PlacedEpisode], legend: bool = True
) -> Figure | None:
    """Draw a map of many flights' tracks and episodes, or return None if there are none."""
    outlines = [(flight, flight.outline) for flight in flights if flight.outline]
    if not (outlines or episodes):
        return None
    drawn = Map([outline[0][0][2] for _, outline in outlines] + [e.longitude for e in episodes])
    for number, (flight, outline) in enumerate(outlines):
        drawn.track(
            outline,
            name="Tracks",
            legendgroup="tracks",
            showlegend=not number,
            line={"color": ACCENT, "width": 1},
            opacity=0.5,
            meta=flight_url(flight.id),
            hovertemplate=f"{text(flight.aircraft.name)}, {text(when(flight))}<extra></extra>",
        )
    if outlines:
        # From far out, a short track is too small to see.
        ends = np.array([outline[-1][-1] for _, outline in outlines])
        unnamed = {"legendgroup": "tracks", "showlegend": False, "hoverinfo": "skip"}
        marker = {"color": ACCENT, "size": 5}
        drawn.points(ends[:, 1], ends[:, 2], marker=marker, hovertemplate="", **unnamed)
    drawn.episodes(episodes, counted=True)
    return drawn.figure(legend)


def of_flight(
    flight: Flight, outline: Outline, episodes: Sequence[PlacedEpisode], others: Sequence[Outline]
) -> Figure:
    """Draw a map of one flight, its episodes, and the tracks of the `others` that it passed.

    Each point of the flight's track links to that moment of the replay.
    """
    drawn = Map([point[2] for piece in outline for point in piece])
    line = {"color": ACCENT, "width": 2}
    times = drawn.track(outline, name="Track", line=line, hovertemplate="%{text}<extra></extra>")
    seconds = np.nan_to_num(times).tolist()
    drawn.traces[0] |= {
        "text": [elapsed(at_s) for at_s in seconds],
        "customdata": [f"{flight_url(flight.id)}/replay?t={at_s:.0f}" for at_s in seconds],
    }
    for number, other in enumerate(filter(None, others)):
        line = {"color": GREEN, "width": 2, "dash": "dash"}
        drawn.track(other, name="Passed", showlegend=not number, line=line, hoverinfo="skip")
    elsewhere = not flight.arrival or flight.arrival != flight.departure
    drawn.points(
        *np.array([outline[0][0], outline[-1][-1]])[:, 1:].T,
        text=[text(flight.departure or "Start"), text(flight.arrival or "End") * elsewhere],
        mode="markers+text",
        textposition="top left",
        marker={"color": ACCENT, "size": 11, "symbol": ["circle-open", "square"]},
        showlegend=False,
    )
    drawn.episodes(episodes)
    return drawn.figure()


def ground(box: land.Box, airports: Airports, width_px: int) -> dict[str, Trace]:
    """Return the coasts, borders, airports and runways to draw under a view, by layer.

    Only the layers that suit the view's width are returned.
    """
    layers: dict[str, Trace] = {}
    for name in get_args(land.Layer) if box.width >= _COASTS_FROM else ():
        if name != "rivers" or box.width <= _RIVERS_UP_TO:
            layers[name] = _xy(*land.shapes(name, box).T)
    if box.width > _AIRPORTS_UP_TO:
        return layers
    least_m = 0 if box.width <= _NUMBERS_UP_TO else 1  # farm strips only from close by
    found = airports.within(
        box.south, box.north, box.west, box.east, width_px // _PX_PER_AIRPORT, least_m
    )

    def east(longitudes: Any) -> Array:
        return box.west + box.width / 2 + wrap_180(np.array(longitudes) - box.west - box.width / 2)

    if box.width <= _RUNWAYS_UP_TO:
        runways = [r for each in found for r in airports.runways_at(each.code, open_only=True)]
        corners = np.hstack([np.empty((2, 0)), *map(_corners, runways)])
        layers["runways"] = _xy(east(corners[1]), corners[0])
        if runways and box.width <= _NUMBERS_UP_TO:
            before = np.array([runway.position(-box.width * 700, 0.0) for runway in runways])
            names = [text(runway.name or "") for runway in runways]
            layers["numbers"] = _xy(east(before[:, 1]), before[:, 0]) | {"text": names}
    # A label is left out where that of a larger airport is too near.
    labelled, room = dict[str, Array](), box.width * _PX_BETWEEN_LABELS / width_px
    for each in found:
        at = np.array([east(each.longitude), each.latitude])
        if all(np.hypot(*(at - other)) > room for other in labelled.values()):
            labelled[text(each.code)] = at
    places = np.reshape(list(labelled.values()), (-1, 2))
    return layers | {"airports": _xy(*places.T) | {"text": list(labelled)}}


def _xy(longitudes: Array, latitudes: Array) -> Trace:
    return {"x": rounded(longitudes, 5), "y": rounded(mercator(latitudes), 5)}


def _corners(runway: Runway) -> Array:
    along, across = np.array([[0, 1, 1, 0, 0, np.nan], [-1, -1, 1, 1, -1, np.nan]])
    return np.array(runway.position(along * runway.length_m, across * runway.width_m / 2))
