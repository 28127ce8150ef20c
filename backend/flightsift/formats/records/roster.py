"""Read a roster: who was to fly which aircraft, and when.

Airlines write a row for each leg or for each crew member on it, and schools one for each booking.
"""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial

from flightsift.formats.dates import Order
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.records.moments import day_of, in_utc, order_of, split_moment, split_range
from flightsift.formats.records.rows import (
    TAIL_NAMES,
    WORDS,
    BadRowError,
    Place,
    Records,
    RecordTable,
    Row,
    find_tables,
    heading_key,
    quoted,
)
from flightsift.formats.records.statuses import PATTERNS, Status, Statuses
from flightsift.formats.zones import says_local, zone_in
from flightsift.recording.tails import bare_tail

_NAMES = {key: words.split() for key, words in WORDS["roster"].items() if key != "patterns"}
_STARTS = _NAMES["actual_starts"] + _NAMES["starts"]
_ENDS, _FROM, _TO = (_NAMES[key] for key in ("ends", "from", "to"))
_CREW = PATTERNS["crew"]
# Such as I07 or ABC, where a name is longer or has small letters.
_CODE = re.compile(r"[A-Z]{1,4}|\S*\d\S*")
_TIME_OF_DAY = re.compile(r"(?<![-+\d])\d\d?:\d\d")
LONGEST_DUTY = timedelta(days=14)
_LONGEST_NIGHT = timedelta(hours=20)
_LONGEST_CODE = 100


@dataclass(frozen=True)
class RosterEntry:
    """One duty. `crew` holds codes in capitals, and the airports are as the roster has them."""

    tail: str
    starts_at: datetime
    ends_at: datetime | None
    crew: tuple[str, ...]
    departure: str | None = None
    arrival: str | None = None


@dataclass
class Roster(Records[RosterEntry]):
    """The duties that a file holds. `cancelled` are the rows that were called off."""

    cancelled: list[RosterEntry] = field(default_factory=list)


# An aircraft and a start.
_Leg = tuple[str, datetime]
# The rows that call each leg off, with their places in the file.
_Cancellations = dict[_Leg, list[tuple[Place, RosterEntry]]]


def _leg(entry: RosterEntry) -> _Leg:
    return bare_tail(entry.tail), entry.starts_at


def crew_code(text: str) -> str:
    """Normalise a crew member's code or name to capitals with single spaces."""
    return " ".join(text.upper().split())[:_LONGEST_CODE]


def read_roster(data: bytes, zone: tzinfo | None = None, given: Order | None = None) -> Roster:
    """Read the duties in a roster file. Rows of one aircraft and start become one entry.

    `zone` is for times that state no zone, and `given` is the order of day, month and year.
    """

    def is_heading(keys: set[str]) -> bool:
        """Whether a line's keys name a tail, a start and a crew."""
        timed = keys & {*_STARTS, *_FROM}
        return bool(timed and keys & {*TAIL_NAMES} and any(map(_CREW.fullmatch, keys)))

    records, cancelled = Records[RosterEntry](), Records[RosterEntry]()
    needs = "a tail, a start and a crew, such as Tail, Date, Start, End, Pilot"
    tables = find_tables(data, is_heading, needs, records.notes)
    layouts = [_Layout(table, zone, given) for table in tables]
    for layout in layouts:
        layout.table.read_into(cancelled, layout.read_cancelled)
    marks_flown = any(layout.statuses.marks_flown for layout in layouts)
    by_leg: _Cancellations = {}
    for place, entry in cancelled.items:
        by_leg.setdefault(_leg(entry), []).append((place, entry))
    for layout in layouts:
        layout.table.read_into(records, partial(layout.read, marks_flown, by_leg))
        records.notes += [note for note in layout.notes if note not in records.notes]
    if not any(layout.statuses.notes for layout in layouts):
        records.notes.append("No column gives a status, so every row is taken as flown.")
    if not_marked := sum(layout.not_marked for layout in layouts):
        records.notes.append(
            f"Some rows are marked as flown, so the others ({not_marked:,}) give no duty."
        )
    problems = list(dict.fromkeys([*records.problems, *cancelled.problems]))
    called_off = [entry for _, entry in _by_leg(cancelled.items)]
    return Roster(_by_leg(records.items), problems, records.notes, called_off)


def _by_leg(items: list[tuple[Place, RosterEntry]]) -> list[tuple[Place, RosterEntry]]:
    """Join the entries of one aircraft and start into one, with all their crew."""
    legs: dict[_Leg, tuple[Place, RosterEntry]] = {}
    for place, entry in items:
        place, known = legs.get(key := _leg(entry), (place, entry))
        legs[key] = place, replace(known, crew=tuple(sorted({*known.crew, *entry.crew})))
    return list(legs.values())


