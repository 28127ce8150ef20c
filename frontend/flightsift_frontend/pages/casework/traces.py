"""A flight's tab of traces: which parameters can be plotted, the sets of them, and the chart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import JSONResponse
from pydantic import FiniteFloat

from flightsift.recording import Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE, System
from flightsift.segmentation.altitudes import ALTITUDES, best_altitude
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.casework.trace_sets.schemas import MOST_TRACES
from flightsift.server.casework.trace_sets.service import list_sets
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.storage.privacy import access_of
from flightsift.server.core.web import BlobStore, Db, PathId
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.views.estimates import TITLES, estimates
from flightsift_frontend.views.page import FlightPage

router = APIRouter()
SPEEDS = ("airspeed", "ground_speed")
_FIRST_UNMAPPED = 3
_LARGEST_SET = 8
_ESTIMATED = "Estimated path"
# The sets that everyone has, as patterns of catalogue names.
_STANDARD_SETS = {
    "Flight path": "airspeed vertical_speed pitch roll",
    "Engines": r"(rpm|n1)_\d manifold_pressure_\d fuel(_mass)?_flow_1 oil_\w+_1 (egt|cht)_1(_1)?",
    "Controls": "elevator_left aileron_left rudder pitch_trim power_lever_1 "
    "flap(_counts|_position)? gear_down",
    "Guidance": "localizer|course_deviation glide_slope|vertical_deviation heading radio_height",
    "Loads": r"(normal|lateral|longitudinal)_acceleration angle_of_attack",
}


@dataclass(frozen=True)
class Option:
    key: str
    label: str


def options_of(flight: Flight, labels: Labels) -> dict[str, list[Option]]:
    """Return every parameter of a flight that can be charted, by aircraft system."""
    groups: dict[str, list[Option]] = {system: [] for system in [*System, "other"]}
    for parameter in flight.recording.parameters:
        name, source = parameter["name"], parameter["source"]
        label = f"{labels.of_name(name)} ({source})" if name else source
        groups[CATALOGUE[name].system if name else "other"].append(Option(name or source, label))
    by_label = {name: sorted(group, key=lambda each: each.label) for name, group in groups.items()}
    return {system: group for system, group in by_label.items() if group}


def leading_parameter(recording: Recording) -> Parameter | None:
    """Return the parameter that heads a flight's charts: the altitude, or else a speed."""
    return best_altitude(recording) or recording.get(*SPEEDS)


def plotted(
    blobs: Blobs, flight: Flight, keys: Sequence[str]
) -> tuple[Parameter | None, list[Parameter]]:
    """Load a flight's leading parameter, and the parameters with these keys."""
    recording = readable_recording(blobs, flight, [*ALTITUDES, *SPEEDS, *keys])
    by_key = {p.name or p.source: p for p in reversed(recording.parameters) if p.valid.any()}
    return leading_parameter(recording), [by_key[k] for k in dict.fromkeys(keys) if k in by_key]


def picker(page: FlightPage, keys: Sequence[str], estimated: Sequence[str] = ()) -> dict[str, Any]:
    """Return the context of casework/flight/picker.html, where the reader picks parameters."""
    options = options_of(page.flight, page.labels)
    options |= {_ESTIMATED: [Option(each, each) for each in estimated]} if estimated else {}
    known = {option.key: option for group in options.values() for option in group}
    shown = [known[key] for key in dict.fromkeys(keys) if key in known]
    return {"options": options, "shown": shown}


def tab(page: FlightPage, show: list[str], zoom: tuple[float, float] | None) -> dict[str, Any]:
    """Return the context of the traces tab.

    If `show` is empty, the tab charts the parameters of the finding in focus, and the flight path.
    """
    listed = page.flight.recording.parameters
    keys = [p["name"] or p["source"] for p in listed]
    standard = {
        name: [k for each in patterns.split() for k in keys if re.fullmatch(each, k)][:_LARGEST_SET]
        for name, patterns in _STANDARD_SETS.items()
    }
    if "airspeed" not in keys and "ground_speed" in keys:
        standard["Flight path"].insert(0, "ground_speed")
    standard[_ESTIMATED] = [] if page.flight.as_found().undivided else list(TITLES)
    if not show:
        named = page.focus.parameters[:2] if page.focus else []
        show = [key for key, p in zip(keys, listed, strict=True) if p["source"] in named]
        show = [*show, *standard["Flight path"]] or keys[:_FIRST_UNMAPPED]
    leading, extra = plotted(page.blobs, page.flight, show)
    extra += estimates(page.db, page.blobs, page.flight, show)
    return picker(page, show, standard[_ESTIMATED]) | {
        "figure": timeline.figure(page.flight, page.approach, leading, extra, page.labels, zoom),
        "has_bands": any(isinstance(each, timeline.Uncertain) for each in extra),
        "standard_sets": {name: some for name, some in standard.items() if some},
        "saved_sets": list_sets(page.db, access_of(page.db).user_id or 0),
    }


@router.get("/flights/{flight_id}/chart")
def chart(
    flight_id: PathId,
    db: Db,
    blobs: BlobStore,
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
    show: Annotated[list[str] | None, Query(max_length=MOST_TRACES)] = None,
) -> Response:
    """Return the traces of a flight's chart as JSON, with one span in full detail."""
    flight = get(db, Flight, flight_id)
    labels = Labels([p["name"] for p in flight.recording.parameters if p["name"]])
    leading, extra = plotted(blobs, flight, show or [])
    extra += estimates(db, blobs, flight, show or [])
    zoom = None if start_s is None or end_s is None else (start_s, end_s)
    return JSONResponse(timeline.figure(flight, None, leading, extra, labels, zoom)["data"])
