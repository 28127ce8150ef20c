"""List the queue of flights: urgent, then review, then routine, each with the worst first."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Select, and_, false, func, literal, or_, select
from sqlalchemy.orm import Session, selectinload

from flightsift.detectors import Level
from flightsift.server.analysis.findings.models import Finding, Verdict
from flightsift.server.analysis.findings.service import as_found
from flightsift.server.analysis.findings.verdicts import with_latest_review
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight
from flightsift.server.casework.cases.models import Awaiting, Case, Status, Tag
from flightsift.server.casework.cases.schemas import CaseFilter
from flightsift.server.casework.cases.waiting import flights_waiting
from flightsift.server.casework.reviews import queue as findings
from flightsift.server.casework.reviews.queue import QueueEntry
from flightsift.server.casework.reviews.schemas import QueueFilter
from flightsift.server.casework.triage import rating
from flightsift.server.casework.triage.models import StoredEpisode
from flightsift.server.casework.triage.schemas import EpisodeOut
from flightsift.server.casework.triage.service import episodes_by_flight
from flightsift.server.core import tallies
from flightsift.server.core.accounts.models import Membership, Role, User
from flightsift.server.core.accounts.rules import STAFF
from flightsift.server.core.schemas import Rows
from flightsift.triage import queue as triage
from flightsift.triage import rules
from flightsift.triage.episodes import telling_order
from flightsift.triage.rules import Priority

SINKS_AFTER = 3
_NORMAL_SHARE = 0.8
_MOST_FINDINGS = 20_000
# The placeholder for a flight that has no episode. It sorts after every real episode.
_BLANK = {
    "tier": rules.ROUTINE + 1,
    "lane": "",
    "weight": 0.0,
    "size": 0,
    "place": 0,
    "finding_id": 0,
}


@dataclass(frozen=True)
class CaseEntry:
    """One flight in the queue, with its findings and episodes. `CaseOut` explains the fields."""

    flight: Flight
    level: Level
    agreement: int
    sunk: bool
    status: str
    assignee: str | None
    tags: list[str]
    findings: list[QueueEntry]
    episodes: list[EpisodeOut]

    @property
    def priority(self) -> Priority:
        return self.episodes[0].priority if self.episodes else Priority.ROUTINE

    @property
    def headline(self) -> str:
        told = (entry.finding.summary for entry in self.findings)
        found = self.episodes[0].headline if self.episodes else next(told, triage.NOTHING)
        return triage.headline_of(self.flight.unchecked, self.priority, found)


def usually_normal(db: Session) -> dict[tuple[int, str], int]:
    """Find the patterns of findings that a fleet's officers keep judging normal.

    The result gives the number of such verdicts, by fleet id and pattern.
    """
    found = {}
    for fleet_id, counts in tallies.read(db, ["pattern"]).items():
        for key, times in counts.items():
            verdict, _, pattern = key.partition(" ")
            judged = times + counts[f"{Verdict.CONFIRMED} {pattern}"]
            if verdict == Verdict.NORMAL and times >= max(SINKS_AFTER, _NORMAL_SHARE * judged):
                found[fleet_id, pattern] = times
    return found


def _wants_awaiting(wanted: CaseFilter) -> bool:
    return wanted.verdict == "awaiting" and wanted.status != Status.CLOSED


def _findings(wanted: CaseFilter) -> Any:
    """Select the fleet and the flight of each finding that the filter asks for."""
    if _wants_awaiting(wanted) and not wanted.airport:
        query = select(Awaiting.fleet_id, Awaiting.flight_id)
        return query.where(*wanted.matching(Awaiting.detector, Awaiting.level))
    query = with_latest_review(Aircraft.fleet_id, Finding.flight_id)
    query = query.where(*findings.conditions(wanted))
    return (
        query.where(Finding.id.in_(select(Awaiting.finding_id)))
        if _wants_awaiting(wanted)
        else query
    )


def _is_the_queue(wanted: CaseFilter) -> bool:
    """Whether the filter asks only for urgent or review flights that await a verdict."""
    return _wants_awaiting(wanted) and wanted.priority not in (None, Priority.ROUTINE)


def _episodes(wanted: CaseFilter) -> Any:
    """Return a subquery of the episodes that rank the flights which the filter asks for."""
    episode = StoredEpisode
    chosen = _conditions(wanted, episode) + [episode.lane == wanted.lane] * bool(wanted.lane)
    if not _wants_awaiting(wanted) or wanted.level or wanted.detector or wanted.airport:
        chosen.append(episode.flight_id.in_(select(_findings(wanted).subquery().c.flight_id)))
    if _is_the_queue(wanted):
        return rating.waiting(*chosen)
    return rating.rated(*chosen, *[episode.awaiting] * _wants_awaiting(wanted))


def _listed(wanted: CaseFilter, sinking: dict[tuple[int, str], int]) -> Any:
    """Return a subquery of what ranks each episode, with a placeholder for a flight with none."""
    rows, by_fleet = _episodes(wanted), defaultdict(list)
    for fleet_id, pattern in sinking:
        by_fleet[fleet_id].append(pattern)
    usual = or_(
        false(), *(and_(rows.c.fleet_id == f, rows.c.pattern.in_(p)) for f, p in by_fleet.items())
    )
    sunk = func.coalesce(usual, false())
    facts = (rows.c[name] for name in _BLANK)
    ranked = select(rows.c.fleet_id, rows.c.flight_id, *facts, sunk.label("sunk"))
    blank, others = (*map(literal, _BLANK.values()), false()), []
    if not (wanted.priority or wanted.lane):
        others.append(_findings(wanted).add_columns(*blank))
    narrowed = wanted.level or wanted.detector or wanted.airport or wanted.lane
    with_cases = wanted.verdict in ("awaiting", "all") and wanted.priority in (None, "queued")
    if with_cases and not narrowed:
        status = Status.CLOSED if wanted.status == Status.CLOSED else Status.INVESTIGATING
        cases = _tagged(wanted.tag) if wanted.tag else _with_status(status)
        extra = select(Aircraft.fleet_id, Flight.id, *blank).join(Flight.aircraft)
        others.append(extra.where(Flight.id.in_(cases)))
    return (ranked.union_all(*others) if others else ranked).subquery()


def _tagged(tag: str) -> Select[Any]:
    return select(Tag.flight_id).where(Tag.name == tag.lower())


def _owned_by(username: str) -> Select[Any]:
    """Select the flights whose case has this owner, by the rule of `Case.owner_in`."""
    cases = select(Case.flight_id).join(Case.assignee).join(Flight).join(Aircraft)
    member = User.memberships.any(Membership.fleet_id == Aircraft.fleet_id)
    reaches = or_(User.all_fleets, User.role == Role.ADMINISTRATOR, member)
    reviews = User.active, User.role.in_(STAFF)
    return cases.where(User.username == username.lower(), *reviews, reaches)


def _with_status(*statuses: Status) -> Select[Any]:
    return select(Case.flight_id).where(Case.status.in_(statuses))


def _conditions(wanted: CaseFilter, rows: Any) -> list[Any]:
    """Return the filter's conditions on `rows`, which has a `fleet_id` and a `flight_id`."""
    of_flight = wanted.matching(Flight.aircraft_id, Flight.month)
    among = [select(Flight.id).where(condition) for condition in of_flight]
    if wanted.assignee:
        among.append(_owned_by(wanted.assignee))
    if wanted.tag:
        among.append(_tagged(wanted.tag))
    if wanted.status and wanted.status != Status.OPEN:
        among.append(_with_status(wanted.status))
    found = [rows.flight_id.in_(query) for query in among]
    if wanted.status == Status.OPEN:
        found.append(rows.flight_id.not_in(_with_status(Status.INVESTIGATING, Status.CLOSED)))
    return found + wanted.matching(rows.fleet_id, rows.flight_id)


