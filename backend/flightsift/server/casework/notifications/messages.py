"""Write the message that tells of one fleet's queued findings."""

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
    payload, lines = _payload(site, fleet, findings, queued), []
    for flight in payload["flights"]:
        when = flight["started_at"] or flight["month"] or "date unknown"
        lines += [f"{flight['aircraft']}, {when}: {flight['url']}"]
        lines += [
            f"  {flight['priority'].capitalize()}, {flight['lane']}. {flight['headline']}",
            "",
        ]
    subject = "Urgent" if payload["flights"][0]["priority"] == Priority.URGENT else "For review"
    subject += f": {fleet.name}{' (simulated)' if fleet.simulated else ''}"
    return Message(payload, subject, "\n".join(lines))


def _payload(site: str, fleet: Fleet, findings: list[Finding], queued: Queued) -> dict[str, Any]:
    """Build a webhook's JSON. A de-identified fleet's flights have no day, time or file in it."""
    flights = []
    for flight, its in groupby(findings, lambda finding: finding.flight):
        found = list(its)
        worst = next(each for key, each in queued.items() if key in {f.id for f in found})
        hidden = fleet.deidentified
        flights.append(
            {
                "id": flight.id,
                "url": f"{site}/flights/{flight.id}",
                "aircraft": flight.aircraft.name,
                "month": flight.month,
                "started_at": None
                if hidden or not flight.started_at
                else flight.started_at.isoformat(),
                "file": None if hidden else flight.file,
                "priority": worst.priority,
                "lane": worst.lane,
                "headline": worst.headline,
                "findings": [
                    {"id": f.id, "detector": f.detector, "title": f.title, "summary": f.summary}
                    for f in found
                ],
            }
        )
    flights.sort(key=lambda flight: flight["priority"] != Priority.URGENT)
    return {"fleet": fleet.name, "simulated": fleet.simulated, "flights": flights}
