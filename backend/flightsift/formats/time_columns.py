"""Find a table's time columns, and read each row's stamp from them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from flightsift.formats import dates, positions, zones
from flightsift.formats.cycles import period_of
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.mapping import SECONDS_PER, Timing
from flightsift.formats.numbers import without_codes
from flightsift.formats.table import Sheet
from flightsift.recording import Array

_NAME = re.compile(
    r"(?:t|utc|gmt|zulu|secs?|seconds|elapsed|zeit|temps|tiempo|secondspastmidnight|epoch"
    r"|(?:date|elapsed|utc|gmt|gps|flight|sample|log|local|lcl|session|relative|epoch|unix)?"
    r"time(?:stamp)?)"
    r"(?:utc|local|ofday)?(?P<unit>s|secs?|seconds|ms|msec|us|usec|ns|min|minutes|hhmmss)?"
)
_SPELLINGS = {"msec": "ms", "usec": "us", "minutes": "min", "hhmmss": ""}
_SPELLINGS |= dict.fromkeys(["sec", "secs", "seconds"], "s")
_DATE = re.compile(r"(?:utc|gmt|local|lcl|flight)?(?:date|datum|day)(?:utc|local)?(?:[dmy]{6,8})?")
_OFFSET = re.compile(r"utcofst|utcoffset|tz|timezone|tzoffset")
_PARTS = {
    part: re.compile(rf"(?:utc|gmt|zulu|gps|date|time)?(?:{part}|{short})s?(?:utc|gmt)?")
    for part, short in zip(
        ("year", "month", "day", "hour", "minute", "second"),
        ("yr", "mon?", "dd", "hr|hh", "min", "sec"),
        strict=True,
    )
}
# Seconds since 1970, from 2001 to 2100.
EPOCH_S = (1e9, 4.1e9)
_PERIODS_S = (1e-4, 15.0)
_LONGEST_STAMPED_PERIOD_S = 120
# A spreadsheet's day numbers, from 1982 to 2091.
_DAY_SERIALS = (30_000, 70_000)
_SEARCHED_COLUMNS = 40


@dataclass(frozen=True)
class Stamps:
    """Each row's seconds, whether they count from 1970, and the columns that they came from."""

    seconds: Array
    dated: bool
    columns: set[int]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower().replace("µ", "u"))


def _matching(sheet: Sheet, pattern: re.Pattern[str]) -> list[str]:
    """Without what it has in brackets. A time goes before a column of mere seconds."""
    keys = {name: _key(re.sub(r"[(\[].*", "", zones.ZONE.sub("utc", name))) for name in sheet.names}
    fitting = (name for name, key in keys.items() if pattern.fullmatch(key))
    return sorted(fitting, key=lambda name: "time" not in keys[name])


def _index(sheet: Sheet, name: str) -> int:
    folded = [each.casefold() for each in sheet.names]
    if name.casefold() not in folded:
        raise UnreadableFileError(f"it has no column {name}, which its mapping takes the time from")
    return folded.index(name.casefold())


def guess_timing(sheet: Sheet) -> Timing:
    """By name, or else a column that holds time stamps. One that never moves is the last choice."""
    date = next(iter(_matching(sheet, _DATE)), None)
    named = _matching(sheet, _NAME)
    column = next((name for name in _candidates(sheet) if _moves(sheet, name)), None)
    column = column or next(iter(named), None)
    in_parts = column and _index(sheet, column) in _parts(sheet).values()
    return Timing(column=column, date_column=None if column == date or in_parts else date)


