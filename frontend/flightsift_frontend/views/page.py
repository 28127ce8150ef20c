"""What every view is told about the flight page that it is part of."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from flightsift.recording import Parameter
from flightsift.segmentation.altitudes import ALTITUDES, best_altitude
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.measurements.models import RaisedEvent
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.outlines import POSITION
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.core.storage import Blobs
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Figure, Labels

_MOST_CHARTED = 5
_CONTEXT = ("airspeed", "vertical_speed", "pitch", "roll", "ground_speed")


@dataclass(frozen=True)
class Exhibit:
    """The chart of a first screen, and a sentence on how to read it."""

    figure: Figure
    caption: str


@dataclass(frozen=True)
class FlightPage:
    """The flight, and what the reader chose: an `approach`, a finding in `focus`, `extra`
    parameters to plot, the number of a `takeoff`, or the id of a `diagnosis` or of an `event`."""

    db: Session
    blobs: Blobs
    flight: Flight
    labels: Labels
    approach: Approach | None
    focus: Finding | None
    extra: Sequence[Parameter] = ()
    takeoff: int | None = None
    diagnosis: int | None = None
    event: int | None = None

    def focus_of(self, *detectors: str) -> Finding | None:
        """Return the finding in focus, if one of the named detectors made it."""
        return self.focus if self.focus and self.focus.detector in detectors else None

    def chart_around(self, finding: Finding | RaisedEvent | None) -> Figure | None:
        """Chart a finding's or an event's parameters, and the altitude, around its time."""
        if not finding or finding.start_s is None or finding.end_s is None or self.flight.purged:
            return None
        own = finding.parameters or []
        recording = readable_recording(self.blobs, self.flight, [*own, *_CONTEXT, *ALTITUDES])
        named = [p for key in own for p in recording.parameters if key in (p.source, p.name)]
        shown = [p for p in named if p.name not in POSITION][:_MOST_CHARTED]
        context = filter(None, [best_altitude(recording), *map(recording.get, _CONTEXT)])
        # Two columns are filled with whatever says most about the flying.
        shown = list(dict.fromkeys([*shown, *context]))[: 4 if len(shown) < 4 else 6]
        if not shown:
            return None
        return timeline.stretch(shown, finding.start_s, finding.end_s, self.labels)
