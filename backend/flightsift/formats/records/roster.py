"""Read a roster: who was to fly which aircraft, and when.

Airlines write a row for each leg or for each crew member on it, and schools one for each booking.
"""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.records.moments import day_of, in_utc, is_day_first, split_moment
from flightsift.formats.records.rows import (
    TAIL_NAMES,
    BadRowError,
    Records,
    RecordTable,
    Row,
    find_tables,
    heading_key,
    quoted,
)
from flightsift.formats.zones import zone_in
from flightsift.recording.tails import bare_tail

_DATES = ("date", "flightdate", "startdate", "departuredate", "depdate", "dutydate", "day")
_END_DATES = ("enddate", "arrivaldate", "arrdate")
# Actual times come before planned ones.
_STARTS = (
    *("atd", "offblock", "offblocks", "blockoff", "out", "timeout", "actualdeparture", "etd"),
    *("std", "scheduleddeparture", "start", "starttime", "startdatetime", "begin"),
    *("departuretime", "deptime", "time"),
)
_ENDS = (
    *("ata", "onblock", "onblocks", "blockon", "in", "timein", "actualarrival", "eta", "sta"),
    *("scheduledarrival", "end", "endtime", "enddatetime", "stop", "until", "arrivaltime"),
    "arrtime",
)
# These head times in one system, and airports in another.
_FROM, _TO = ("from", "dep", "departure"), ("to", "arr", "arrival")
_ORIGINS = ("adep", "origin", "orig", "departureairport", "depairport", *_FROM)
_DESTINATIONS = ("ades", "destination", "dest", "arrivalairport", "arrairport", *_TO)
_CREW = re.compile(
    r"(?P<seat>(?:crew|crewmember|flightcrew|pilots?|pic|sic|pf|pm|p(?=\d)|captain|capt|cpt|cp|"
    r"commander|cmd|firstofficer|fo|copilot|instructor|cfi|fi|student|customer|member|renter|"
    r"employee|staff)\d?)(?:(?P<code>codes?|id|no|number)|name)?"
)
_SEVERAL = ("crew", "flightcrew", "pilots")
_NOT_FLYING = re.compile(r"(?i)(cc|scc|fa|pu|purser|cabin.*|flight att.*|dhd?|deadhead|pax)\d?")
_CALLED_OFF = re.compile(r"(?i)cancel|cnl|cxl|no.?show|deleted")
LONGEST_DUTY = timedelta(days=14)
_LONGEST_NIGHT = timedelta(hours=20)
_LONGEST_CODE = 100


@dataclass(frozen=True)
class RosterEntry:
    """`crew` holds codes in capitals. The airports are as the roster writes them."""

    tail: str
    starts_at: datetime
    ends_at: datetime | None
    crew: tuple[str, ...]
    departure: str | None = None
    arrival: str | None = None


@dataclass
class Roster(Records[RosterEntry]):
    """The duties that a file holds. `cancelled` are its rows that were called off."""

    cancelled: list[RosterEntry] = field(default_factory=list)


def crew_code(text: str) -> str:
    return " ".join(text.upper().split())[:_LONGEST_CODE]


def read_roster(data: bytes, zone: tzinfo | None = None, day_first: bool | None = None) -> Roster:
    """`zone` is that of the times which state none. Rows of one leg become one entry."""

    def is_heading(keys: set[str]) -> bool:
        timed = keys & {*_STARTS, *_FROM}
        return bool(timed and keys & {*TAIL_NAMES} and any(map(_CREW.fullmatch, keys)))

    records, cancelled = Records[RosterEntry](), Records[RosterEntry]()
    needs = "a tail, a start and a crew, such as Tail, Date, Start, End, Pilot"
    for table in find_tables(data, is_heading, needs, records.notes):
        layout = _Layout(table, zone, day_first)
        table.read_into(records, layout.read)
        table.read_into(cancelled, layout.read_cancelled)
        records.notes += [layout.note] * (layout.note not in records.notes)
    problems = list(dict.fromkeys([*records.problems, *cancelled.problems]))
    called_off = [entry for _, entry in _by_leg(cancelled.items)]
    return Roster(_by_leg(records.items), problems, records.notes, called_off)


def _by_leg(items: list[tuple[str, RosterEntry]]) -> list[tuple[str, RosterEntry]]:
    """Join the entries of one aircraft and start into one, with all their crew."""
    legs: dict[tuple[str, datetime], tuple[str, RosterEntry]] = {}
    for place, entry in items:
        place, known = legs.get(key := (bare_tail(entry.tail), entry.starts_at), (place, entry))
        legs[key] = place, replace(known, crew=tuple(sorted({*known.crew, *entry.crew})))
    return list(legs.values())


