"""An approach or a take-off against its peers."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy.orm import Session

from flightsift.detectors import Level
from flightsift.detectors.shared.peers.evidence import Evidence
from flightsift.detectors.shared.peers.sentence import Deviation, describe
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
from flightsift_frontend.figures.style import Figure
from flightsift_frontend.views.page import Exhibit, FlightPage

_FLIGHT_PATH = ("height", "airspeed", "vertical_speed", "pitch", "ground_speed")
_MOST_CHARTED = 7


def comparison(
    page: FlightPage, row: Approach | Takeoff, extra: Sequence[Parameter] = ()
) -> dict[str, Any]:
    """Return the context of the panel that shows an approach or a take-off against its peers."""
    window, labels = load_recording(page.blobs, row.window_key), page.labels
    approach = row.as_found() if isinstance(row, Approach) else None
    runway = approach and approach.runway
    return {
        "row": row,
        "analysis": _analysis(page.db, row),
        "traces": _traces(page, row, window, extra, _MOST_CHARTED),
        "track": approach and runway and ground_track.figure(window, runway, approach.kind),
        "runway": runway,
        "deviations": [
            (labels.of_name(d.name), d, describe(d, labels.names)) for d in _deviations(row, "top")
        ],
        "missing": [labels.of_name(name) for name in (row.explanation or {}).get("missing", [])],
    }


def exhibit(page: FlightPage, row: Approach | Takeoff) -> Exhibit:
    """Chart an approach's or a take-off's score by the second, and its most telling parameters."""
    analysis, window = _analysis(page.db, row), load_recording(page.blobs, row.window_key)
    caption = "There are no peers to compare it with yet."
    if analysis:
        caption = f"Compared within {analysis.cohort.name}, {len(analysis.members):,} in all."
    if row.level in (Level.POSSIBLE, Level.PROBABLE):
        caption += " Shading marks what stands out."
        if analysis and row.lof and row.lof <= analysis.fences["inner"]:
            caption += " Its score is inside the fences, but a gap this large is flagged anyway."
    corrected = (row.explanation or {}).get("corrected", "")
    figure = _traces(page, row, window, (), 3 if analysis else 4)
    return Exhibit(figure, f"{caption} {corrected}".strip())


def _analysis(db: Session, row: Approach | Takeoff) -> Analysis | None:
    return db.get(Analysis, row.analysis_id) if row.analysis_id else None


def _deviations(row: Approach | Takeoff, which: str) -> list[Deviation]:
    return [Deviation(**deviation) for deviation in (row.explanation or {}).get(which, [])]


def _traces(
    page: FlightPage,
    row: Approach | Takeoff,
    window: Recording,
    extra: Sequence[Parameter],
    most: int,
) -> Figure:
    at, headline = row.at_s, _deviations(row, "headline")
    telling = [] if row.level == Level.NORMAL and most < _MOST_CHARTED else _deviations(row, "top")
    marked = headline if row.level != Level.NORMAL else []
    charted = _charted(window, marked + telling, most)
    panels = [p.between(at - WINDOW_S, at + AFTER_S, origin_s=at) for p in extra]
    panels += [p for p in charted if all(p.name != q.name for q in extra)]
    kind = row.kind if isinstance(row, Approach) else "takeoff"
    return figures.figure(panels, peers_of(page.db, page.blobs, row), marked, page.labels, kind, at)


def load_evidence(blobs: Blobs, analysis: Analysis) -> Evidence | None:
    """Load an analysis's bands and timelines, or return None if they are no longer kept."""
    if analysis.evidence_key is None:
        return None
    with blobs.open(analysis.evidence_key) as content:
        return Evidence.unpack(content)


def peers_of(db: Session, blobs: Blobs, row: Approach | Takeoff) -> figures.Peers | None:
    """Return the peers to draw an approach or a take-off against, or None if there are none.

    An old analysis's evidence is gone, so the band is then from the cohort's latest analysis.
    """
    if not (analysis := _analysis(db, row)):
        return None
    source = analysis if analysis.evidence_key else service.latest_analysis(db, analysis.cohort)
    evidence = load_evidence(blobs, source)
    places = {peer: place for place, peer in enumerate(source.peer_ids)}
    place = places.get(row.id) if source.sweep else None
    lines = score_lines(analysis)
    return figures.Peers(evidence, place, row.explanation or {}, lines) if evidence else None


def _charted(window: Recording, deviations: list[Deviation], most: int) -> list[Parameter]:
    """Choose the most telling parameter of each family, then the flight path if there is room."""
    by_family: dict[str, str] = {}
    for deviation in deviations:
        by_family.setdefault(CATALOGUE[deviation.name].family, deviation.name)
    names = dict.fromkeys([*list(by_family.values())[: max(most - 2, 3)], *_FLIGHT_PATH])
    return list(filter(None, map(window.get, names)))[:most]
