"""Give a flight its priority, its headline and its place in the queue, from its episodes.

The server's queue applies the same rules in SQL, to stored episodes.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from flightsift.detectors import Finding, Lane, Level
from flightsift.pipeline.registry import DETECTORS, UNUSUAL_APPROACH
from flightsift.triage.episodes import Episode, episodes_of, is_grave

# A fault of this share of the weight for a review gets one, on so many flights within so many days.
RECURRING_SHARE, RECURRING_FLIGHTS, RECURRING_DAYS = 0.5, 3, 30
NOTHING = "No finding."


class Priority(StrEnum):
    URGENT = "urgent"
    REVIEW = "review"
    ROUTINE = "routine"


class Sensitivity(StrEnum):
    """How much a fleet wants to see. Urgent episodes and high events are queued at each."""

    FEWER = "fewer"
    USUAL = "usual"
    MORE = "more"

    @property
    def least_weight(self) -> float:
        return {"fewer": 1.4, "usual": 1.0, "more": 0.7}[self]


# Nothing that weighs less reaches any fleet's queue.
LIGHTEST_QUEUED = RECURRING_SHARE * Sensitivity.MORE.least_weight


@dataclass(frozen=True)
class Flown:
    """A flight's episodes, with what places it in its aircraft's history."""

    episodes: Sequence[Episode]
    aircraft: Hashable | None = None
    started_at: datetime | None = None


@dataclass(frozen=True)
class Standing:
    """A flight's priority, and the episode that gives it."""

    priority: Priority
    episode: Episode | None

    @property
    def headline(self) -> str:
        return self.episode.headline if self.episode else NOTHING

    def order(self, simulated: bool) -> tuple[float, ...]:
        """Sort flights: the queue first, in it real ones first, then by priority and weight.
        Bad data is reviewed last, since it hurts nobody."""
        routine, tier = self.priority is Priority.ROUTINE, list(Priority).index(self.priority)
        if (episode := self.episode) is None:
            return routine, simulated, tier, True
        last = self.priority is Priority.REVIEW and episode.lane is Lane.DATA
        return routine, simulated, tier, last, -episode.weight, -len(episode.findings)


def headline_of(
    unchecked: str | None, priority: Priority = Priority.ROUTINE, found: str = ""
) -> str:
    """Return what to say of a flight: what was `found` or, if it is routine and could not be
    checked, what is missing."""
    return f"Not checked: {unchecked}." if unchecked and priority is Priority.ROUTINE else found


def day_of(started_at: datetime | None) -> float:
    """Return a flight's time in days. Those with no date count as flown together."""
    return started_at.timestamp() / 86_400 if started_at else 0.0


def standings(flights: Sequence[Flown], least_weight: float = 1.0) -> list[Standing]:
    """Return each flight's standing. A small fault counts once it has recurred on its aircraft."""

    def item(flight: Flown, episode: Episode) -> Hashable | None:
        counts = flight.aircraft and episode.weight >= RECURRING_SHARE * least_weight
        return (flight.aircraft, episode.fault) if counts and episode.fault else None

    days = defaultdict(list)
    for flight in flights:
        for key in {item(flight, episode) for episode in flight.episodes} - {None}:
            days[key].append(day_of(flight.started_at))

    def rated(flight: Flown, episode: Episode) -> Standing:
        if episode.urgent:
            return Standing(Priority.URGENT, episode)
        today = day_of(flight.started_at)
        times = sum(0 <= today - day <= RECURRING_DAYS for day in days[item(flight, episode)])
        due = episode.weight >= least_weight or times >= RECURRING_FLIGHTS
        return Standing(Priority.REVIEW if due else Priority.ROUTINE, episode)

    return [
        min(
            (rated(flight, episode) for episode in flight.episodes),
            key=lambda standing: standing.order(False),
            default=Standing(Priority.ROUTINE, None),
        )
        for flight in flights
    ]


def _alone(findings: Sequence[Finding]) -> Standing:
    return standings([Flown(episodes_of(findings))])[0]


def priority(findings: Sequence[Finding]) -> Priority:
    """Return the priority of a flight with these findings and no history."""
    return _alone(findings).priority


def headline(findings: Sequence[Finding]) -> str:
    return _alone(findings).headline


def queue_order(findings: Sequence[Finding], simulated: bool) -> tuple[float, ...]:
    return _alone(findings).order(simulated)


def telling_order(detector: str, level: str, score: float) -> tuple[bool | str | float, ...]:
    """Sort a flight's findings: the gravest first, and what happened before what it did to the
    sensors. Scores compare only within a detector."""
    symptom = detector in DETECTORS and DETECTORS[detector].finds_symptoms
    gravity = not is_grave(detector, score), level != Level.PROBABLE
    return *gravity, symptom, detector != UNUSUAL_APPROACH.name, detector, -score