def _ranked(wanted: CaseFilter, sinking: dict[tuple[int, str], int]) -> Select[Any]:
    """Select each flight's leading episode, in the queue's order, with the `total` of flights."""
    rows = _listed(wanted, sinking).c
    nth = func.row_number().over(
        partition_by=rows.flight_id, order_by=rating.worst_first(rows, rows.sunk)
    )
    leads = select(*rows, nth.label("nth")).where(*_conditions(wanted, rows)).subquery().c
    simulated = leads.fleet_id.in_(select(Fleet.id).where(Fleet.simulated))
    order = *rules.flight_order(leads.tier, simulated), *rating.worst_first(leads, leads.sunk)
    query = select(leads.flight_id, leads.finding_id, leads.tier, leads.sunk).where(leads.nth == 1)
    query = query.add_columns(func.count().over().label("total")).order_by(*order)
    if isinstance(wanted.priority, Priority):
        return query.where(leads.tier == rules.PRIORITIES.index(wanted.priority))
    only_queued = wanted.priority and not _is_the_queue(wanted)
    return query.where(leads.tier < rules.ROUTINE) if only_queued else query


def queued_flight_ids(db: Session, most: int) -> tuple[list[int], int]:
    """Return the ids of the queue's first `most` flights, and the length of the whole queue."""
    query = _ranked(CaseFilter(priority="queued"), usually_normal(db))
    rows: Sequence[Any] = db.execute(query.limit(most)).all()
    return [row[0] for row in rows], rows[0].total if rows else 0


