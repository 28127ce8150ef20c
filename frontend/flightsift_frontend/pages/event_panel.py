"""The measurements and events on the flight page."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from flightsift.detectors import MARKED, events
from flightsift.detectors.events.catalogue import GATES, MEASURES, Of
from flightsift.detectors.events.detector import amount
from flightsift.segmentation.track import ALTITUDES, best_altitude
from flightsift.server.analysis.events.schemas import FlightMeasurementsOut
from flightsift.server.analysis.events.service import describe_flight
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs
from flightsift_frontend.figures import whole_flight
from flightsift_frontend.figures.style import Figure, Labels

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
_MOST_CHARTED = 4
Cells = list[str]


@dataclass(frozen=True)
class Panel:
    """`gates` are the chosen approach's. `groups` hold the other measurements under a heading."""

    measured: FlightMeasurementsOut
    gates: list[tuple[str, Cells]]
    groups: list[tuple[str, list[tuple[str, str]]]]
    figure: Figure | None


def _written(measured: FlightMeasurementsOut, of: Of, number: int) -> dict[str, str]:
    return {
        each.key: amount(each.value, MEASURES[each.key].unit)
        for each in measured.measurements
        if (each.of, each.number) == (of, number) and each.key in MEASURES
    }


def approach_table(flight: Flight, measured: FlightMeasurementsOut) -> list[tuple[Approach, Cells]]:
    return [
        (approach, [values.get(key, "") for key in _IN_BRIEF])
        for number, approach in enumerate(flight.found_approaches, start=1)
        for values in [_written(measured, Of.APPROACH, number)]
    ]


def event_panel(
    db: Session,
    blobs: Blobs,
    flight: Flight,
    approach: Approach | None,
    focus: Finding | None,
    labels: Labels,
) -> Panel:
    measured, found = describe_flight(db, flight), flight.found_approaches
    number = found.index(approach) + 1 if approach in found and approach else 0
    landing = _written(measured, Of.APPROACH, number)
    gates = [
        (label, [landing.pop(f"{key}_{gate}", "") for gate in GATES])
        for key, label in _AT_GATES.items()
    ]
    until_s = approach.touchdown_s if approach else flight.end_s
    takeoffs = [m.number for m in measured.measurements if m.of is Of.TAKEOFF and m.at_s < until_s]
    groups = {
        "The approach and landing": landing,
        "The take-off before it" if approach else "The take-off": _written(
            measured, Of.TAKEOFF, max(takeoffs, default=0)
        ),
        "The whole flight": _written(measured, Of.FLIGHT, 1),
    }
    in_focus = (
        focus if focus and focus.detector in (events.NAME, MARKED) and not flight.purged else None
    )
    return Panel(
        measured,
        [(label, cells) for label, cells in gates if any(cells)],
        [
            (title, [(MEASURES[k].label, v) for k, v in values.items()])
            for title, values in groups.items()
            if values
        ],
        _figure(blobs, flight, in_focus, labels) if in_focus else None,
    )


def _figure(blobs: Blobs, flight: Flight, focus: Finding, labels: Labels) -> Figure | None:
    wanted = focus.parameters[:_MOST_CHARTED] or ["airspeed", "vertical_speed", "roll"]
    recording = load_recording(blobs, flight.recording.blob_key, [*wanted, *ALTITUDES])
    shown = [p for key in wanted for p in recording.parameters if key in (p.source, p.name)]
    shown += [altitude] if (altitude := best_altitude(recording)) and altitude not in shown else []
    shown = [p for p in shown if p.name or not flight.withheld]
    return whole_flight.stretch(shown, focus.start_s, focus.end_s, labels) if shown else None
