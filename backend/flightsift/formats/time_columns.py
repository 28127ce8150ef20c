"""Find a table's time columns, and read each row's stamp from them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa

from flightsift.formats import dates, positions, zones
from flightsift.formats.cycles import period_of
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.local_time import ask_zone
from flightsift.formats.mapping import SECONDS_PER, Timing
from flightsift.formats.numbers import without_codes
from flightsift.formats.table import Sheet
from flightsift.formats.vocabulary import NAMES, in_english
from flightsift.recording import Array
from flightsift.recording.notes import clock_note, no_date_note
from flightsift.recording.questions import Question

_NAME, _DATE, _OFFSET = (re.compile(NAMES["clock"][key]) for key in ("time", "date", "offset"))
_SPELLINGS = {"msec": "ms", "usec": "us", "minutes": "min", "hhmmss": ""}
_SPELLINGS |= dict.fromkeys(["sec", "secs", "seconds"], "s")
_SPELLINGS |= dict.fromkeys(["hr", "hrs", "hour", "hours"], "h")
_AROUND = NAMES["clock"]["around_a_part"]
_PARTS = {
    part: re.compile(f"{_AROUND}({words})s?{_AROUND}")
    for part, words in NAMES["clock"]["parts"].items()
}
_OF_A_DATE, _OF_A_TIME = ("year", "month", "day"), ("hour", "minute", "second")
# Seconds since 1970, from 2001 to 2100.
EPOCH_S = (1e9, 4.1e9)
# Below this, a count could be from 1970 and before 2020, or from GPS's 1980 and before 2030.
_EITHER_EPOCH_S = 1.6e9
_PERIODS_S = (1e-4, 15.0)
_LONGEST_STAMPED_PERIOD_S = 120
# A spreadsheet's day numbers, from 1982 to 2091.
_DAY_SERIALS = (30_000, 70_000)
_SEARCHED_COLUMNS = 40


@dataclass(frozen=True)
class Stamps:
    """Each row's time stamp in seconds, and the columns that the stamps came from.

    The stamps are `dated` if they count from 1970, and `zoned` if they are known to be in UTC.
    """

    seconds: Array
    dated: bool
    columns: set[int]
    zoned: bool = False
    questions: list[Question] = field(default_factory=list)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub("[µμ]", "u", name.lower()))


def _bare(name: str) -> str:
    return _key(re.sub(r"[(\[].*", "", zones.ZONE.sub("utc", in_english(name))))


def _matching(sheet: Sheet, pattern: re.Pattern[str]) -> list[str]:
    """Return the column names that fit a pattern: local times last, and "time" before others."""
    fitting = (name for name in dict.fromkeys(sheet.names) if pattern.fullmatch(_bare(name)))
    return sorted(fitting, key=lambda name: (zones.says_local(name), "time" not in _bare(name)))


def _date_for(sheet: Sheet, column: str | None) -> str | None:
    """Return the date column for a time column. A local date does not go with UTC times."""
    parts, local = _parts(sheet).values(), zones.says_local(column or "")
    named = [name for name in _matching(sheet, _DATE) if _index(sheet, name) not in parts]
    named = [name for name in named if name != column]
    return min(named, key=lambda name: zones.says_local(name) != local, default=None)


def _index(sheet: Sheet, name: str) -> int:
    folded = [each.casefold() for each in sheet.names]
    if name.casefold() not in folded:
        raise UnreadableFileError(f"it has no column {name}, which its mapping takes the time from")
    return folded.index(name.casefold())


def guess_timing(sheet: Sheet) -> Timing:
    """Guess a table's time and date columns, by name or else by content.

    A column that never changes is the last choice.
    """
    named = _matching(sheet, _NAME)
    column = next((name for name in _candidates(sheet) if _moves(sheet, name)), None)
    column = column or next(iter(named), None)
    in_parts = column and _index(sheet, column) in _parts(sheet).values()
    date = None if in_parts else _date_for(sheet, column)
    if date and zones.says_local(date):  # its own time goes with it, and UTC gives the offset
        column = next((name for name in named if zones.says_local(name)), column)
    return Timing(column=column, date_column=date)


def _candidates(sheet: Sheet) -> Iterator[str]:
    """Yield the columns that may be the clock, the likeliest first."""
    parts = _parts(sheet)
    named = [name for name in _matching(sheet, _NAME) if _index(sheet, name) not in parts.values()]
    named += [sheet.names[parts["second"]]] if "second" in parts else []
    if len(named) > 1:
        # A name with "time" in it can head minutes, a duration or a delay.
        ticks = {name: _net_advances(sheet, name) for name in named}
        named.sort(key=lambda name: ticks[name] < 0.8 * max(ticks.values()))
    yield from named
    for at, name in enumerate(sheet.names[:_SEARCHED_COLUMNS]):
        if name and not positions.is_named(name):
            numbers, words = sheet.table.numbers(at)
            if _is_text_of_stamps(sheet, at) if words else _is_epoch_or_serial(numbers):
                yield name


def _net_advances(sheet: Sheet, name: str) -> int:
    """Count the rows in which a column advances, less the rows in which it goes back."""
    seconds, words = sheet.table.numbers(at := _index(sheet, name))
    if words > np.isfinite(seconds).sum():
        seconds = dates.split_stamps(sheet.table.cells(at))[1]
    steps = np.sign(np.diff(known := seconds[np.isfinite(seconds)]))
    of_a_minute = len(known) and known.max() < 60 and steps.min(initial=0) < 0 < steps.sum()
    return 0 if of_a_minute and at != _parts(sheet).get("second") else int(abs(steps.sum()))


def _is_text_of_stamps(sheet: Sheet, at: int) -> bool:
    cells = sheet.table.cells(at).drop_null()
    some = cells[:: max(len(cells) // 100, 1)]
    return bool(np.isfinite(dates.split_stamps(some)[1]).mean() > 0.3)


def _is_epoch_or_serial(numbers: Array) -> bool:
    known = numbers[np.isfinite(numbers)]
    steps = np.diff(known)
    one_way = max(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0))
    if one_way < max(0.95 * np.count_nonzero(steps), 2):
        return False
    return bool(_per_second(known) or _are_day_serials(known))


def _moves(sheet: Sheet, name: str) -> bool:
    """Whether a column changes often enough to be a clock.

    A spreadsheet can round a long stamp to one or two values.
    """
    at = _index(sheet, name)
    numbers, words = sheet.table.numbers(at)
    values = sheet.table.states(at)[0] if words else numbers
    changes = np.count_nonzero(np.diff(values[np.isfinite(values)]))
    return bool(changes >= min(5, max(len(values) // 2, 1)))


def read_stamps(sheet: Sheet, timing: Timing, notes: list[str]) -> Stamps:
    """Read each row's time stamp from the columns that `timing` names.

    If the stamps state no zone, a UTC column in the table gives the offset, or else a question is
    added.
    """
    stamps = _read_stamps(sheet, timing, notes)
    if stamps.zoned or not stamps.dated:
        return stamps
    for other in _other_clocks(sheet, timing, []):
        ahead = (stamps.seconds - other.seconds)[np.isfinite(stamps.seconds + other.seconds)]
        if other.zoned and len(ahead):
            ahead_s = float(np.median(ahead))
            ahead_s = (ahead_s + 39_600) % dates.DAY_S - 39_600 if not other.dated else ahead_s
            if abs(ahead_s - (offset_s := round(ahead_s / 900) * 900)) < 60:
                return Stamps(stamps.seconds - offset_s, True, stamps.columns | other.columns, True)
    return replace(stamps, questions=[ask_zone(timing.column or "")])


def _read_stamps(sheet: Sheet, timing: Timing, notes: list[str]) -> Stamps:
    table, name = sheet.table, timing.column or ""
    used, day, zone = {at := _index(sheet, name)}, None, None
    if (parts := _parts(sheet)).get("second") == at:
        used |= {parts[part] for part in _OF_A_TIME}
        given = pd.DataFrame({part: table.numbers(parts[part])[0] for part in _OF_A_TIME})
        held = given.ffill().bfill()
        seconds = (held.hour * 3600 + held.minute * 60 + given.second).to_numpy()
        return _dated(sheet, timing, Stamps(seconds, False, used), None, None, notes)
    numbers, not_numbers = table.numbers(at)
    if not_numbers > np.isfinite(numbers).sum():
        day, seconds, zone = dates.split_stamps(table.cells(at))
        if np.isfinite(seconds).sum() <= not_numbers / 2:
            example = table.cells(at).drop_null()[0].as_py()[:40]
            raise UnreadableFileError(
                f"{name} should be seconds, hh:mm:ss or a date with hh:mm:ss, not {example!r}"
            )
        if np.nanmax(seconds) < 13 * 3600 and (half := _am_pm_column(sheet)) is not None:
            used.add(half)
            afternoon = dates.by_word(table.cells(half), lambda word: word.upper() == "PM")
            seconds = seconds % (dates.DAY_S / 2) + afternoon * dates.DAY_S / 2
    else:
        numbers, unit = without_codes(numbers), timing.unit or sheet.units[at]
        known = numbers[np.isfinite(numbers)]
        if per_second := _per_second(known):
            of_gps = "gps" in name.lower() and not re.search(r"(?i)1970|unix|utc", name)
            dated = not (of_gps and np.median(known) / per_second < _EITHER_EPOCH_S)
            if not dated:
                notes.append(no_date_note(f"{name} may count from 1970 or from 1980"))
            seconds = numbers / per_second
            return Stamps(np.where(seconds > EPOCH_S[0], seconds, np.nan), dated, used, zoned=dated)
        stated = _stated_unit(name, unit)
        if stated in (None, "d") and _are_day_serials(known):
            seconds = ((numbers - dates.SPREADSHEET_1970) * dates.DAY_S).round(2)
            stamps = Stamps(_without_summer_time(seconds, notes), True, used)
            return _in_utc(stamps, sheet, at, notes)
        seconds = numbers * SECONDS_PER[stated] if stated else _as_seconds(numbers, name)
        if not np.nanmax(seconds, initial=0) <= dates.DAY_S:
            return Stamps(seconds, False, used)
    return _dated(sheet, timing, Stamps(seconds, False, used), day, zone, notes)


def _am_pm_column(sheet: Sheet) -> int | None:
    """Return the column that says AM or PM."""
    for at in range(min(len(sheet.names), _SEARCHED_COLUMNS)):
        if str(sheet.table.cells(at)[0].as_py()).upper() in ("AM", "PM"):
            return at
    return None


def _offsets_in(sheet: Sheet, at: int) -> Array:
    """Return a column of offsets from UTC in seconds. Its heading may give their unit."""
    bracketed = re.search(r"[(\[_ ](\w+)[)\]]?$", sheet.names[at])
    unit = _stated_unit("", sheet.units[at] or (bracketed[1] if bracketed else ""))
    numbers, words = sheet.table.numbers(at)
    if unit and not words:
        return numbers * SECONDS_PER[unit]
    return dates.offsets(sheet.table.cells(at))


def _dated(
    sheet: Sheet,
    timing: Timing,
    times: Stamps,
    day: pa.Array | None,
    zone: pa.Array | None,
    notes: list[str],
) -> Stamps:
    """Add dates and zones to times of day, from the same cells or from other columns."""
    table, name, used = sheet.table, timing.column or "", {*times.columns}
    at, questions = _index(sheet, name), list[Question]()
    if timing.date_column and (day is None or day.null_count == len(day)):
        used.add(column := _index(sheet, timing.date_column))
        day, name = table.cells(column), timing.date_column
        if zones.says_local(name) and zones.zone_in(timing.column or "") is UTC:
            notes.append(no_date_note(f"{name} may be a day off that of {timing.column}"))
            day = None
    offsets = np.full(table.rows, np.nan) if zone is None else dates.offsets(zone)
    if (offset := _matching(sheet, _OFFSET)) and (zone is None or zone.null_count == len(zone)):
        used.add(column := _index(sheet, offset[0]))
        offsets = _offsets_in(sheet, column)
    days, parts = np.full(table.rows, np.nan), _parts(sheet)
    if day is not None and day.null_count < len(day):
        days = dates.days(day, name, timing.order, notes, questions)
    elif "day" in parts and (day is not None or at == parts.get("second")):
        used |= {parts[part] for part in _OF_A_DATE if part in parts}
        days = _days_from_parts(sheet, parts, notes)
    dated, known = bool(np.isfinite(days).any()), days[np.isfinite(days)]
    if dated and np.ptp(known):
        seconds = times.seconds + days * dates.DAY_S
    else:  # some exports give every row the date of the first, or only the first a date
        seconds = dates.past_midnights(times.seconds) + (known[0] * dates.DAY_S if dated else 0)
    if np.isfinite(offsets).any():
        return Stamps(seconds - offsets, dated, used, True, questions)
    seconds = _without_summer_time(seconds, notes) if day is not None else seconds
    stamps = Stamps(seconds, dated, used, False, questions)
    return _in_utc(stamps if dated else _on_stated_day(stamps, sheet), sheet, at, notes)


def _other_clocks(sheet: Sheet, timing: Timing, notes: list[str]) -> Iterator[Stamps]:
    for name in dict.fromkeys(_candidates(sheet)):
        if name != timing.column and _moves(sheet, name):
            date = _date_for(sheet, name)
            if date == timing.date_column and not zones.zone_in(date or ""):
                date = None if zones.says_local(timing.column or "") else date
            other = Timing(column=name, date_column=date, date_order=timing.order)
            with suppress(UnreadableFileError):
                yield _read_stamps(sheet, other, notes)


def calendar_beside(sheet: Sheet, timing: Timing) -> Stamps | None:
    """Return dated stamps from other columns, for a table whose clock only counts seconds.

    The stamps are not `dated` if their dates are ambiguous. Return None if there are no such
    columns.
    """
    found = None
    for other in _other_clocks(sheet, timing, []):
        if other.dated and other.zoned:
            return other
        if not found and (other.dated or other.questions):
            found = other
    if found and found.dated:
        name = sheet.names[max(found.columns, key=lambda at: "time" in _bare(sheet.names[at]))]
        return replace(found, questions=[ask_zone(name)])
    return found


def _on_stated_day(stamps: Stamps, sheet: Sheet) -> Stamps:
    """Date times of day, so that the first lies nearest to the start that the file states."""
    known = stamps.seconds[np.isfinite(stamps.seconds)]
    if sheet.start is None or not len(known):
        return stamps
    days = round((sheet.start.timestamp() - known[0]) / dates.DAY_S)
    return replace(stamps, seconds=stamps.seconds + days * dates.DAY_S, dated=True)


def _in_utc(stamps: Stamps, sheet: Sheet, at: int, notes: list[str]) -> Stamps:
    """Convert stamps to UTC by the zone in the column's heading, at the first stamp's offset."""
    known, name = stamps.seconds[np.isfinite(stamps.seconds)], sheet.names[at]
    heading = in_english(f"{name} ({sheet.units[at]})")
    zone = zones.zone_in(heading) or (UTC if "gps" in heading.lower() else None)
    if zone is None or not len(known) or not 0 <= known[0] < EPOCH_S[1]:
        return stamps
    local = datetime.fromtimestamp(known[0], UTC).replace(tzinfo=zone)
    if not stamps.dated:
        return replace(stamps, zoned=zone is UTC)
    if ahead_s := known[0] - local.timestamp():
        notes.append(clock_note(f"the time zone of {name} is taken as UTC{local:%z}"))
    return replace(stamps, seconds=stamps.seconds - round(ahead_s), zoned=True)


def _parts(sheet: Sheet) -> dict[str, int]:
    """Return the columns of an hour, a minute and a second, and those of a month and a day.

    The part may be named in brackets, or as the unit.
    """
    found: dict[str, int] = {}
    for at, (name, unit) in enumerate(zip(sheet.names, sheet.units, strict=True)):
        if part := _part_named(name, unit):
            found.setdefault(part, at)
    whole = [some for some in (_OF_A_DATE, _OF_A_TIME) if found.keys() >= {*some} - {"year"}]
    return {part: found[part] for some in whole for part in some if part in found}


@lru_cache(maxsize=4096)
def _part_named(name: str, unit: str) -> str | None:
    bare = _bare(name)
    keys = bare, _key(zones.ZONE.sub("utc", in_english(name))), bare + _key(unit)
    return next(
        (p for key in keys if bare for p, its in _PARTS.items() if its.fullmatch(key)), None
    )


def _days_from_parts(sheet: Sheet, parts: dict[str, int], notes: list[str]) -> Array:
    if "year" not in parts:
        notes.append(no_date_note("it has a month and a day, but no year"))
        return np.full(sheet.table.rows, np.nan)
    date = pd.DataFrame({p: sheet.table.numbers(parts[p])[0] for p in _OF_A_DATE}).ffill().bfill()
    date["year"] += 2000 * (date.year < 100)
    date = date.where(date.year.between(1971, 2099)).clip(0, 9999)
    since_1970 = pd.to_datetime(date, errors="coerce") - pd.Timestamp(0)
    days = since_1970.dt.days.to_numpy(float, na_value=np.nan)
    return days if np.isfinite(days).mean() > 0.5 else days * np.nan


def _without_summer_time(seconds: Array, notes: list[str]) -> Array:
    """Undo any jump of exactly one hour, on the hour, as a daylight-saving change."""
    rows = np.flatnonzero(np.isfinite(seconds))
    steps, seconds = np.diff(seconds[rows]), seconds.copy()
    slack = 2 * np.median(steps[steps > 0]) if (steps > 0).any() else 0
    changes = (np.abs(np.abs(steps) - 3600) <= slack) & (seconds[rows[1:]] % 3600 <= slack)
    for step in np.flatnonzero(changes)[:10] if slack < 60 else ():
        seconds[rows[step + 1] :] -= np.copysign(3600, steps[step])
        notes.append(clock_note(f"the clock was set by an hour at data row {rows[step + 1] + 1:,}"))
    return seconds


def _per_second(known: Array) -> float | None:
    """Return the ticks per second of numbers that count from 1970, or None for other numbers."""
    for per_second in (1.0, 1e3, 1e6, 1e9) if len(known) > 1 else ():
        in_range = EPOCH_S[0] < np.median(known) / per_second < EPOCH_S[1]
        if in_range and period_of(known) / per_second < _LONGEST_STAMPED_PERIOD_S:
            return per_second
    return None


def _are_day_serials(known: Array) -> bool:
    """Whether numbers are a spreadsheet's day numbers.

    Seconds past midnight are as large, but read as days their rows would be minutes apart.
    """
    if len(known) < 2 or not _DAY_SERIALS[0] < np.median(known) < _DAY_SERIALS[1]:
        return False
    period = period_of(known)
    return period * dates.DAY_S < _LONGEST_STAMPED_PERIOD_S / 2 and period * len(known) < 2


def _stated_unit(name: str, unit: str) -> str | None:
    named = _NAME.fullmatch(_key(name))
    spellings = (_key(unit), (named and named["unit"]) or "")
    return next((u for s in spellings if (u := _SPELLINGS.get(s, s)) in SECONDS_PER), None)


def _as_seconds(numbers: Array, name: str) -> Array:
    """Convert times of no stated unit to seconds, from seconds, hhmmss or fractions of a day."""
    known = numbers[np.isfinite(numbers)]
    if len(known) < 2:
        return numbers
    steps = np.abs(np.diff(known))
    step = period_of(known if known.max() > dates.DAY_S else dates.past_midnights(known))
    sexagesimal = (known % 100 < 60).all() and (known % 10_000 < 6000).all()
    usual, new_minute = steps[steps > 0].min(initial=np.inf), np.abs(np.diff(known // 100)) == 1
    if sexagesimal and (np.abs(steps[new_minute] - 40 - usual) < 0.5).any():
        hours, minutes = numbers // 10_000, numbers // 100 % 100
        return hours * 3600 + minutes * 60 + numbers % 100  # 235959 is 23:59:59
    if step < _PERIODS_S[0] and 0 <= known.min() <= known.max() < 1:
        return (numbers * dates.DAY_S).round(2)
    if not _PERIODS_S[0] <= step <= _PERIODS_S[1]:
        raise UnreadableFileError(
            f"{name} rises by {step:g} a row, which is unlikely to be seconds: "
            "put the unit in its name, as in time_ms or time_s"
        )
    return numbers
