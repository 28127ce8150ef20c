"""Read the areas of an OpenAir file. aerofiles parses the lines, and this module builds the areas.

An area with a line that could change its shape or its levels, and cannot be read, is left out.
"""

import re
from collections.abc import Iterator
from typing import Any

from aerofiles.openair.patterns import LOCATION_FORMAT_1, LOCATION_FORMAT_2
from aerofiles.openair.reader import LowLevelReader

from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.records.rows import Place, Records
from flightsift.formats.text import Text
from flightsift.world import arcs
from flightsift.world.airspace import Area, Kind, checked_area
from flightsift.world.arcs import Position
from flightsift.world.levels import read_level

MAX_BYTES = 20 * 1024**2
MAX_AREAS = 30_000
MAX_CORNERS = 1_500_000
_LONGEST_NAME = 200
_MOST_NOTES = 50

_KINDS = {
    "P": Kind.PROHIBITED,
    "R": Kind.RESTRICTED,
    **dict.fromkeys(["Q", "DANGER"], Kind.DANGER),
    **dict.fromkeys([*"ABCDE", "CTR", "CTA", "TMA", "AWY"], Kind.CONTROLLED),
    **{kind.upper(): kind for kind in (Kind.PROHIBITED, Kind.RESTRICTED)},
}
_ONCE = {"AN": "name", "AL": "floor", "AH": "ceiling"}
_READ = {"AC", "AY", "AA", "V", "DP", "DA", "DB", "DC", *_ONCE}
# Labels, colours, radio frequencies and the like.
_PASSED_OVER = {"AT", "AF", "AG", "AI", "AX", "SP", "SB"}
_POSITION = re.compile(f"{LOCATION_FORMAT_1.pattern}|{LOCATION_FORMAT_2.pattern}")
_OVER_SIXTY = re.compile(r":0*(6[1-9]|[7-9]\d|[1-9]\d\d)")

# A line's number, its type and the rest of it.
_Line = tuple[int, str, str]


def read_openair(data: bytes) -> Records[Area]:
    """Return the areas of an OpenAir file, and the place and cause of each that was left out."""
    if len(data) > MAX_BYTES:
        raise UnreadableFileError(f"larger than the limit of {MAX_BYTES // 1024**2} MB")
    records = list(_records(Text(data).lines))
    if not any(lines[0][1] == "AC" for lines in records):
        raise UnreadableFileError("it holds no OpenAir area, which begins with a line like AC P")
    if len(records) > MAX_AREAS:
        raise UnreadableFileError(f"more than the limit of {MAX_AREAS:,} areas")
    found, room = Records[Area](), MAX_CORNERS
    for lines in records:
        draft = _Draft(lines, room)
        try:
            found.items.append((Place.of("line", lines[0][0]), draft.area()))
            found.notes += draft.notes[: _MOST_NOTES - len(found.notes)]
        except _BadAreaError as error:
            found.problems.append((Place.of("line", draft.number), str(error)))
        room -= len(draft.corners)
    return found


def _records(lines: list[str]) -> Iterator[list[_Line]]:
    """Yield the lines of each area, and any before the first. Drawings of terrain are skipped."""
    record, is_drawing = list[_Line](), False
    for number, line in enumerate(lines, start=1):
        words = line.partition("*")[0].split()
        if not words or words[0].startswith("#"):
            continue
        if (kind := words[0].upper()) in ("AC", "TO", "TC"):
            yield from filter(None, [record])
            record, is_drawing = [], kind != "AC"
        if not (is_drawing or kind in _PASSED_OVER):
            record.append((number, kind, " ".join(words[1:])))
    yield from filter(None, [record])


class _BadAreaError(ValueError):
    """One area cannot be read. The message names it, and gives the cause."""


