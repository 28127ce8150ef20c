"""One flight: why an approach stands out, the evidence, and the verdict."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import FiniteFloat

from flightsift.detectors import ACROSS_FLIGHTS, MARKED, Level
from flightsift.pipeline.registry import EVENT, SENSOR_ANOMALY, SENSOR_FAULT, UNUSUAL_APPROACH
from flightsift.pipeline.triage import Priority
from flightsift.recording import Parameter
from flightsift.recording.catalogue import CATALOGUE, System
from flightsift.segmentation.track import ALTITUDES, best_altitude
from flightsift.server.analysis.findings.models import Finding
from flightsift.server.analysis.results.service import list_results
from flightsift.server.archive.flights.models import PURGED, Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.casework.cases import feedback
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.cases.queue import list_cases
from flightsift.server.casework.cases.schemas import CaseFilter
from flightsift.server.casework.reviews import service as reviews
from flightsift.server.casework.reviews.queue import QueueEntry, list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter, ReviewFilter
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, Id, PathId
from flightsift_frontend import views
from flightsift_frontend.figures import timeline
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.rendering import case_url, finding_url, flight_url, render
from flightsift_frontend.views import events
from flightsift_frontend.views.page import FlightPage

router = APIRouter()
_FIRST_UNMAPPED = 3
# Findings that come from no detector of the registry are shown in the view of one.
_SHOWN_BY = {MARKED: EVENT.name, ACROSS_FLIGHTS: SENSOR_ANOMALY.name}


@dataclass(frozen=True)
class Option:
    key: str
    label: str


@router.get("/flights/{flight_id}")
def flight(
    request: Request,
    flight_id: PathId,
    db: Db,
    blobs: BlobStore,
    approach: int | None = None,
    finding: int | None = None,
    diagnosis: Id | None = None,
    takeoff: int | None = None,
    event: Id | None = None,
    show: Annotated[list[str] | None, Query(max_length=30)] = None,
) -> Response:
    row = get(db, Flight, flight_id)
    entries = list_queue(db, QueueFilter(verdict="all", flight_id=row.id, limit=500)).items
    by_id = {entry.finding.id: entry for entry in entries}
    episodes = [e for e in episodes_by_flight(db, [row.id])[row.id] if e.finding_ids[0] in by_id]
    # A flight that is asked for as a whole opens on what put it in the queue.
    queued = [each for each in episodes if each.priority is not Priority.ROUTINE]
    if queued and not any((approach, finding, diagnosis, takeoff, event, show)):
        finding = queued[0].finding_ids[0]
    if finding in by_id and by_id[finding].finding.detector == UNUSUAL_APPROACH.name:
        approach = by_id[finding].finding.approach_id
    # An unusual approach is the page's own subject, and its sensor faults are told beside it.
    others = [entry for entry in entries if entry.finding.detector != UNUSUAL_APPROACH.name]
    faults = [entry for entry in others if entry.finding.detector == SENSOR_FAULT.name]
    focus = next((entry for entry in others if entry.finding.id == finding), None)
    in_focus = focus.finding if focus else None
    chosen = in_focus.approach if in_focus else _choose(row, approach)
    labels = Labels([p["name"] for p in row.recording.parameters if p["name"]])
    page = FlightPage(db, blobs, row, labels, chosen, in_focus, (), takeoff, diagnosis, event)
    here = finding_url(in_focus) if in_focus else flight_url(row.id, chosen.id if chosen else None)
    leads = [by_id[each.finding_ids[0]].finding for each in queued if each.awaiting]
    shared = _casework(db, row, entries, leads, here)
    shared |= {"flight": row, "approach": chosen, "focus": focus}
    if row.purged:
        shared |= {"entries": entries, "message": PURGED, "panel": events.panel(page, EVENT)}
        return render(request, "casework/flight_purged.html", **shared)
    options = _options(row, labels)
    known = {option.key: option for group in options.values() for option in group}
    if show is None and not any(p["name"] for p in row.recording.parameters):
        show = list(known)[:_FIRST_UNMAPPED]
    shown = [key for key in dict.fromkeys(show or []) if key in known]
    altitude, extra = _plotted(blobs, row, shown)
    panels = views.panels(replace(page, extra=extra))
    # The approach's own view opens the page, and the view of a finding in focus comes before it.
    _, compared = panels.pop(UNUSUAL_APPROACH.name, (None, None))
    first = in_focus and _SHOWN_BY.get(in_focus.detector, in_focus.detector)
    first = EVENT.name if event else first
    return render(
        request,
        "casework/flight.html",
        **shared,
        compared=compared,
        leading=panels.pop(first or "", None),
        panels=[panels[name] for name in sorted(panels, key=lambda n: n != SENSOR_FAULT.name)],
        failed=[result for result in list_results(db, row) if result.state == "failed"],
        faults=[entry for entry in faults if chosen and entry.finding.approach_id == chosen.id],
        with_faults={entry.finding.approach_id for entry in faults if entry.finding.active},
        episodes=episodes,
        by_id=by_id,
        subject_finding=next((e.finding for e in entries if finding_url(e.finding) == here), None),
        similar=feedback.similar(db, chosen) if chosen else [],
        options=options,
        shown=[known[key] for key in shown],
        overview=timeline.figure(row, chosen, altitude, extra, labels),
    )


def _casework(
    db: Db, row: Flight, entries: list[QueueEntry], leads: list[Finding], here: str
) -> dict[str, Any]:
    """The next stop is the next of this flight's open `leads`, so that each flight is read once."""
    unanswered = [entry.finding for entry in entries if entry.finding.active and not entry.review]
    waiting = list_cases(db, CaseFilter(priority="queued", limit=2))
    stops = [finding_url(finding) for finding in leads]
    stops += [case_url(entry) for entry in waiting.items if entry.flight.id != row.id]
    return {
        "verdicts": reviews.approach_verdicts(db, [row.id]),
        "reviews": reviews.list_reviews(db, ReviewFilter(flight_id=row.id, limit=500)).items,
        "unanswered": [finding.id for finding in unanswered],
        "next_url": next((url for url in stops if url != here), None),
        "awaiting": waiting.total,
        "case": cases.describe(db, row),
        "reviewers": [
            (user.username, user.username) for user in reviewers(db, row.aircraft.fleet_id)
        ],
    }


