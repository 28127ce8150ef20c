"""Write the notification about one fleet's queued findings."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from flightsift.server.analysis.findings.models import Finding
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.triage.rules import Priority

# The episodes that are in the queue, the worst first, by the id of each of their findings.
Queued = dict[int, EpisodeOut]


@dataclass(frozen=True)
class Message:
    """A webhook gets the `payload`, and people the `subject` and `text`."""

    payload: dict[str, Any]
    subject: str
    text: str


def message_of(site: str, fleet: Fleet, findings: list[Finding], queued: Queued) -> Message:
    """Write the notification about a fleet's findings, with urgent flights first.

    The findings must be grouped by flight. `site` is the base address for links.
    """
    by_flight = groupby(findings, lambda finding: finding.flight)
    flights, lines = [_flight(site, fleet, list(found), queued) for _, found in by_flight], []
    flights.sort(key=lambda flight: flight["priority"] != Priority.URGENT)
    for flight in flights:
        when = flight["started_at"] or flight["month"] or "date unknown"
        lines += [f"{flight['aircraft']}, {when}: {flight['url']}"]
        lines += [f"  {flight['priority'].capitalize()}, {flight['lane']}. {flight['headline']}\n"]
    subject = "Urgent" if flights[0]["priority"] == Priority.URGENT else "For review"
    subject += f": {fleet.name}{' (simulated)' if fleet.simulated else ''}"
    payload = {"fleet": fleet.name, "simulated": fleet.simulated, "flights": flights}
    return Message(payload, subject, "\n".join(lines))


def _flight(site: str, fleet: Fleet, found: list[Finding], queued: Queued) -> dict[str, Any]:
    """Describe one flight for a webhook. A de-identified flight gets no day, time or file name."""
    flight, hidden = found[0].flight, fleet.deidentified
    worst = next(each for key, each in queued.items() if key in {f.id for f in found})
    return {
        "id": flight.id,
        "url": f"{site}/flights/{flight.id}",
        "aircraft": flight.aircraft.name,
        "month": flight.month,
        "started_at": None if hidden or not flight.started_at else flight.started_at.isoformat(),
        "file": None if hidden else flight.file,
        "priority": worst.priority,
        "lane": worst.lane,
        "headline": worst.headline,
        "findings": [
            {"id": f.id, "detector": f.detector, "title": f.title, "summary": f.summary}
            for f in found
        ],
    }
