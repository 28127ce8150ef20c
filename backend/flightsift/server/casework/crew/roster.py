"""Import and list rosters, and let a gatekeeper settle who flew. Changes commit."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from operator import attrgetter

import airportsdata
from sqlalchemy import case, func, select
from sqlalchemy.orm import Session

from flightsift.formats.records.roster import RosterEntry, read_roster
from flightsift.formats.records.rows import BadRowError
from flightsift.formats.zones import zone_named
from flightsift.segmentation.airports import bundled_airports
from flightsift.server.archive.aircraft.tails import Tails
from flightsift.server.archive.flights.models import Flight
from flightsift.server.archive.flights.service import flights_by_id
from flightsift.server.casework.crew import matching
from flightsift.server.casework.crew.matching import Match
from flightsift.server.casework.crew.models import CrewDecision, Duty, DutyMember, stands
from flightsift.server.casework.crew.schemas import DecisionIn, MatchOut, RosterFileIn, RosterOut
from flightsift.server.core.accounts.models import Role
from flightsift.server.core.audit import service as audit
from flightsift.server.core.changes.asking import ask_on_pages, is_from_a_page
from flightsift.server.core.changes.merging import merged, take_turn
from flightsift.server.core.errors import FlightsiftError, NotFoundError
from flightsift.server.core.record_imports import ImportOut, naming, outcome
from flightsift.server.core.schemas import Paging, Rows
from flightsift.server.core.storage.privacy import access_of
from flightsift.wording import count

_TRIED_FOR_THE_ZONE = 100
_SHOWN, _MOST_NAMED = 3, 60
# Each entry with its aircraft's id.
Entries = Sequence[tuple[int, RosterEntry]]


def import_roster(db: Session, file: RosterFileIn, data: bytes) -> ImportOut:
    """Read a roster and store its duties. A page is first shown what was understood, and must
    agree.
    """
    with naming(file):
        records = read_roster(data, zone_named(file.zone) if file.zone else None, file.order)
    tails, entries = Tails(db), []
    for place, entry in records.items:
        try:
            entries.append((tails.find(entry.tail).id, entry))
        except BadRowError as error:
            records.problems.append((place, str(error)))
    cancelled = []
    for entry in records.cancelled:
        with suppress(BadRowError):  # an aircraft that is not known has no duty to cancel
            cancelled.append((tails.find(entry.tail).id, entry))
    take_turn(db)
    rows = _new_rows(file.name, entries, cancelled)
    duties, before = [row for row in rows if not row.cancelled], _standing(db, rows)
    if _changes_nothing(rows, before):
        records.notes.append("This file was imported before, so nothing has changed.")
    else:
        _store(db, rows)
        after = _standing(db, rows)
        replaced = len(before.keys() & {_slot(duty) for duty in duties})
        for number, what in (replaced, "replaced"), (len(before.keys() - after), "cancelled"):
            if number:
                records.notes.append(
                    f"It {what} {count(number, 'duty', 'duties')} of earlier files."
                )
    earliest = sorted(duties, key=lambda duty: duty.starts_at)[:_TRIED_FOR_THE_ZONE]
    if hours := _better_shift(db, earliest):
        records.notes.append(
            f"These duties fit the flights much better {abs(hours)} h "
            f"{'later' if hours > 0 else 'earlier'}. The time zone may be wrong."
        )
    answer = outcome(file, records, len(duties))
    openings = _openings(db, duties) if file.preview or is_from_a_page(db) else []
    understood = [*openings, *_examples(records.items), *answer.notes]
    shown = [*understood, *answer.problems[:_SHOWN]]
    if file.preview:
        db.rollback()
        return answer.model_copy(update={"notes": understood})
    left_out = f", and {count(answer.left_out, 'row')} left out" * bool(answer.left_out)
    gives = f"This gives {count(answer.kept, 'duty', 'duties')}{left_out}."
    for sentence in (f"{gives} Each duty opens its flights to its crew.", *shown):
        ask_on_pages(db, sentence)
    db.commit()
    return answer


def _openings(db: Session, duties: Sequence[Duty]) -> list[str]:
    """Return a sentence on whom these duties make the crew of how many stored flights, if any."""
    found, own = matching.matches(db, matching.flights_near(db, duties)).values(), set(duties)
    flown = Counter(
        m.code
        for each in found
        if each.duty in own and not each.doubt and each.duty
        for m in each.duty.members
    )
    named = [f"{code} of {count(n, 'flight')}" for code, n in sorted(flown.items())[:_MOST_NAMED]]
    others = [f"{len(flown) - len(named):,} others"] * (len(flown) > len(named))
    return [f"It makes crew: {', '.join([*named, *others])}."] * bool(flown)


def _examples(items: Sequence[tuple[str, RosterEntry]]) -> list[str]:
    """Return the first few duties in words, as they were understood."""
    return [
        f"{place[0].upper()}{place[1:]}: {' and '.join(entry.crew)} in {entry.tail}, "
        f"{entry.starts_at.day} {entry.starts_at:%b %Y, %H:%M}"
        f"{f' to {entry.ends_at:%H:%M}' if entry.ends_at else ''} UTC."
        for place, entry in items[:_SHOWN]
    ]


def store_duties(db: Session, source: str, entries: Entries) -> None:
    """Store duties that come from no file, such as the demo's, as a roster. The caller commits."""
    _store(db, _new_rows(source, entries, []))