def _choose(row: Flight, approach_id: int | None) -> Approach | None:
    """The approach asked for, else the most unusual flagged one, else the last."""
    if approach_id is not None:
        for approach in row.approaches:
            if approach.id == approach_id:
                return approach
        raise NotFoundError(f"Flight {row.id} has no approach {approach_id}.")
    flagged = [a for a in row.approaches if a.level in (Level.POSSIBLE, Level.PROBABLE)]
    last = row.approaches[-1] if row.approaches else None
    return max(flagged, key=lambda approach: approach.lof or 0.0, default=last)


def _options(row: Flight, labels: Labels) -> dict[str, list[Option]]:
    """Every parameter that can be charted, by system."""
    groups: dict[str, list[Option]] = {system: [] for system in [*System, "other"]}
    for parameter in row.recording.parameters:
        name, source = parameter["name"], parameter["source"]
        label = f"{labels.of_name(name)} ({source})" if name else source
        groups[CATALOGUE[name].system if name else "other"].append(Option(name or source, label))
    return {
        system: sorted(group, key=lambda option: option.label)
        for system, group in groups.items()
        if group
    }


@router.get("/flights/{flight_id}/chart")
def chart(
    flight_id: PathId,
    db: Db,
    blobs: BlobStore,
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
    show: Annotated[list[str] | None, Query(max_length=30)] = None,
) -> Response:
    """The whole-flight chart's traces, thinned for one stretch only."""
    row = get(db, Flight, flight_id)
    if row.purged:
        raise NotFoundError(PURGED)
    labels = Labels([p["name"] for p in row.recording.parameters if p["name"]])
    known = {option.key for group in _options(row, labels).values() for option in group}
    altitude, extra = _plotted(blobs, row, [key for key in show or [] if key in known])
    zoom = None if start_s is None or end_s is None else (start_s, end_s)
    return JSONResponse(timeline.figure(row, None, altitude, extra, labels, zoom)["data"])


def _plotted(
    blobs: Blobs, row: Flight, shown: list[str]
) -> tuple[Parameter | None, list[Parameter]]:
    """The altitude, or else a speed, and the parameters that were asked for."""
    speeds = ("airspeed", "ground_speed")
    recording = load_recording(blobs, row.recording.blob_key, [*ALTITUDES, *speeds, *shown])
    extra = [p for key in shown for p in recording.parameters if (p.name or p.source) == key]
    return best_altitude(recording) or next(filter(None, map(recording.get, speeds)), None), extra