def _candidates(sheet: Sheet) -> Iterator[str]:
    parts = _parts(sheet)
    yield from (
        name for name in _matching(sheet, _NAME) if _index(sheet, name) not in parts.values()
    )
    if parts:
        yield sheet.names[parts["second"]]
    for at, name in enumerate(sheet.names[:_SEARCHED_COLUMNS]):
        if name and not positions.is_named(name):
            numbers, words = sheet.table.numbers(at)
            if _is_text_of_stamps(sheet, at) if words else _is_epoch_or_serial(numbers):
                yield name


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
    """A spreadsheet can round a long stamp to one or two values."""
    at = _index(sheet, name)
    numbers, words = sheet.table.numbers(at)
    values = sheet.table.states(at)[0] if words else numbers
    changes = np.count_nonzero(np.diff(values[np.isfinite(values)]))
    return bool(changes >= min(5, max(len(values) // 2, 1)))


def read_stamps(sheet: Sheet, timing: Timing, notes: list[str]) -> Stamps:
    table, name = sheet.table, timing.column or ""
    used, day, zone = {at := _index(sheet, name)}, None, None
    if (parts := _parts(sheet)).get("second") == at:
        return _in_utc(_from_parts(sheet, parts), sheet, at, notes)
    numbers, not_numbers = table.numbers(at)
    if not_numbers > np.isfinite(numbers).sum():
        day, seconds, zone = dates.split_stamps(table.cells(at))
        if np.isfinite(seconds).sum() <= not_numbers / 2:
            example = table.cells(at).drop_null()[0].as_py()[:40]
            raise UnreadableFileError(
                f"{name} should be seconds, hh:mm:ss or a date with hh:mm:ss, not {example!r}"
            )
    else:
        numbers, unit = without_codes(numbers), timing.unit or sheet.units[at]
        known = numbers[np.isfinite(numbers)]
        if per_second := _per_second(known):
            seconds = numbers / per_second
            return Stamps(np.where(seconds > EPOCH_S[0], seconds, np.nan), True, used)
        stated = _stated_unit(name, unit)
        if stated in (None, "d") and _are_day_serials(known):
            seconds = ((numbers - dates.SPREADSHEET_1970) * dates.DAY_S).round(2)
            return _in_utc(
                Stamps(_without_summer_time(seconds, notes), True, used), sheet, at, notes
            )
        seconds = numbers * SECONDS_PER[stated] if stated else _as_seconds(numbers, name)
        if not np.nanmax(seconds, initial=0) <= dates.DAY_S:
            return Stamps(seconds, False, used)
    if timing.date_column and (day is None or day.null_count == len(day)):
        used.add(column := _index(sheet, timing.date_column))
        day, name = table.cells(column), timing.date_column
    if (offset := _matching(sheet, _OFFSET)) and (zone is None or zone.null_count == len(zone)):
        used.add(column := _index(sheet, offset[0]))
        zone = table.cells(column)
    days = np.full(table.rows, np.nan)
    if day is not None and day.null_count < len(day):
        days = dates.days(day, name, timing.day_first, notes)
    dated, known = bool(np.isfinite(days).any()), days[np.isfinite(days)]
    if dated and np.ptp(known):
        seconds = seconds + days * dates.DAY_S
    else:  # some exports give every row the date of the first, or only the first a date
        seconds = dates.past_midnights(seconds) + (known[0] * dates.DAY_S if dated else 0)
    if zone is not None and np.isfinite(offsets := dates.offsets(zone)).any():
        return Stamps(seconds - offsets, dated, used)
    seconds = _without_summer_time(seconds, notes) if day is not None else seconds
    stamps = Stamps(seconds, dated, used)
    return _in_utc(stamps if dated else _on_stated_day(stamps, sheet), sheet, at, notes)


def calendar_beside(sheet: Sheet, timing: Timing, notes: list[str]) -> Stamps | None:
    """Dated stamps in other columns than those of `timing`, which only counts seconds."""
    date = next(iter(_matching(sheet, _DATE)), None)
    for name in dict.fromkeys(_candidates(sheet)):
        if name != timing.column and _moves(sheet, name):
            other = Timing(column=name, date_column=None if name == date else date)
            own: list[str] = []
            try:
                stamps = read_stamps(
                    sheet, other.model_copy(update={"day_first": timing.day_first}), own
                )
            except UnreadableFileError:
                continue
            if stamps.dated or any(dates.AMBIGUOUS in note for note in own):
                notes += own
                return stamps if stamps.dated else None
    return None


def _on_stated_day(stamps: Stamps, sheet: Sheet) -> Stamps:
    """Times of day, on the day that puts the first nearest to the start that the file states."""
    known = stamps.seconds[np.isfinite(stamps.seconds)]
    if sheet.start is None or not len(known):
        return stamps
    days = round((sheet.start.timestamp() - known[0]) / dates.DAY_S)
    return replace(stamps, seconds=stamps.seconds + days * dates.DAY_S, dated=True)


def _in_utc(stamps: Stamps, sheet: Sheet, at: int, notes: list[str]) -> Stamps:
    """By the zone in the column's name or unit, as it stood at the first stamp."""
    known = stamps.seconds[np.isfinite(stamps.seconds)]
    if not stamps.dated or not len(known) or not 0 < known[0] < EPOCH_S[1]:
        return stamps
    name = sheet.names[at]
    if (zone := zones.zone_in(f"{name} ({sheet.units[at]})")) is None:
        notes.append(f"{name} states no time zone: it is taken as UTC")
        return stamps
    local = datetime.fromtimestamp(known[0], UTC).replace(tzinfo=zone)
    if ahead_s := known[0] - local.timestamp():
        notes.append(f"the time zone of {name} is taken as UTC{local:%z}")
    return replace(stamps, seconds=stamps.seconds - round(ahead_s))


def _parts(sheet: Sheet) -> dict[str, int]:
    """The columns of a clock that is written as hour, minute and second, and maybe a date."""
    found = {part: _matching(sheet, pattern) for part, pattern in _PARTS.items()}
    if not (found["hour"] and found["minute"] and found["second"]):
        return {}
    return {part: _index(sheet, names[0]) for part, names in found.items() if names}


def _from_parts(sheet: Sheet, parts: dict[str, int]) -> Stamps:
    given = pd.DataFrame({part: sheet.table.numbers(at)[0] for part, at in parts.items()})
    held = given.ffill().bfill()
    seconds = (held.hour * 3600 + held.minute * 60 + given.second).to_numpy()
    if len(parts) == len(_PARTS):
        held["year"] += 2000 * (held.year < 100)
        date = held[["year", "month", "day"]].where(held.year.between(1971, 2099)).clip(0, 9999)
        midnights = pd.to_datetime(date, errors="coerce") - pd.Timestamp(0)
        if midnights.notna().mean() > 0.5:
            return Stamps(
                seconds + midnights.dt.total_seconds().to_numpy(), True, {*parts.values()}
            )
    used = {parts[part] for part in ("hour", "minute", "second")}
    return Stamps(dates.past_midnights(seconds), False, used)


def _without_summer_time(seconds: Array, notes: list[str]) -> Array:
    """A jump of just one hour, on the hour, is the clock being changed."""
    rows = np.flatnonzero(np.isfinite(seconds))
    steps, seconds = np.diff(seconds[rows]), seconds.copy()
    slack = 2 * np.median(steps[steps > 0]) if (steps > 0).any() else 0
    changes = (np.abs(np.abs(steps) - 3600) <= slack) & (seconds[rows[1:]] % 3600 <= slack)
    for step in np.flatnonzero(changes)[:10] if slack < 60 else ():
        seconds[rows[step + 1] :] -= np.copysign(3600, steps[step])
        notes.append(f"the clock was set by an hour at data row {rows[step + 1] + 1:,}")
    return seconds


def _per_second(known: Array) -> float | None:
    """For numbers that count from 1970, how many make a second."""
    for per_second in (1.0, 1e3, 1e6, 1e9) if len(known) > 1 else ():
        in_range = EPOCH_S[0] < np.median(known) / per_second < EPOCH_S[1]
        if in_range and period_of(known) / per_second < _LONGEST_STAMPED_PERIOD_S:
            return per_second
    return None


def _are_day_serials(known: Array) -> bool:
    """Seconds past midnight are as large, but as days they would be minutes apart."""
    if len(known) < 2 or not _DAY_SERIALS[0] < np.median(known) < _DAY_SERIALS[1]:
        return False
    period = period_of(known)
    return period * dates.DAY_S < _LONGEST_STAMPED_PERIOD_S / 2 and period * len(known) < 2


def _stated_unit(name: str, unit: str) -> str | None:
    named = _NAME.fullmatch(_key(name))
    spellings = (_key(unit), (named and named["unit"]) or "")
    return next((u for s in spellings if (u := _SPELLINGS.get(s, s)) in SECONDS_PER), None)


def _as_seconds(numbers: Array, name: str) -> Array:
    """Numbers of no stated unit: seconds, hhmmss, or a spreadsheet's fractions of a day."""
    known = numbers[np.isfinite(numbers)]
    if len(known) < 2:
        return numbers
    steps, step = (
        np.abs(np.diff(known)),
        period_of(known if known.max() > dates.DAY_S else dates.past_midnights(known)),
    )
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