class _Draft:
    """An area whose lines are being read. `number` is that of the line in hand."""

    def __init__(self, lines: list[_Line], most_corners: int) -> None:
        self.lines, self.number, self.most_corners = lines, lines[0][0], most_corners
        self.texts = {kind: value for _, kind, value in reversed(lines)}
        self.name = self.texts.get("AN", "")[:_LONGEST_NAME] or f"Area at line {self.number}"
        self.corners, self.notes = list[Position](), list[str]()
        self.centre: Position | None = None
        self.clockwise, self.is_circle, self.seen = True, False, set[str]()

    def area(self) -> Area:
        if self.lines[0][1] != "AC":
            raise _BadAreaError("it belongs to no area, since no AC line comes before it")
        try:
            for number, kind, value in self.lines:
                self.number = number
                self._take(kind, value)
            self.number = self.lines[0][0]
            if lacking := [_ONCE[each] for each in ("AL", "AH") if each not in self.texts]:
                raise ValueError(f"it has no {' or '.join(lacking)}")
            floor, ceiling = (read_level(self.texts[each]) for each in ("AL", "AH"))
            sort = self._kind()
            watched = sort is Kind.PROHIBITED
            return checked_area(self.name, sort, floor, ceiling, self.corners, watched)
        except UnreadableFileError:
            raise
        except ValueError as error:
            raise _BadAreaError(f"{self.name}: {error}") from None

    def _kind(self) -> Kind:
        """The type in AY goes before the class in AC. What is prohibited only at the times in AA
        counts as restricted.
        """
        given = (self.texts.get(each, "").upper() for each in ("AY", "AC"))
        kind = next((_KINDS[each] for each in given if each in _KINDS), Kind.OTHER)
        return Kind.RESTRICTED if kind is Kind.PROHIBITED and "AA" in self.texts else kind

    def _take(self, kind: str, value: str) -> None:
        if kind in _ONCE:
            if kind in self.seen:
                raise ValueError(f"it has a second {_ONCE[kind]}: is an AC line missing?")
            self.seen.add(kind)
            if kind != "AN":
                read_level(value)
        elif kind == "DY":
            raise ValueError("an airway that is given by its centre line is not read")
        elif kind not in _READ:
            self._take_unknown(kind, value)
        elif kind[0] != "A":
            self._draw(_parsed(kind, value))

    def _take_unknown(self, kind: str, value: str) -> None:
        """Take a misspelt corner, and pass over a line that can be no part of the boundary."""
        where = f"Line {self.number}: {self.name}: “{kind[:20]}” is no OpenAir keyword"
        if kind.isalpha() and _POSITION.fullmatch(value):
            self._draw(_parsed("DP", value))
            self.notes.append(f"{where}. Its position was read as a corner.")
        elif kind[0] in "DV" or re.search(r"\d:\d", kind + value):
            raise ValueError(f"“{kind[:20]}” is no OpenAir keyword")
        else:
            self.notes.append(f"{where}, and was passed over.")

    def _draw(self, line: dict[str, Any]) -> None:
        if line["type"] == "V":
            if line["name"] == "X":
                self.centre = tuple(line["value"])
            elif line["name"] == "D":
                self.clockwise = line["value"]
            return
        if self.is_circle or (line["type"] == "DC" and self.corners):
            raise ValueError("it has both a circle and another boundary")
        self.is_circle = line["type"] == "DC"
        self.corners += self._corners_of(line)
        if len(self.corners) > self.most_corners:
            raise UnreadableFileError(f"more than the limit of {MAX_CORNERS:,} corners")

    def _corners_of(self, line: dict[str, Any]) -> list[Position]:
        if line["type"] == "DP":
            return [tuple(line["value"])]
        if self.centre is None:
            raise ValueError("an arc or a circle needs a centre, in a line V X= before it")
        if line["type"] == "DC":
            return arcs.circle(self.centre, line["value"])
        if line["type"] == "DA":
            return arcs.arc(self.centre, line["radius"], line["start"], line["end"], self.clockwise)
        return arcs.arc_between(self.centre, line["start"], line["end"], self.clockwise)


def _parsed(kind: str, value: str) -> dict[str, Any]:
    """Parse one line of a boundary. aerofiles alone would take 75 minutes, or half of a line."""
    try:
        line = LowLevelReader(None).parse_line(f"{kind} {value.upper()}")
        positions = len(_POSITION.findall(value.upper()))
        if _OVER_SIXTY.search(value) or positions > 1 + (kind == "DB"):
            raise ValueError
    except (ValueError, TypeError, AttributeError):
        raise ValueError(f"“{kind} {value[:60]}” cannot be read") from None
    return line