class _Layout:
    """What each column of one table means."""

    def __init__(self, table: RecordTable, zone: tzinfo | None, day_first: bool | None) -> None:
        self.table, self.tail = table, table.column(TAIL_NAMES)
        self.date, self.end_date = table.column(_DATES), table.column(_END_DATES)
        timed = {at for at in table.columns(_FROM + _TO) if self._holds_times(at)}
        self.starts = table.columns(_STARTS) + [at for at in table.columns(_FROM) if at in timed]
        self.ends = table.columns(_ENDS) + [at for at in table.columns(_TO) if at in timed]
        if not self.starts:
            raise UnreadableFileError("no column gives the time of day at which each row starts")
        self.airports = [
            next((at for at in table.columns(names) if at not in timed), None)
            for names in (_ORIGINS, _DESTINATIONS)
        ]
        self.crew = self._crew_columns()
        self.status = table.column(("status", "state"))
        self.position = table.column(("position", "pos", "rank", "role", "function"))
        self.zone_column = table.column(("timezone", "zone", "tz"))
        titled = (zone_in(title) for title in table.titles if "time" in title.lower())
        self.zone = zone or next(filter(None, titled), None)
        dated = [self.date, self.end_date, *self.starts, *self.ends]
        self.day_first = is_day_first((row[at] for row in table.rows for at in dated), day_first)

    def _holds_times(self, column: int) -> bool:
        cells = [row[column] for row in self.table.rows[:100] if row[column]]
        return 2 * sum(split_moment(cell).clock is not None for cell in cells) > len(cells)

    def _crew_columns(self) -> dict[int, bool]:
        """Return each, and whether it may list several. Where a seat has a code, its name is not
        kept."""
        found = {
            at: named
            for at, heading in enumerate(self.table.headings)
            if (named := _CREW.fullmatch(heading_key(heading)))
        }
        coded = {named["seat"] for named in found.values() if named["code"]}
        return {
            at: named["seat"] in _SEVERAL and not named[0].endswith("name")
            for at, named in found.items()
            if named["code"] or named["seat"] not in coded
        }

    @property
    def note(self) -> str:
        names = ", ".join(self.table.headings[at] for at in self.crew)
        return f"The crew were read from: {names}."

    def read(self, row: Row) -> RosterEntry | None:
        if _CALLED_OFF.search(row[self.status]) or _NOT_FLYING.fullmatch(row[self.position]):
            return None
        if not row[self.tail]:
            raise BadRowError("it names no aircraft")
        if not (crew := self._crew_of(row)):
            raise BadRowError("it names no crew")
        departure, arrival = (row[at].upper() or None for at in self.airports)
        return RosterEntry(row[self.tail], *self._span(row), crew, departure, arrival)

    def read_cancelled(self, row: Row) -> RosterEntry | None:
        """Read a row that was called off. One with no aircraft or no start can cancel nothing."""
        called_off = _CALLED_OFF.search(row[self.status])
        placed = row[self.tail] and any(row[at] for at in self.starts)
        if not (called_off and placed) or _NOT_FLYING.fullmatch(row[self.position]):
            return None
        return RosterEntry(row[self.tail], *self._span(row), self._crew_of(row))

    def _crew_of(self, row: Row) -> tuple[str, ...]:
        crew = {
            crew_code(code)
            for at, several in self.crew.items()
            for code in (re.split(r"[,;/|+&]", row[at]) if several else [row[at]])
        }
        return tuple(sorted(crew - {"", "SOLO"}))

    def _span(self, row: Row) -> tuple[datetime, datetime | None]:
        first, last = (
            next((at for at in some if row[at]), None) for some in (self.starts, self.ends)
        )
        if first is None:
            raise BadRowError("it has no start")
        day = split_moment(row[first]).day or split_moment(row[self.date]).day
        start = self._moment(row, first, day)
        # Delayed past midnight, a leg keeps the date on which it was planned.
        planned = [at for at in self.starts if row[at]][-1]
        if start < self._moment(row, planned, day) - timedelta(hours=12):
            start = self._moment(row, first, day, later=1)
        if last is None:
            return start, None
        own_day = split_moment(row[last]).day or split_moment(row[self.end_date]).day
        end = self._moment(row, last, own_day or day)
        if overnight := end <= start and not own_day:
            end = self._moment(row, last, day, later=1)
        if not timedelta(0) < end - start <= (_LONGEST_NIGHT if overnight else LONGEST_DUTY):
            raise BadRowError(f"its end, {quoted(row[last])}, does not follow its start")
        return start, end

    def _moment(self, row: Row, column: int, day: str, later: int = 0) -> datetime:
        written, heading = split_moment(row[column]), self.table.headings[column]
        if written.clock is None:
            raise BadRowError(f"{quoted(row[column])} under {heading} is no time like 14:30")
        dated = self.table.headings[self.date] if self.date is not None else ""
        stated = (zone_in(text) for text in (row[self.zone_column], heading))
        local = re.search(r"(?i)\b(local|lt)\b", heading)
        zone = written.zone or next(filter(None, stated), None) or self.zone
        if not (zone := zone or (None if local else zone_in(dated))):
            raise UnreadableFileError(f"the times under {heading} state no time zone: choose one")
        return in_utc(day_of(day, self.day_first) + timedelta(later), written.clock, zone)