def _people(cell: str) -> list[str]:
    """Split a cell into people. "Smith, John" is one person, and "I07, S12" are two."""
    if len(parts := re.split(r"[;/|+&]", cell)) == 1:
        parts = [part.strip() for part in cell.split(",")]
    else:
        return [person for part in parts for person in _people(part)]
    if all(map(_CODE.fullmatch, parts)) or all(" " in part for part in parts) or len(parts) % 2:
        return parts
    if len(parts) > 2:
        raise BadRowError(f"{quoted(cell)} may be surnames and first names: put ; between people")
    return [", ".join(parts)]


def _best_time(row: Row, columns: list[int]) -> int | None:
    """Return the first of these columns that gives a time, or None.

    Zeros or dashes often stand for an actual time that has not come, so they count only last.
    """
    filled = [at for at in columns if row[at]]
    real = [at for at in filled if re.search("[1-9]", row[at])]
    return next(iter(real or filled[-1:]), None)


class _Layout:
    """What each column of one table means."""

    def __init__(self, table: RecordTable, zone: tzinfo | None, given: Order | None) -> None:
        self.table, self.tail = table, table.column(TAIL_NAMES)
        self.date, self.end_date = table.column(_NAMES["dates"]), table.column(_NAMES["end_dates"])
        timed = {at for at in table.columns(_FROM + _TO) if self._holds_times(at)}
        self.starts = table.columns(_STARTS) + [at for at in table.columns(_FROM) if at in timed]
        self.ends = table.columns(_ENDS) + [at for at in table.columns(_TO) if at in timed]
        if not self.starts:
            raise UnreadableFileError("no column gives the time of day at which each row starts")
        self.airports = [
            next((at for at in table.columns(names) if at not in timed), None)
            for names in (_NAMES["origins"] + _FROM, _NAMES["destinations"] + _TO)
        ]
        self.crew = self._crew_columns()
        self.position, self.zone_column = (table.column(_NAMES[n]) for n in ("positions", "zones"))
        self.zone, self.duration = zone, table.column(_NAMES["durations"])
        # A title that gives a time, such as when it was printed, says nothing of the rows.
        general = (t for t in table.titles if "time" in t.lower() and not _TIME_OF_DAY.search(t))
        self.title_zone = next(filter(None, map(zone_in, general)), None)
        dated = [self.date, self.end_date, *self.starts, *self.ends]
        cells = (self._cell(row, at) for row in table.rows for at in dated)
        self.order = order_of(cells, given)
        # Beside a planned start, an actual one shows that the row was flown.
        actual = table.columns(_NAMES["actual_starts"])
        actual = actual if len(actual) < len(self.starts) else []
        self.statuses = Statuses(table, {self.tail, *dated, *self.airports, *self.crew}, actual)
        self.not_marked = 0
        self.zones: set[str] = set()
        used = {self.tail, *dated, *self.airports, *self.crew, *self.statuses.readers}
        used |= {self.position, self.zone_column, self.duration}
        self.unread = [each for at, each in enumerate(table.headings) if each and at not in used]

    def _cell(self, row: Row, column: int | None) -> str:
        """Return a cell or, if the cell holds a range of times, the range's start."""
        lone = column in self.starts and not any(row[at] for at in self.ends)
        return halves[0] if lone and (halves := split_range(row[column])) else row[column]

    def _holds_times(self, column: int) -> bool:
        cells = [row[column] for row in self.table.rows[:100] if row[column]]
        return 2 * sum(split_moment(cell).clock is not None for cell in cells) > len(cells)

    def _crew_columns(self) -> dict[int, bool]:
        """Return the crew columns, each with whether a cell may list several people.

        Where a seat has both a code column and a name column, only the code is kept.
        """
        found = {
            at: named
            for at, heading in enumerate(self.table.headings)
            if (named := _CREW.fullmatch(heading_key(heading)))
        }
        coded = {named["seat"] for named in found.values() if named["code"]}
        return {
            at: named["seat"] in _NAMES["several"] and not named[0].endswith("name")
            for at, named in found.items()
            if named["code"] or named["seat"] not in coded
        }

    @property
    def notes(self) -> list[str]:
        """Sentences on how the columns were read, for whoever imports the roster to check."""
        names = ", ".join(self.table.headings[at] for at in self.crew)
        zones = [f"The times are taken as {', '.join(sorted(self.zones))}."] * bool(self.zones)
        unread = [f"These columns were not read: {', '.join(self.unread)}."] * bool(self.unread)
        return [f"The crew were read from: {names}.", *zones, *self.statuses.notes, *unread]

    def _status(self, row: Row) -> Status | None:
        """Return a row's status, or None if the row is for someone who is not at the controls."""
        if PATTERNS["not_flying"].fullmatch(rank := row[self.position]):
            return None
        if rank and not PATTERNS["flying"].fullmatch(rank):
            raise BadRowError(f"{quoted(rank)} is not known as a seat at the controls")
        return self.statuses.of(row)

    def read(self, only_flown: bool, cancelled: _Cancellations, row: Row) -> RosterEntry | None:
        """Return the duty that a row gives, or None.

        With `only_flown`, a planned row gives none.
        """
        status = self._status(row)
        if status in (None, Status.CALLED_OFF, Status.WAITING):
            return None
        if only_flown and status in (Status.PLANNED, Status.UNMARKED):
            self.not_marked += 1
            return None
        if not row[self.tail]:
            raise BadRowError("it names no aircraft")
        if not (crew := self._crew_of(row)):
            raise BadRowError("it names no crew")
        departure, arrival = (row[at].upper() or None for at in self.airports)
        entry = RosterEntry(row[self.tail], *self._span(row), crew, departure, arrival)
        for place, other in cancelled.get(_leg(entry), []):
            # A row that names someone else cancels an earlier booking of the same slot.
            if status is not Status.FLOWN and set(other.crew) <= set(crew):
                raise BadRowError(f"{place} calls the same duty off")
        return entry

    def read_cancelled(self, row: Row) -> RosterEntry | None:
        """Return a row's entry if it was called off or its crew only stood by, or else None.

        A row with no aircraft or no start can cancel nothing.
        """
        placed = row[self.tail] and any(row[at] for at in self.starts)
        status = self._status(row)
        stood_by = placed and status is Status.WAITING and self._crew_of(row)
        if not (stood_by or (placed and status is Status.CALLED_OFF)):
            return None
        return RosterEntry(row[self.tail], *self._span(row), self._crew_of(row))

    def _crew_of(self, row: Row) -> tuple[str, ...]:
        crew = {
            crew_code(code)
            for at, several in self.crew.items()
            for code in (_people(row[at]) if several else [row[at]])
        }
        return tuple(sorted(crew - {"", "SOLO"}))

    def _span(self, row: Row) -> tuple[datetime, datetime | None]:
        first, last = _best_time(row, self.starts), _best_time(row, self.ends)
        if first is None:
            raise BadRowError("it has no start")
        begins = self._cell(row, first)
        day = split_moment(begins).day or split_moment(row[self.date]).day
        start = self._moment(row, first, begins, day)
        # Delayed past midnight, a leg keeps the date on which it was planned.
        planned = [at for at in self.starts if row[at]][-1]
        if start < self._moment(row, planned, self._cell(row, planned), day) - timedelta(hours=12):
            start = self._moment(row, first, begins, day, later=1)
        if last is not None:
            ends = row[last]
        elif halves := split_range(row[first]):
            last, ends = first, halves[1]
        else:
            return start, start + lasted if (lasted := self._duration_of(row)) else None
        own_day = split_moment(ends).day or split_moment(row[self.end_date]).day
        end = self._moment(row, last, ends, own_day or day)
        if overnight := end <= start and not own_day:
            end = self._moment(row, last, ends, day, later=1)
        # 14:00-05:00 is likelier an offset from UTC than a duty of fifteen hours.
        # And 11:00 to 1:00 is likelier a clock of twelve hours.
        doubtful = last == first or re.fullmatch(r"\d:\d\d", ends)
        longest = _LONGEST_NIGHT / (2 if doubtful else 1) if overnight else LONGEST_DUTY
        if not timedelta(0) < end - start <= longest:
            raise BadRowError(f"its end, {quoted(ends)}, does not follow its start")
        return start, end

    def _duration_of(self, row: Row) -> timedelta | None:
        if self.duration is None or not (cell := row[self.duration]):
            return None
        heading = self.table.headings[self.duration].lower()
        if clock := re.fullmatch(r"(\d\d?):([0-5]\d)(:00)?", cell):
            return timedelta(hours=int(clock[1]), minutes=int(clock[2]))
        if re.fullmatch(r"\d{1,4}", cell) and "min" in heading:
            return timedelta(minutes=int(cell))
        if re.fullmatch(r"1?\d[.,]\d\d?|[1-9]", cell):
            return timedelta(hours=float(cell.replace(",", ".")))
        raise BadRowError(f"{quoted(cell)} is no duration like 1:30")

    def _moment(self, row: Row, column: int, cell: str, day: str, later: int = 0) -> datetime:
        """Return a cell's time in UTC, on `day` plus `later` days.

        The zone stated nearest to the cell is used. Under a heading that says local, a title or a
        date heading that says UTC is ignored.
        """
        written, heading = split_moment(cell), self.table.headings[column]
        if written.clock is None:
            raise BadRowError(f"{quoted(cell)} under {heading} is no time like 14:30")
        dated = self.table.headings[self.date] if self.date is not None else ""
        near = written.zone, zone_in(row[self.zone_column]), zone_in(heading), self.zone
        local = says_local(heading) or re.search(r"(?i)\d ?(l|lt|local)$", cell)
        far = (each for each in (self.title_zone, zone_in(dated)) if not (local and each is UTC))
        if not (zone := next(filter(None, (*near, *far)), None)):
            raise UnreadableFileError(f"the times under {heading} state no time zone: choose one")
        self.zones.add(str(zone))
        return in_utc(day_of(day, self.order) + timedelta(later), written.clock, zone)
