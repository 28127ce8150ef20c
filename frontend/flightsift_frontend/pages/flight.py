"""One flight: why an approach stands out, the evidence, and the verdict."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import FiniteFloat

from flightsift.detectors import Level, lof_tukey, nadca
from flightsift.recording import Parameter
from flightsift.recording.catalogue import CATALOGUE, System
from flightsift.segmentation.track import ALTITUDES, best_altitude
from flightsift.server.archive.flights.models import PURGED, Approach, Flight
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.casework.cases import feedback
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.cases.queue import list_cases
from flightsift.server.casework.cases.schemas import CaseFilter
from flightsift.server.casework.reviews import service as reviews
from flightsift.server.casework.reviews.queue import QueueEntry, list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter, ReviewFilter
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.storage import Blobs
from flightsift.server.core.storage.database import get
from flightsift.server.core.web import BlobStore, Db, Id, PathId
from flightsift_frontend.figures import whole_flight
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.pages.comparison_panel import comparison, takeoff_panel
from flightsift_frontend.pages.event_panel import event_panel
from flightsift_frontend.pages.monitoring_panels import anomaly_panel, relationship_panel
from flightsift_frontend.pages.sensor_panel import sensor_panel
from flightsift_frontend.pages.turbulence_panel import turbulence_panel
from flightsift_frontend.rendering import case_url, finding_url, flight_url, render

router = APIRouter()
_FIRST_UNMAPPED = 3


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
    show: Annotated[list[str] | None, Query(max_length=30)] = None,
) -> Response:
    row = get(db, Flight, flight_id)
    entries = list_queue(db, QueueFilter(verdict="all", flight_id=row.id, limit=500)).items
    faults_apart = (lof_tukey.NAME, nadca.NAME)
    episodes = [entry for entry in entries if entry.finding.detector not in faults_apart]
    focus = next(
        (e for e in entries if e.finding.id == finding and e.finding.detector != lof_tukey.NAME),
        None,
    )
    in_focus = focus.finding if focus else None
    chosen = in_focus.approach if in_focus else _choose(row, approach)
    labels = Labels([p["name"] for p in row.recording.parameters if p["name"]])
    shared: dict[str, Any] = {
        "flight": row,
        "approach": chosen,
        "focus": focus,
        "events": event_panel(db, blobs, row, chosen, in_focus, labels),
        **_casework(
            db,
            row,
            entries,
            finding_url(in_focus)
            if in_focus
            else flight_url(row.id, chosen.id if chosen else None),
        ),
    }
    if row.purged:
        return render(request, "flight_purged.html", entries=entries, message=PURGED, **shared)
    options = _options(row, labels)
    known = {option.key: option for group in options.values() for option in group}
    if show is None and not any(p["name"] for p in row.recording.parameters):
        show = list(known)[:_FIRST_UNMAPPED]
    shown = [key for key in dict.fromkeys(show or []) if key in known]
    altitude, extra = _plotted(blobs, row, shown)
    all_faults = [entry for entry in entries if entry.finding.detector == nadca.NAME]
    return render(
        request,
        "flight.html",
        **shared,
        faults=[entry for entry in all_faults if chosen and entry.finding.approach_id == chosen.id],
        episodes=episodes,
        similar=feedback.similar(db, chosen) if chosen else [],
        anomalies=anomaly_panel(db, blobs, row, in_focus),
        relationships=relationship_panel(db, blobs, row, in_focus, diagnosis),
        turbulence=turbulence_panel(db, blobs, row, in_focus, labels),
        with_faults={e.finding.approach_id for e in all_faults if e.finding.active},
        sensors=chosen and sensor_panel(db, blobs, chosen),
        options=options,
        shown=[known[key] for key in shown],
        overview=whole_flight.figure(row, chosen, altitude, extra, labels),
        climb=takeoff_panel(db, blobs, row, in_focus, takeoff, labels),
        **(comparison(db, blobs, chosen, extra, labels) if chosen else {}),
    )


def _casework(db: Db, row: Flight, entries: list[QueueEntry], here: str) -> dict[str, Any]:
    """The next stop is this flight's next open finding, so that each flight is read once."""
    unanswered = [entry.finding for entry in entries if entry.finding.active and not entry.review]
    waiting = list_cases(db, CaseFilter(limit=2))
    stops = [finding_url(finding) for finding in unanswered]
    stops += [case_url(entry) for entry in waiting.items if entry.flight.id != row.id]
    return {
        "verdicts": reviews.approach_verdicts(db, [row.id]),
        "reviews": reviews.list_reviews(db, ReviewFilter(flight_id=row.id, limit=500)).items,
        "unanswered": [finding.id for finding in unanswered],
        "next_url": next((url for url in stops if url != here), None),
        "awaiting": waiting.total,
        "case": cases.describe(db, row),
        "reviewers": [(user.username, user.username) for user in reviewers(db)],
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
    return JSONResponse(whole_flight.figure(row, None, altitude, extra, labels, zoom)["data"])


def _plotted(
    blobs: Blobs, row: Flight, shown: list[str]
) -> tuple[Parameter | None, list[Parameter]]:
    recording = load_recording(blobs, row.recording.blob_key, [*ALTITUDES, *shown])
    extra = [p for key in shown for p in recording.parameters if (p.name or p.source) == key]
    return best_altitude(recording), extra
