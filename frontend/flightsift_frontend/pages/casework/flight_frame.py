"""What every tab of a flight shows: the chosen episode's headline, the strip, and the verdict."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from pydantic import BaseModel

from flightsift.detectors import Lane, Level
from flightsift.segmentation.path import WITNESSES, on_its_path
from flightsift.server.analysis.results.service import list_results
from flightsift.server.archive.flights.models import Approach, Flight
from flightsift.server.archive.flights.service import readable_recording
from flightsift.server.archive.terrain.beneath import ground_beneath
from flightsift.server.archive.weather.reports import covered_weather
from flightsift.server.casework.cases import service as cases
from flightsift.server.casework.cases.queue import queued_flight_ids
from flightsift.server.casework.crew.requests import requests_of
from flightsift.server.casework.crew.roster import who_flew
from flightsift.server.casework.reviews import service as reviews
from flightsift.server.casework.reviews.queue import QueueEntry, list_queue
from flightsift.server.casework.reviews.schemas import QueueFilter, ReviewFilter
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.accounts.users import reviewers
from flightsift.server.core.errors import NotFoundError
from flightsift.server.core.schemas import Id
from flightsift.server.core.storage import Blobs
from flightsift.server.core.web import Db
from flightsift.server.reporting.actions import service as actions
from flightsift.triage.rules import Priority
from flightsift_frontend.figures.strip import strip_of, times_of
from flightsift_frontend.figures.style import Labels
from flightsift_frontend.pages.casework.traces import leading_parameter
from flightsift_frontend.rendering import flight_url
from flightsift_frontend.views.page import FlightPage

_LOOKED_AHEAD = 2000


class Choice(BaseModel):
    """What the reader chose on a flight. `next` is the flight that followed it in the queue."""

    approach: int | None = None
    finding: int | None = None
    takeoff: int | None = None
    diagnosis: Id | None = None
    event: Id | None = None
    next: Id | None = None


@dataclass(frozen=True)
class Subject:
    """What a flight's page is about.

    `entry` is the finding on show, and `entries` are all the flight's findings, by id.
    """

    page: FlightPage
    entry: QueueEntry | None
    entries: dict[int, QueueEntry]
    episodes: list[EpisodeOut]

    @property
    def episode(self) -> EpisodeOut | None:
        found = (e for e in self.episodes if self.entry and self.entry.finding.id in e.finding_ids)
        return next(found, None)

    @property
    def leads(self) -> bool:
        """Whether the finding on show is the leading finding of its episode."""
        episode = self.episode
        return bool(self.entry and episode and episode.finding_ids[0] == self.entry.finding.id)


def subject_of(db: Db, blobs: Blobs, flight: Flight, asked: Choice) -> Subject:
    """Work out which finding and approach a flight's page shows.

    If the reader chose none, the page opens on the worst episode that awaits a verdict.
    """
    listed = list_queue(db, QueueFilter(verdict="all", flight_id=flight.id, limit=500)).items
    entries = {entry.finding.id: entry for entry in listed}
    of_flight = episodes_by_flight(db, [flight.id])[flight.id]
    episodes = [each for each in of_flight if each.finding_ids[0] in entries]
    entry = entries.get(asked.finding or 0)
    told = [each for each in episodes if each.lane is not Lane.RECORD]
    if told and not (entry or asked.approach or asked.takeoff):
        first = min(told, key=lambda each: (each.priority is Priority.ROUTINE, not each.awaiting))
        entry = entries[first.finding_ids[0]]
    approach = entry.finding.approach if entry else _approach(flight, asked.approach)
    unusual = {e.finding.approach: e for e in listed if e.finding.detector == "lof"}
    focus = entry.finding if entry and entry not in unusual.values() else None
    labels = Labels([p["name"] for p in flight.recording.parameters if p["name"]])
    more = asked.takeoff, asked.diagnosis, asked.event
    page = FlightPage(db, blobs, flight, labels, approach, focus, (), *more)
    return Subject(page, entry or unusual.get(approach), entries, episodes)


def _approach(flight: Flight, approach_id: int | None) -> Approach | None:
    """Return the approach asked for, else the most unusual flagged approach, else the last."""
    if approach_id is not None:
        for approach in flight.approaches:
            if approach.id == approach_id:
                return approach
        raise NotFoundError(f"Flight {flight.id} has no approach {approach_id}.")
    flagged = [a for a in flight.approaches if a.level in (Level.POSSIBLE, Level.PROBABLE)]
    last = flight.approaches[-1] if flight.approaches else None
    return max(flagged, key=lambda approach: approach.lof or 0.0, default=last)


def tabs_of(flight: Flight, with_weather: bool) -> dict[str, str]:
    """Return the title of each tab that has something to show for a flight, by the tab's name."""
    tabs = {
        "evidence": ("Evidence", True),
        "circuits": ("Circuits", len(flight.found_approaches) > 1),
        "peers": ("Peers", flight.approaches or flight.takeoffs),
        "traces": ("Traces", True),
        "map": ("Map", flight.outline != []),
        "replay": ("Replay", not flight.as_found().undivided),
        "events": ("Events", True),
        "sensors": ("Sensors", True),
        "turbulence": ("Turbulence", True),
        "weather": ("Weather", with_weather),
        "data": ("Data", True),
    }
    return {name: title for name, (title, offered) in tabs.items() if offered}


