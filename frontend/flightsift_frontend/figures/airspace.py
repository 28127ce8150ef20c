"""Areas of airspace, and the squares of terrain, on a map."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from shapely.affinity import translate

from flightsift.recording import Array
from flightsift.server.archive.flights.models import Outline
from flightsift.server.archive.squares.service import shape_of
from flightsift.world.airspace import Area, Kind
from flightsift.world.box import Box
from flightsift_frontend.figures.maps import Map, mercator
from flightsift_frontend.figures.style import ACCENT, GREEN, GREY, Figure, Trace, rounded, wrapped

# A wider view, in degrees, has too many areas to tell apart.
AREAS_UP_TO = 14
_MOST_AREAS = 250
_MAGENTA = "#c0459b"
# Each kind's name in the legend, and its line. A line's pattern tells it apart without its colour.
_LOOKS = {
    Kind.PROHIBITED: ("Prohibited", {"color": _MAGENTA, "width": 2}),
    Kind.OWN: ("Own areas", {"color": GREEN, "width": 2, "dash": "dashdot"}),
    Kind.RESTRICTED: ("Restricted", {"color": _MAGENTA, "width": 1, "dash": "dash"}),
    Kind.DANGER: ("Danger", {"color": _MAGENTA, "width": 1, "dash": "dot"}),
    Kind.CONTROLLED: ("Controlled", {"color": GREY, "width": 1}),
    Kind.OTHER: ("Other areas", {"color": GREY, "width": 1, "dash": "dot"}),
}
_FILLS = {Kind.PROHIBITED: "rgba(192,69,155,0.15)", Kind.OWN: "rgba(31,157,116,0.13)"}
# A boundary names its area when the pointer is near a point, so its points are this close.
_PX_BETWEEN_POINTS = 25


def area_traces(areas: Iterable[Area], view: Box, width_px: int) -> list[Trace]:
    """Return a trace for each area in a view. Of too many, the least important are left out."""
    px, frame = (view.east - view.west) / width_px, shape_of(view)
    middle, traces = (view.west + view.east) / 2, list[Trace]()
    for area in sorted(areas, key=lambda each: (list(Kind).index(each.kind), each.floor.feet)):
        turns = round((middle - area.box.west) / 360)
        shape = translate(area.shape, 360 * turns).simplify(px / 2)
        # What is cut off lies in the margin beyond the visible part of the view.
        shown = shape.intersection(frame) if area.kind in _FILLS else shape.boundary & frame
        if not shown.is_empty and len(traces) < _MOST_AREAS:
            traces.append(_trace(area, shown, px))
    return traces[::-1]


def _trace(area: Area, shown: shapely.Geometry, px: float) -> Trace:
    name, line = _LOOKS[area.kind]
    parts = shapely.get_parts(shown)
    lines = [*shapely.get_rings(parts), *(each for each in parts if each.geom_type == "LineString")]
    points = _joined(shapely.segmentize(each, _PX_BETWEEN_POINTS * px) for each in lines)
    said = f"{wrapped(area.name)}<br>{area.floor} to {area.ceiling}<extra></extra>"
    fill = {"fill": "toself", "fillcolor": _FILLS[area.kind]} if area.kind in _FILLS else {}
    look = {"mode": "lines", "line": line, "name": name, "legendgroup": name, "hoveron": "points"}
    return _xy(points) | look | fill | {"hovertemplate": said}


def _joined(lines: Iterable[shapely.Geometry]) -> Array:
    """Return the longitudes and latitudes of some lines, with a gap after each."""
    gap = np.full((1, 2), np.nan)
    return np.vstack(
        [gap[:0], *(a for line in lines for a in (shapely.get_coordinates(line), gap))]
    )


def _xy(points: Array) -> Trace:
    return {"x": rounded(points[:, 0], 5), "y": rounded(mercator(points[:, 1]), 5)}


def to_draw_on(outlines: Sequence[Outline], home: Box) -> Figure:
    """Return a map to draw an area on. It opens on `home`, and its tracks are not links."""
    drawn = Map([(home.west + home.east) / 2])
    for outline in outlines:
        line = {"color": ACCENT, "width": 1}
        drawn.track(outline, line=line, opacity=0.4, hoverinfo="skip", showlegend=False)
    return drawn.figure(home=home)


def of_tiles(loaded: Sequence[tuple[str, Box]], lacking: Sequence[tuple[str, Box]]) -> Figure:
    """Return a map of the named boxes that have terrain, and of those that lack it."""
    drawn = Map([box.west for _, box in (*lacking, *loaded)])
    for name, boxes, line in (
        ("Loaded", loaded, {"color": GREEN, "width": 2}),
        ("Lacking", lacking, {"color": ACCENT, "width": 2, "dash": "dash"}),
    ):
        if boxes:
            east, north = _joined(shape_of(box).exterior for _, box in boxes).T
            labels = [wrapped(label) for label, _ in boxes for _ in range(len(east) // len(boxes))]
            drawn.points(north, east, mode="lines", line=line, name=name, text=labels)
    return drawn.figure()