def _new_rows(source: str, entries: Entries, cancelled: Entries) -> list[Duty]:
    """Return a file's unsaved rows. A duty outweighs a cancelled row of the same slot."""
    rows = {
        (aircraft_id, entry.starts_at): Duty(
            aircraft_id=aircraft_id,
            starts_at=entry.starts_at,
            ends_at=entry.ends_at,
            departure=_airport(entry.departure),
            arrival=_airport(entry.arrival),
            source=source,
            cancelled=is_cancelled,
            members=[DutyMember(code=code) for code in entry.crew],
        )
        for is_cancelled, some in ((True, cancelled), (False, entries))
        for aircraft_id, entry in some
    }
    return list(rows.values())


def _store(db: Session, rows: list[Duty]) -> None:
    """Add the duties of one import. The id of its first duty becomes the import's number."""
    db.add_all(rows[:1])
    db.flush()
    for row in rows:
        row.roster = rows[0].id
    db.add_all(rows)
    db.flush()


def _slot(duty: Duty) -> tuple[int, datetime]:
    return duty.aircraft_id, duty.starts_at


def _standing(db: Session, rows: list[Duty]) -> dict[tuple[int, datetime], Duty]:
    """Return the duties that are in force for the same aircraft and start times as these."""
    if not (slots := set(map(_slot, rows))):
        return {}
    aircraft_ids, starts = zip(*slots, strict=True)
    around = (
        Duty.aircraft_id.in_(set(aircraft_ids)),
        Duty.starts_at.between(min(starts), max(starts)),
    )
    found = db.scalars(select(Duty).where(*around, stands()))
    return {_slot(duty): duty for duty in found if _slot(duty) in slots}


def _changes_nothing(rows: list[Duty], standing: dict[tuple[int, datetime], Duty]) -> bool:
    """Whether exactly these duties are already in force, from a file of the same name."""
    said = attrgetter("source", "ends_at", "departure", "arrival", "crew")
    wanted = {_slot(row): said(row) for row in rows if not row.cancelled}
    return bool(wanted) and wanted == {slot: said(duty) for slot, duty in standing.items()}


@cache
def _icao_by_iata() -> dict[str, str]:
    return {code: airport["icao"] for code, airport in airportsdata.load("IATA").items()}


def _airport(code: str | None) -> str | None:
    """Return the code by which flights know a roster's airport. An unknown airport counts neither
    for nor against a match.
    """
    if code is None:
        return None
    known = (each for each in (_icao_by_iata().get(code), code, f"K{code}") if each)
    return next(filter(bundled_airports().knows, known), None)


def _better_shift(db: Session, duties: Sequence[Duty]) -> int:
    """Return the hours by which a wrong zone seems to have moved these duties, or 0."""
    if not duties:
        return 0
    own, starts = defaultdict(list), [duty.starts_at for duty in duties]
    for duty in duties:
        own[duty.aircraft_id].append(duty)
    around = Flight.started_at.between(min(starts) - timedelta(1), max(starts) + timedelta(1))
    flights = matching.dated_flights(db, Flight.aircraft_id.in_(own), around)

    def covered(hours: int) -> float:
        shift = timedelta(hours=hours)
        shares = (max(matching.share(f, d, shift) for d in own[f.aircraft_id]) for f in flights)
        return sum(share for share in shares if share >= matching.COVERED)

    best = max(sorted(range(-14, 15), key=abs), key=covered)
    return best if covered(best) >= 1.5 * covered(0) + 2 else 0


