"""A flight as KML for Google Earth: its path, its episodes and, if it is dated, a timed track."""

import html
import re
from collections.abc import Sequence
from datetime import timedelta
from typing import IO
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from flightsift.recording import Recording
from flightsift.recording.units import FEET_PER_METRE
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Flight
from flightsift.server.reporting.exports.flown import caveat_of, placed_poses, title_of

_NAMESPACES = {
    "xmlns": "http://www.opengis.net/kml/2.2",
    "xmlns:gx": "http://www.google.com/kml/ext/2.2",
}
# Alpha, blue, green, red.
_LINE, _CURTAIN = "ffd67f2f", "33d67f2f"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _add(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        # Google Earth reads both of these as HTML.
        text = html.escape(text, quote=False) if name in ("name", "description") else text
        SubElement(element, name).text = _NOT_IN_XML.sub(" ", text)
    return element


def write_kml(
    flight: Flight, recording: Recording, sink: IO[bytes], findings: Sequence[Finding]
) -> None:
    """Write a flight's path as KML, with a placemark for each finding."""
    poses, known = placed_poses(flight, recording)
    metres = (poses.altitude_ft - poses.sea_level_ft) / FEET_PER_METRE

    def point(at: int, between: str = ",") -> str:
        place = f"{poses.longitude[at]:.6f}", f"{poses.latitude[at]:.6f}", f"{metres[at]:.1f}"
        return between.join(place)

    root = Element("kml", _NAMESPACES)
    document = _add(root, "Document", name=title_of(flight), description=caveat_of(poses))
    path = _add(document, "Placemark", name="Flight path")
    _add(style := _add(path, "Style"), "LineStyle", color=_LINE, width="3")
    _add(style, "PolyStyle", color=_CURTAIN, outline="0")
    pieces = _add(path, "MultiGeometry")
    for piece in np.split(known, 1 + np.flatnonzero(np.diff(known) > 1)):
        if len(piece) > 1:
            points = " ".join(map(point, piece))
            _add(pieces, "LineString", extrude="1", altitudeMode="absolute", coordinates=points)
    for finding in findings:
        at = known[np.abs(poses.times[known] - finding.start_s).argmin()]
        name = finding.kind or finding.title
        mark = _add(document, "Placemark", name=name, description=finding.summary)
        _add(mark, "Point", altitudeMode="absolute", coordinates=point(at))
    if start := recording.start:
        aircraft = _add(document, "Placemark", name=flight.aircraft.name)
        track = _add(aircraft, "gx:Track", altitudeMode="absolute")
        for at in known:
            moment = (start + timedelta(seconds=poses.times[at])).isoformat()
            SubElement(track, "when").text = moment.replace("+00:00", "Z")
        for at in known:
            SubElement(track, "gx:coord").text = point(at, " ")
    ElementTree(root).write(sink, encoding="utf-8", xml_declaration=True)
