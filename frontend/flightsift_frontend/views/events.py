"""The measurements and events on the flight page."""

from dataclasses import dataclass

from flightsift.detectors import Lane
from flightsift.detectors.entry import Detector
from flightsift.limits.measures import GATES, MEASURES, MeasurementScope
from flightsift.limits.wording import amount
from flightsift.server.analysis.measurements.models import RaisedEvent
from flightsift.server.analysis.measurements.schemas import EventOut
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.detectors.events.schemas import FlightMeasurementsOut
from flightsift.server.detectors.events.service import describe_flight
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views import passes
from flightsift_frontend.views.estimates import TITLES, estimates
from flightsift_frontend.views.page import Exhibit, FlightPage

_AT_GATES = {
    "speed": "Airspeed",
    "sink": "Sink rate",
    "bank": "Bank",
    "above_path": "Above a 3° path",
    "off_centre": "Off the centre line",
}
_IN_BRIEF = (
    "stable_height",
    "speed_threshold",
    "touchdown_g",
    "touchdown_pitch",
    "touchdown_distance",
)
_ON_THE_PATH = ("low_flying", "terrain_closure", "airspace")
Cells = list[str]


@dataclass(frozen=True)
class Panel:
    """What the events panel shows.

    `gates` are the chosen approach's measurements at its gates, and `groups` hold the other
    measurements under headings. `events` may need review, and `manoeuvres` are only for the record,
    by name. `charted` is the event that the reader chose. `others` gives the flight passed at each
    time, where the reader may know it.
    """

    measured: FlightMeasurementsOut
    gates: list[tuple[str, Cells]]
    groups: list[tuple[str, list[tuple[str, str]]]]
    figure: Figure | None
    events: list[EventOut]
    manoeuvres: dict[str, list[EventOut]]
    charted: RaisedEvent | None
    others: dict[float, int | None]


def _written(measured: FlightMeasurementsOut, of: MeasurementScope, number: int) -> dict[str, str]:
    return {
        each.key: amount(each.value, MEASURES[each.key].unit)
        for each in measured.measurements
        if (each.of, each.number) == (of, number)
        and each.key in MEASURES
        and not MEASURES[each.key].has_occurrences
    }


def approach_table(flight: Flight, measured: FlightMeasurementsOut) -> list[tuple[Approach, Cells]]:
    """Return each of a flight's approaches with its main measurements, formatted."""
    return [
        (approach, [values.get(key, "") for key in _IN_BRIEF])
        for number, approach in enumerate(flight.found_approaches, start=1)
        for values in [_written(measured, MeasurementScope.APPROACH, number)]
    ]


def evidence(page: FlightPage, _detector: Detector) -> Exhibit | None:
    """Chart a close pass, or the estimated path of an event that was judged by it.

    For any other event return None, so that its parameters are charted.
    """
    if not (focus := page.focus) or page.flight.purged:
        return None
    if (focus.event or "").startswith("proximity"):
        return passes.exhibit(page, focus.start_s, focus.end_s)
    # A track has none of the parameters that show a distress.
    bare = focus.event == "distress" and not focus.parameters
    keys = TITLES[:3] if bare or (focus.event or "").startswith(_ON_THE_PATH) else ()
    if not (shown := estimates(page.db, page.blobs, page.flight, keys)):
        return None
    figure = timeline.stretch(shown, focus.start_s, focus.end_s, page.labels)
    return Exhibit(figure, "A band is an estimate's uncertainty. The map shows where this was.")


def panel(page: FlightPage, detector: Detector) -> Panel:
    """Return the flight's events, and the measurements of the chosen approach and its take-off."""
    flight, approach = page.flight, page.approach
    measured, found = describe_flight(page.db, flight), flight.found_approaches
    number = found.index(approach) + 1 if approach in found and approach else 0
    landing = _written(measured, MeasurementScope.APPROACH, number)
    gates = [
        (label, [landing.pop(f"{key}_{gate}", "") for gate in GATES])
        for key, label in _AT_GATES.items()
    ]
    until_s = approach.touchdown_s if approach else flight.end_s
    takeoffs = (m for m in measured.measurements if m.of is MeasurementScope.TAKEOFF)
    last = max((each.number for each in takeoffs if each.at_s < until_s), default=0)
    takeoff = _written(measured, MeasurementScope.TAKEOFF, last)
    groups = {
        "The approach and landing": landing,
        "The take-off before it" if approach else "The take-off": takeoff,
        "The whole flight": _written(measured, MeasurementScope.FLIGHT, 1),
    }
    manoeuvres: dict[str, list[EventOut]] = {}
    for event in sorted(measured.events, key=lambda each: each.at_s):
        if event.lane is Lane.RECORD:
            manoeuvres.setdefault(event.name, []).append(event)
    own = page.event in {event.id for event in measured.events}
    charted = page.db.get(RaisedEvent, page.event) if own else None
    labelled = {t: [(MEASURES[k].label, v) for k, v in of.items()] for t, of in groups.items()}
    events = [event for event in measured.events if event.lane is not Lane.RECORD]
    return Panel(
        measured,
        [(label, cells) for label, cells in gates if any(cells)],
        [(title, values) for title, values in labelled.items() if values],
        page.chart_around(charted),
        sorted(events, key=lambda event: (-event.severity, event.at_s)),
        manoeuvres,
        charted,
        {each.at_s: each.other_flight_id for each in measured.passes},
    )