def list_rosters(db: Session) -> list[RosterOut]:
    """List the imported files, the latest import first."""
    query = select(
        *(Duty.source, Duty.roster.label("number"), func.count().label("rows")),
        func.count(case((stands(), 1))).label("duties"),
        *(func.min(Duty.starts_at).label("first"), func.max(Duty.starts_at).label("last")),
    )
    query = query.group_by(Duty.roster, Duty.source).order_by(Duty.roster.desc(), Duty.source)
    return [RosterOut.model_validate(row) for row in db.execute(query)]


def duties_of_roster(db: Session, source: str, number: int | None) -> Sequence[Duty]:
    """Return the rows of one imported file."""
    query = select(Duty).where(Duty.source == source)
    if number is not None:
        query = query.where(Duty.roster == number)
    if not (duties := db.scalars(query).all()):
        raise NotFoundError("No duty is from a file of that name.")
    if len(numbers := sorted({duty.roster for duty in duties})) > 1:
        raise FlightsiftError(
            f"Several files have that name. Give the number of one: {', '.join(map(str, numbers))}."
        )
    return duties


def pass_on_decisions(db: Session, roster: int) -> None:
    """Move each decision on who flew from a roster that is about to be removed to another roster's
    duty of the same aircraft and start, if there is one. The caller commits.
    """
    for decision in db.scalars(select(CrewDecision).join(Duty).where(Duty.roster == roster)).all():
        assert decision.duty
        aircraft_id, starts_at = _slot(decision.duty)
        same = select(Duty).filter_by(aircraft_id=aircraft_id, starts_at=starts_at, cancelled=False)
        decision.duty = db.scalar(same.where(Duty.roster != roster).limit(1)) or decision.duty
    db.flush()


def described(flight: Flight, match: Match) -> MatchOut:
    """Return a flight's match with the roster as the API gives it."""
    more = {"flight": flight, "crew": match.crew, "duty_id": match.duty and match.duty.id}
    return MatchOut.model_validate(vars(match) | more)


def who_flew(db: Session, flight: Flight) -> Match | None:
    """Return a flight's match with the roster if the reader is a gatekeeper. Showing a crew is
    audited.
    """
    access = access_of(db)
    if access.role != Role.GATEKEEPER:
        return None
    if (match := matching.match_of(db, flight.id)).crew:
        audit.reveal(db, access.username or "", f"GET /flights/{flight.id}/crew", access.address)
    return match


def month_of_matches(db: Session, month: str) -> dict[int, Match]:
    """Match each of a month's flights with the roster, and return the matches by flight id."""
    return matching.matches(db, matching.dated_flights(db, Flight.month == month))


def to_settle(db: Session, found: dict[int, Match], paging: Paging) -> Rows[MatchOut]:
    """Return a page of the flights whose duty is in doubt, followed by those that a gatekeeper
    decided.
    """
    ids = [i for i in found if found[i].doubt] + [i for i in found if found[i].decided]
    page = ids[paging.offset : paging.offset + paging.limit]
    flights = flights_by_id(db, page)
    return Rows(
        [described(flights[i], found[i]) for i in page], len(ids), paging.limit, paging.offset
    )


def decide(db: Session, flight: Flight, wanted: DecisionIn) -> MatchOut:
    """Record a gatekeeper's decision on which duty a flight was, or that it was none,
    and commit.
    """

    def stored() -> dict[str, int | None]:
        match = matching.match_of(db, flight.id)
        return {"duty_id": match.duty.id if match.duty else None} if match.decided else {}

    def in_words(duty_id: int | None) -> str:
        duty = db.get(Duty, duty_id) if duty_id else None
        return f"the duty from {duty.starts_at:%H:%M} UTC" if duty else "none of the duties"

    duty_id = merged(db, wanted, stored, pressed="duty_id", describe=in_words).duty_id
    if duty_id and duty_id not in [duty.id for duty in matching.match_of(db, flight.id).candidates]:
        raise FlightsiftError("Choose one of the duties near this flight.")
    db.merge(CrewDecision(flight_id=flight.id, duty_id=duty_id))
    db.commit()
    db.expire_all()
    return described(flight, matching.match_of(db, flight.id))
