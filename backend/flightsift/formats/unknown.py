"""A parsed file whose column names still need interpreting, by a mapping, a maker or a guess."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from flightsift.formats import (
    aircraft,
    guessing,
    inference,
    makers,
    mapping,
    plain_table,
    positions,
    speeds,
)
from flightsift.formats.errors import UnreadableFileError
from flightsift.formats.mapping import Answers, Mapping, Timing
from flightsift.formats.table import Sheet
from flightsift.formats.time_columns import guess_timing
from flightsift.recording import Array, Recording, plausibility


def _three_examples(values: Any) -> list[Any]:
    return [values[len(values) * third // 3] for third in range(3 if len(values) else 0)]


def _numbers(values: Array) -> str:
    return ", ".join(f"{value:.6g}" for value in _three_examples(values[np.isfinite(values)]))


@dataclass(frozen=True)
class Unknown:
    """A parsed file whose column names are not yet interpreted.

    `content` is a table that has no clock yet, or parameters that came with their times.
    """

    content: Sheet | Recording

    @property
    def names(self) -> list[str]:
        if isinstance(self.content, Sheet):
            return [name for name in self.content.names if name]
        return [p.source for p in self.content.parameters]

    @property
    def signature(self) -> str:
        return mapping.signature(self.names)

    @property
    def aircraft_type(self) -> str | None:
        return aircraft.stated_type(self.content) if isinstance(self.content, Sheet) else None

    @cached_property
    def maker(self) -> makers.Maker | None:
        if not isinstance(sheet := self.content, Sheet):
            return makers.recognise([], file_format=sheet.format)
        first_line = "".join(sheet.titles[0][:1]) if sheet.titles else ""
        return makers.recognise(sheet.names, first_line, sheet.format)

    def columns(self) -> list[tuple[str, str | None, str]]:
        """Return each column's name, its stated unit, and some of its values as text."""
        if not isinstance(sheet := self.content, Sheet):
            return [(p.source, p.unit, _numbers(p.values)) for p in sheet.parameters]
        found: dict[str, tuple[str | None, str]] = {}
        for at, (name, unit) in enumerate(zip(sheet.names, sheet.units, strict=True)):
            if name and name not in found:
                cells = sheet.table.cells(at).drop_null()
                examples = ", ".join(str(cell)[:24] for cell in _three_examples(cells))
                found[name] = unit or plain_table.unit_in_name(name), examples
                for half, degrees in positions.pairs(name, cells).items():
                    found[half] = "deg", _numbers(degrees)
        return [(name, *about) for name, about in found.items()]

    def plain(self, timing: Timing, mapped: Collection[str] | None = ()) -> Recording:
        """Return the content as a recording with no catalogue names.

        For `mapped`, see `plain_table.read`.
        """
        content = self.content
        return plain_table.read(content, timing, mapped) if isinstance(content, Sheet) else content

    def timing(self) -> Timing:
        """Return the likeliest time settings: the maker's, or else a guess from the columns."""
        if not isinstance(self.content, Sheet):
            return Timing()
        guessed = (self.maker and self.maker.timing(self.names)) or guess_timing(self.content)
        return guessed.model_copy(update={"zone": self.maker and self.maker.time.get("zone")})

    def _understand(self, plain: Recording, answers: Answers) -> inference.Understood:
        if self.maker:
            return self.maker.understand(plain, answers)
        aliases = self.content.aliases if isinstance(self.content, Sheet) else None
        return inference.understand(plain, answers, aliases)

    def guess(self, answers: Answers | None = None) -> Mapping:
        """Return a best-guess mapping of the columns, for an officer to correct.

        A column whose unit is being asked about is left out, so that saving the mapping guesses no
        unit.
        """
        answers = answers or Answers()
        guessed = self.timing().answered(answers)
        for timing in (guessed, Timing(rate_hz=10_000)):
            with suppress(UnreadableFileError):
                plain = self.plain(timing)
                found = self._understand(plain, answers)
                taken = {meaning.name for meaning in found.columns.values()}
                settled = {*found.columns, *found.refused}
                left = [p for p in plain.parameters if p.source not in settled]
                likely = {} if self.maker else guessing.guess(left, taken=taken)
                return Mapping(time=guessed, columns=likely | found.columns)
        return Mapping(time=guessed)

    def read(self, given: Mapping | None, answers: Answers) -> Recording:
        """Return the content as a recording, with columns named by the `given` mapping.

        With no mapping, use the maker's names, or else guessed names if they are enough to find a
        flight.
        """
        if given is None:
            plain = self.plain(self.timing().answered(answers))
            found = self._understand(plain, answers)
            columns, notes = found.columns, found.notes
            plain = replace(plain, questions=[*plain.questions, *found.questions])
            if self.maker:
                plain = replace(plain, format=self.content.format or self.maker.name)
            elif guessing.shows_a_flight(columns):
                notes.insert(0, f"parameters guessed from their names and units: {len(columns)}")
            else:
                return plain
            plain = replace(plain, notes=[*plain.notes, *notes])
        else:
            mapped, columns = {source.casefold() for source in given.columns}, given.columns
            plain = self.plain(given.time.answered(answers), mapped)
        named = self.maker.without_its_codes(plain, columns) if self.maker else plain
        recording = mapping.apply(named, columns)
        if self.maker and given is None:
            speeds.check_assumed(recording, found.assumed, answers)
        recording.notes += plausibility.doubts(recording)
        return recording