def _asked_for(wanted: CaseFilter, episodes: list[EpisodeOut]) -> list[EpisodeOut]:
    return [
        each
        for each in episodes
        if wanted.lane in (None, each.lane)
        and (each.awaiting or not _wants_awaiting(wanted))
        and not (_is_the_queue(wanted) and each.priority is Priority.ROUTINE)
    ]


def list_cases(db: Session, wanted: CaseFilter) -> Rows[CaseEntry]:
    """List one page of the queue's flights.

    Each entry has all its flight's findings, even those that the filter did not match.
    """
    sinking = usually_normal(db)
    query = _ranked(wanted, sinking)
    if wanted.waited:
        waited = flights_waiting(db, wanted.waited)
        query = query.where(query.selected_columns.flight_id.in_(waited))
    page: Sequence[Any] = db.execute(query.limit(wanted.limit).offset(wanted.offset)).all()
    first: Sequence[Any] = page or (db.execute(query.limit(1)).all() if wanted.offset else [])
    total, ids = first[0].total if first else 0, [row[0] for row in page]
    chosen = select(Flight, Case).outerjoin(Case).options(selectinload(Flight.approaches))
    chosen = chosen.where(Flight.id.in_(ids))
    found = {flight.id: (flight, case) for flight, case in db.execute(chosen)}
    entries, tags = defaultdict(list), defaultdict(list)
    everything = QueueFilter(verdict="all").model_copy(update={"limit": _MOST_FINDINGS})
    for entry in findings.list_queue(db, everything, ids).items:
        finding = entry.finding
        times = sinking.get((finding.flight.aircraft.fleet_id, finding.pattern or ""), 0)
        entries[finding.flight_id].append(replace(entry, judged_normal=times))
    for tag in db.scalars(select(Tag).where(Tag.flight_id.in_(ids)).order_by(Tag.name)):
        tags[tag.flight_id].append(tag.name)
    episodes = episodes_by_flight(db, ids)
    items = [
        _entry(*found[i], lead, entries[i], tags[i], _asked_for(wanted, episodes[i]))
        for i, lead in zip(ids, page, strict=True)
        if i in found
    ]
    return Rows(items, total, wanted.limit, wanted.offset)


def _finding_order(entry: QueueEntry) -> tuple[Any, ...]:
    """Return a finding's sort key: unreviewed findings first, and usually normal ones last."""
    told = telling_order(as_found(entry.finding))
    return entry.review is not None, entry.judged_normal > 0, *told


def _entry(
    flight: Flight,
    row: Case | None,
    lead: Any,
    entries: list[QueueEntry],
    tags: list[str],
    episodes: list[EpisodeOut],
) -> CaseEntry:
    episodes.sort(key=lambda each: each.finding_ids[0] != lead.finding_id)
    leading = episodes[0].finding_ids[0] if episodes else None
    entries.sort(key=lambda entry: (entry.finding.id != leading, _finding_order(entry)))
    active = [entry for entry in entries if entry.finding.active]
    counted = [entry for entry in active if entry.review is None] or active
    levels = {entry.finding.level for entry in counted}
    return CaseEntry(
        flight,
        next((each for each in (Level.PROBABLE, Level.POSSIBLE) if each in levels), Level.NORMAL),
        len({entry.finding.detector for entry in counted}),
        bool(lead.sunk) and lead.tier != rules.URGENT,
        row.status if row else Status.OPEN,
        row.owner_in(flight.aircraft.fleet_id) if row else None,
        tags,
        entries,
        episodes,
    )
