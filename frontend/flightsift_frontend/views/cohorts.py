"""An approach or a take-off against its peers."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy.orm import Session

from flightsift.detectors import Level
from flightsift.detectors.lof_tukey.evidence import Evidence
from flightsift.detectors.lof_tukey.sentence import Deviation, describe
from flightsift.detectors.lof_views import TAKEOFF
from flightsift.recording import Parameter, Recording
from flightsift.recording.catalogue import CATALOGUE
from flightsift.segmentation.window import AFTER_S, WINDOW_S
from flightsift.server.analysis.cohorts import service
from flightsift.server.analysis.cohorts.models import Analysis
from flightsift.server.archive.flights.models import Approach, Takeoff
from flightsift.server.archive.flights.service import load_recording
from flightsift.server.core.storage import Blobs
from flightsift_frontend.figures import approach as figures
from flightsift_frontend.figures import ground_track
from flightsift_frontend.figures.cohort import score_lines
from flightsift_frontend.views.page import FlightPage

_ALWAYS_CHARTED = ("height", "airspeed")
_MOST_CHARTED = 6


def comparison(
    page: FlightPage, row: Approach | Takeoff, extra: Sequence[Parameter] = ()
) -> dict[str, Any]:
    db, blobs, labels = page.db, page.blobs, page.labels
    window = load_recording(blobs, row.window_key)
    analysis = db.get(Analysis, row.analysis_id) if row.analysis_id else None
    explanation = row.explanation or {}
    top = [Deviation(**deviation) for deviation in explanation.get("top", [])]
    headline = [Deviation(**deviation) for deviation in explanation.get("headline", [])]
    at = row.at_s
    panels = [p.between(at - WINDOW_S, at + AFTER_S, origin_s=at) for p in extra]
    panels += [p for p in _charted(window, headline + top) if all(p.name != q.name for q in extra)]
    marked = headline if row.level != Level.NORMAL else []
    kind, runway = (
        (row.kind, row.as_found().runway) if isinstance(row, Approach) else (TAKEOFF, None)
    )
    peers = _peers(db, blobs, row, analysis) if analysis else None
    return {
        "row": row,
        "analysis": analysis,
        "traces": figures.figure(panels, peers, marked, labels, kind),
        "track": runway and ground_track.figure(window, runway, kind),
        "runway": runway,
        "deviations": [(labels.of_name(d.name), d, describe(d, labels.names)) for d in top],
        "missing": [labels.of_name(name) for name in explanation.get("missing", [])],
    }


def load_evidence(blobs: Blobs, analysis: Analysis) -> Evidence | None:
    if analysis.evidence_key is None:
        return None
    with blobs.open(analysis.evidence_key) as content:
        return Evidence.unpack(content)


def _peers(
    db: Session, blobs: Blobs, row: Approach | Takeoff, analysis: Analysis
) -> figures.Peers | None:
    """An old score's evidence is gone, so the band is then the cohort's latest."""
    source = analysis if analysis.evidence_key else service.latest_analysis(db, analysis.cohort)
    evidence = load_evidence(blobs, source)
    places = {peer: place for place, peer in enumerate(source.peer_ids)}
    place = places.get(row.id) if source.sweep else None
    lines = score_lines(analysis)
    return figures.Peers(evidence, place, row.explanation or {}, lines) if evidence else None


def _charted(window: Recording, deviations: list[Deviation]) -> list[Parameter]:
    """The most telling parameter of each family, and always height and airspeed."""
    by_family: dict[str, str] = {}
    for deviation in deviations:
        by_family.setdefault(CATALOGUE[deviation.name].family, deviation.name)
    names = list(by_family.values())[: _MOST_CHARTED - 1] or [*_ALWAYS_CHARTED, "vertical_speed"]
    return [p for name in dict.fromkeys([*names, *_ALWAYS_CHARTED]) if (p := window.get(name))]
