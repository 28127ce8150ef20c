"""Apply the rules of triage to flights that are held in memory, and list their queue."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import inf
from typing import Any

from flightsift.detectors import Lane
from flightsift.triage import rules
from flightsift.triage.episodes import Episode
from flightsift.triage.rules import Priority

NOTHING = "No finding."


@dataclass(frozen=True)
class Flown:
    """A flight's episodes, with what places it in its aircraft's history."""

    episodes: Sequence[Episode]
    aircraft: Hashable | None = None
    started_at: datetime | None = None
    simulated: bool = False


@dataclass(eq=False)
class Entry:
    """An episode with the facts that the rules read. `flight` is its flight's place in the list.

    `item` is the same for each episode of one fault of one aircraft, and else is its own.
    """

    episode: Episode
    flight: int
    item: Hashable
    day: float
    lane: Lane
    weight: float
    other_weight: float
    size: int
    urgent: bool
    marked: bool
    tier: int = rules.ROUTINE


@dataclass(frozen=True)
class Standing:
    """A flight's priority, the episode that gives it, and its rank among all flights, from 1."""

    priority: Priority = Priority.ROUTINE
    episode: Episode | None = None
    rank: int = 0

    @property
    def headline(self) -> str:
        return self.episode.headline if self.episode else NOTHING


@dataclass(frozen=True)
class Line:
    """A line of the queue. The first of its `flights` is its own. The others are those whose
    recurring faults are listed only here."""

    priority: Priority
    episode: Episode
    flights: list[int]


def headline_of(
    unchecked: str | None, priority: Priority = Priority.ROUTINE, found: str = ""
) -> str:
    """Return a flight's headline. It is `found`, unless the flight is routine and `unchecked` says
    why it could not be checked.
    """
    return f"Not checked: {unchecked}." if unchecked and priority is Priority.ROUTINE else found


def day_of(started_at: datetime | None) -> float:
    """Return a flight's start in days since 1970. Undated flights count as flown on one day."""
    return started_at.timestamp() / 86_400 if started_at else 0.0


def facts_of(episode: Episode) -> dict[str, Any]:
    """Return the facts of an episode that the rules of triage read, by the names that the rules
    use.
    """
    names = "lane", "weight", "other_weight", "urgent", "marked"
    return {name: getattr(episode, name) for name in names} | {"size": len(episode.findings)}


class Triage:
    """Some flights' standings, in their own order, and the lines of their queue."""

    def __init__(self, flights: Sequence[Flown], least_weight: float = 1.0) -> None:
        self._flights, entries = flights, list(_entries(flights))
        self._items: dict[Hashable, list[Entry]] = defaultdict(list)
        for entry in entries:
            self._items[entry.item].append(entry)
        for entry in entries:
            alike = self._items[entry.item]
            again = {e.flight for e in alike if rules.is_recurrence(e, entry, least_weight)}
            entry.tier = rules.tier(entry, least_weight, len(again))
        self._worst_first = sorted(entries, key=rules.order)

    def standings(self) -> list[Standing]:
        """Return each flight's priority, leading episode and rank, in the order of the given
        flights.
        """
        leads = _first_of_each_flight(self._worst_first)
        ranked = sorted(range(len(self._flights)), key=lambda n: self._order(n, leads.get(n)))
        found = [Standing()] * len(ranked)
        for rank, place in enumerate(ranked, start=1):
            lead = leads.get(place)
            priority = rules.PRIORITIES[lead.tier] if lead else Priority.ROUTINE
            found[place] = Standing(priority, lead.episode if lead else None, rank)
        return found

    def lines(self) -> list[Line]:
        """Return the queue's lines in order. A flight gets none if all that it shows is a recurring
        fault, listed at another flight.
        """
        listed, folded = [], defaultdict(list)
        of_item: dict[Hashable, list[Entry]] = defaultdict(list)
        queued = (each for each in self._worst_first if each.tier < rules.ROUTINE)
        for entry in sorted(queued, key=rules.order_in_item):
            (alike := of_item[entry.item]).append(entry)
            if rules.has_own_line(entry, len(alike)):
                listed.append(entry)
            else:
                folded[alike[0].flight].append(entry.flight)
        leads = _first_of_each_flight(listed)
        return [
            Line(rules.PRIORITIES[lead.tier], lead.episode, [n, *sorted({*folded[n]} - {n})])
            for n, lead in sorted(leads.items(), key=lambda pair: self._order(*pair))
        ]

    def _order(self, place: int, lead: Entry | None) -> tuple[float, ...]:
        tier, key = (lead.tier, rules.order(lead)) if lead else (rules.ROUTINE, (inf,))
        return *rules.flight_order(tier, self._flights[place].simulated), *key, place


def _entries(flights: Sequence[Flown]) -> Iterator[Entry]:
    for place, flight in enumerate(flights):
        for episode in flight.episodes:
            known = flight.aircraft and episode.fault
            item = (flight.aircraft, episode.fault) if known else object()
            day = day_of(flight.started_at)
            yield Entry(episode, place, item, day, **facts_of(episode))


def _first_of_each_flight(entries: Sequence[Entry]) -> dict[int, Entry]:
    return {entry.flight: entry for entry in reversed(entries)}
