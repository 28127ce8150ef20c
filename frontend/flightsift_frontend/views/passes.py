"""The aircraft that a flight passed, where the reader may know which they were."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from flightsift.flying.proximity import Pass, altitudes_ft
from flightsift.recording import Array, Recording
from flightsift.recording.units import FEET_PER_METRE
from flightsift.segmentation.airports import earth_points
from flightsift.segmentation.path import WITNESSES, flight_path
from flightsift.server.analysis.passes.service import known_other, shown_passes
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.poses import POSE_PARAMETERS
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.core.storage.database import get
from flightsift_frontend.figures.style import ACCENT, GREEN, Stack, finish, rounded, text
from flightsift_frontend.figures.timeline import seconds_from
from flightsift_frontend.views.page import Exhibit, FlightPage

_AROUND_S = 90


@dataclass(frozen=True)
class Passed:
    """The other aircraft of a close pass. Its clock is `ahead_s` seconds ahead of this flight's."""

    seen: Pass
    flight: Flight
    recording: Recording
    ahead_s: float

    @property
    def their_span(self) -> tuple[float, float]:
        """The span of the pass and a while either side, by the other aircraft's clock."""
        start_s, end_s = self.seen.start_s - _AROUND_S, self.seen.end_s + _AROUND_S
        return start_s + self.ahead_s, end_s + self.ahead_s

    def altitudes(self, own: Recording, times: Array) -> tuple[Array, Array]:
        """Return this flight's altitudes and the other aircraft's, as this one would read them."""
        return altitudes_ft(flight_path(own), flight_path(self.recording), times, self.ahead_s)


def passed_by(page: FlightPage) -> list[Passed]:
    """Return the other aircraft of the flight's close passes, where the reader may know them."""
    found = []
    for seen in shown_passes(page.db, page.flight):
        other_id = known_other(page.db, page.flight, cast(int, seen.other))
        other = get(page.db, Flight, other_id) if other_id else None
        if other and not other.purged and (ours := page.flight.moment(0)):
            recording = readable_recording(page.blobs, other, POSE_PARAMETERS)
            ahead_s = (ours - (recording.start or ours)).total_seconds()
            found.append(Passed(seen, other, recording, ahead_s))
    return found


def exhibit(page: FlightPage, start_s: float, end_s: float) -> Exhibit | None:
    """Chart the distance and both altitudes of the closest pass within a span of time."""
    near = (each for each in passed_by(page) if start_s - 1 <= each.seen.at_s <= end_s + 1)
    if not (other := min(near, key=lambda each: each.seen.distance_ft, default=None)):
        return None
    seconds = np.arange(-_AROUND_S / 2, _AROUND_S / 2, 0.25)
    times = other.seen.at_s + seconds
    own = readable_recording(page.blobs, page.flight, WITNESSES)
    here, there = (
        earth_points(*flight_path(recording).place_at(clock))
        for recording, clock in ((own, times), (other.recording, times + other.ahead_s))
    )
    ours, theirs = other.altitudes(own, times)
    apart = np.hypot(np.linalg.norm(here - there, axis=1) * FEET_PER_METRE, ours - theirs)
    stack = Stack(2, 180, seconds_from(other.seen.at_s, "the closest point"))
    distance, heights = stack.panel("<b>Distance apart</b>  ft"), stack.panel("<b>Altitude</b>  ft")
    for axis, values, name, line in [
        (distance, apart, "Apart", {"color": ACCENT}),
        (heights, ours, "This flight", {"color": ACCENT}),
        (heights, theirs, text(other.flight.aircraft.name), {"color": GREEN, "dash": "dash"}),
    ]:
        trace = {"x": seconds.tolist(), "y": rounded(values, 0), "yaxis": axis, "line": line}
        hover = "%{y:,} ft<extra></extra>"
        stack.figure.add_scatter(
            name=name, showlegend=axis == heights, hovertemplate=hover, **trace
        )
    stack.figure.update_layout(yaxis_rangemode="tozero")
    return Exhibit(finish(stack.figure), "The map and the replay show both aircraft.")
