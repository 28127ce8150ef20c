"""Read a log of the work done on aircraft."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

from flightsift.formats.dates import Order
from flightsift.formats.records.moments import day_of, in_utc, order_of, split_moment
from flightsift.formats.records.rows import (
    TAIL_NAMES,
    WORDS,
    BadRowError,
    Records,
    RecordTable,
    Row,
    find_tables,
    heading_key,
)
from flightsift.formats.zones import zone_in

_DATES, _FAULTS, _WORK, _REPAIRED, _STATUSES, _UNDONE = (
    WORDS["work_log"][key].split()
    for key in ("dates", "faults", "work", "repaired", "statuses", "undone")
)


@dataclass(frozen=True)
class LoggedWork:
    """One entry of a maintenance log.

    `tail` is blank if the log has no such column. `at` is known only if the log states a time zone.
    """

    tail: str
    day: date
    at: datetime | None
    text: str
    repaired: str = ""


def read_work_log(data: bytes, given: Order | None = None) -> Records[LoggedWork]:
    """Read the entries of a maintenance log. `given` is the order of day, month and year."""

    def is_heading(keys: set[str]) -> bool:
        """Whether a line's keys name a date, and a fault or the work done."""
        return bool(keys & {*_DATES} and keys & {*_WORK, *_FAULTS})

    records = Records[LoggedWork]()
    needs = "a date and the work, such as Tail, Date, Description"
    for table in find_tables(data, is_heading, needs, records.notes):
        table.read_into(records, _row_reader(table, given))
    return records


def _row_reader(table: RecordTable, given: Order | None) -> Callable[[Row], LoggedWork]:
    """Find a table's columns, and return the function that reads each of its rows."""
    tail, repaired, status = map(table.column, (TAIL_NAMES, _REPAIRED, _STATUSES))
    dated, told = table.columns(_DATES)[0], table.columns(_FAULTS + _WORK)
    order = order_of((row[dated] for row in table.rows), given)

    def read(row: Row) -> LoggedWork:
        """Return a row's entry, or raise BadRowError."""
        if tail is not None and not row[tail]:
            raise BadRowError("it names no aircraft")
        written = split_moment(row[dated])
        day = day_of(written.day or row[dated], order)
        if not (text := " — ".join(filter(None, (row[at] for at in told)))):
            raise BadRowError("it does not say what was done")
        zone = written.zone or zone_in(table.headings[dated])
        # A spreadsheet gives a bare date the time 00:00.
        at = in_utc(day, written.clock, zone) if written.clock and zone else None
        undone = heading_key(row[status]) in _UNDONE
        return LoggedWork(row[tail], day, at, text, "" if undone else row[repaired])

    return read