def _next_flight(db: Db, flight: Flight, noted: int | None) -> tuple[int | None, int]:
    """Return the id of the next flight in the queue, and the queue's length.

    A verdict moves a flight down the queue or out of it, so the page has `noted` the next flight
    beforehand. Otherwise the reader would miss flights, or be sent back to a flight that they had
    passed over.
    """
    ids, total = queued_flight_ids(db, _LOOKED_AHEAD)
    later = ids[ids.index(flight.id) + 1 :] if flight.id in ids else []
    following = [*[noted] * (noted in ids), *later, *ids]
    return next((each for each in following if each != flight.id), None), total


def _new_action(flight: Flight, entry: QueueEntry | None) -> dict[str, Any]:
    """Return the query that starts an action on this case, judged by the finding on show."""
    query: dict[str, Any] = {"fleet_id": flight.aircraft.fleet_id, "flight_id": flight.id}
    if entry and entry.finding.event:
        return query | {"event": entry.finding.event}
    return query | ({"detector": entry.finding.detector} if entry else {})


def frame(subject: Subject, asked: Choice, tab: str) -> dict[str, Any]:
    """Return the context of casework/flight/frame.html, which surrounds every tab of a flight."""
    page, entries = subject.page, subject.entries
    db, flight = page.db, page.flight
    next_id, awaiting = _next_flight(db, flight, asked.next)
    weather, staff = covered_weather(db, flight), reviewers(db, flight.aircraft.fleet_id)
    linked, others = actions.of_flight(db, flight)
    kept = {"approach": page.approach and page.approach.id, "finding": page.focus and page.focus.id}

    def tab_url(name: str, **more: Any) -> str:
        """Return the address of another tab, with the same approach and finding chosen."""
        own = name in ("evidence", "replay")
        values = kept | {"tab": None if own else name, "next": asked.next} | more
        query = urlencode({k: v for k, v in values.items() if v}, doseq=True, errors="replace")
        return f"{flight_url(flight.id)}{'/replay' * (name == 'replay')}?{query}".rstrip("?")

    recording = None if flight.purged else readable_recording(page.blobs, flight, WITNESSES)
    leading = leading_parameter(on_its_path(recording)) if recording else None
    ground_ft = ground_beneath(db, page.blobs, flight, times_of(flight))
    return {
        "flight": flight,
        "approach": page.approach,
        "focus": page.focus,
        "subject": subject,
        "tab": tab,
        "tabs": tabs_of(flight, bool(weather)),
        "weather": weather,
        "tab_url": tab_url,
        "strip": strip_of(flight, leading, ground_ft),
        "failed": [result for result in list_results(db, flight) if result.state == "failed"],
        "verdicts": reviews.approach_verdicts(db, [flight.id]),
        "reviews": reviews.list_reviews(db, ReviewFilter(flight_id=flight.id, limit=500)).items,
        "unanswered": [
            i for i, entry in entries.items() if entry.finding.active and not entry.review
        ],
        "next_id": next_id,
        "awaiting": awaiting,
        "case": cases.describe(db, flight),
        "reviewers": [(user.username, user.username) for user in staff],
        "has_gatekeeper": any(user.role == Role.GATEKEEPER for user in staff),
        "actions": linked,
        "open_actions": others,
        "new_action": _new_action(flight, subject.entry),
        "crew_requests": requests_of(db, flight.id),
        "who_flew": who_flew(db, flight),
    }
