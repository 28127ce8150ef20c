"""Recognise an avionics maker's table by its column names, and map them. See makers.toml."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from itertools import product

import numpy as np

from flightsift.formats import inference
from flightsift.formats.inference import Understood
from flightsift.formats.mapping import Answers, Meaning, Timing
from flightsift.formats.text import name_key
from flightsift.recording import Parameter, Recording, units
from flightsift.recording.catalogue import CATALOGUE, CYLINDERS, ENGINES

_EITHER_SCALE = "degF or degC"
# An exhaust is hotter than this in °F in any flight, and never so hot in °C.
_HOTTEST_DEGC = 1000
_SIDES = {"": 1, "L": 1, "R": 2}


def _key(name: str) -> str:
    """Return a column name's key without any unit in brackets. A side or engine number stays."""
    return re.sub(r"[(\[](?![a-flrn\d][)\]]).*", "", name_key(name))


@dataclass(frozen=True)
class Maker:
    """An entry of makers.toml. `formats` are the non-table formats that use the maker's names."""

    name: str
    columns: dict[str, list[str]]
    needs: Sequence[Sequence[str]] = ()
    title: str | None = None
    formats: Sequence[str] = ()
    time: dict[str, str] = field(default_factory=dict)
    minus_one_is_missing: Sequence[str] = ()
    zero_altitude_is_ground: bool = False
    left_out: str | None = None
    guesses: bool = True

    def timing(self, names: Sequence[str]) -> Timing | None:
        """Return the maker's time settings, or None if its time column is not among `names`."""
        wanted = _key(self.time.get("column", "?"))
        column = next((name for name in names if _key(name) == wanted), None)
        return Timing.model_validate(self.time | {"column": column}) if column else None

    def understand(self, plain: Recording, answers: Answers) -> Understood:
        """Map the columns that the maker's entry lists, and guess the others as in any table."""
        left_out = re.compile(self.left_out or "$^", re.IGNORECASE)
        kept = [p for p in plain.parameters if not left_out.search(p.source)]
        plain = replace(plain, parameters=kept)
        own = self._listed(plain)
        if not self.guesses:
            return own
        found = inference.understand(plain, answers, None, own.columns)
        return replace(found, notes=own.notes + found.notes, assumed=own.assumed)

    def _listed(self, plain: Recording) -> Understood:
        columns = {_key(p.source): p for p in reversed(plain.parameters) if p.valid.any()}
        found: dict[str, tuple[Parameter, str | None]] = {}
        for key, name, usual in self._names():
            if key in columns and not (columns[key].states and usual):
                found.setdefault(name, (columns[key], usual))
        exhausts = (np.nanpercentile(p.values, 98) for n, (p, _) in found.items() if "egt_" in n)
        scale = "degC" if 0 < max(exhausts, default=0) < _HOTTEST_DEGC else "degF"
        sure, doubtful = {}, {}
        for name, (p, usual) in found.items():
            if units.fits(p.unit, CATALOGUE[name].unit):
                sure[p.source] = Meaning(name=name, unit=p.unit)
            elif not (p.unit and units.is_unit(p.unit)):
                unit = scale if usual == _EITHER_SCALE else usual
                doubtful[p.source] = Meaning(name=name, unit=unit)
        return inference.check_usual(plain, sure, doubtful)

    def _names(self) -> Iterator[tuple[str, str, str | None]]:
        for pattern, (name, *unit) in self.columns.items():
            engines = _SIDES.items() if "{side}" in pattern else [("", e) for e in ENGINES]
            for (side, e), c in product(engines, CYLINDERS if "{c}" in name else [0]):
                key = _key(pattern.format(side=side, e=e, c=c))
                yield key, name.format(e=e, c=c), unit[0] if unit else None

    def without_its_codes(self, plain: Recording, columns: dict[str, Meaning]) -> Recording:
        """Mask the values that this maker writes for "no data".

        Where an altitude of zero means "on the ground", also derive an `on_ground` switch.
        """
        parameters = []
        for p in plain.parameters:
            name = columns[p.source].name if p.source in columns else ""
            if name in self.minus_one_is_missing:
                p = p.masked(p.values == -1)
            elif self.zero_altitude_is_ground and name.startswith("altitude_"):
                down = np.where(p.valid, p.values == 0, np.nan)
                if not any(meaning.name == "on_ground" for meaning in columns.values()):
                    parameters.append(
                        Parameter(f"{p.source} is 0", "on_ground", None, p.rate_hz, p.times, down)
                    )
                p = p.masked(down == 1)
            parameters.append(p)
        return replace(plain, parameters=parameters)


@cache
def makers() -> list[Maker]:
    """Return every entry of makers.toml."""
    entries = tomllib.loads((files(__package__) / "makers.toml").read_text(encoding="utf-8"))
    return [Maker(name, **entry) for name, entry in entries.items()]


def recognise(
    names: Sequence[str], first_line: str = "", file_format: str | None = None
) -> Maker | None:
    """Return the maker that fits a file's format, title line or column names, or None."""
    keys = set(map(_key, names))
    for maker in makers():
        titled = maker.title and name_key(maker.title) in name_key(first_line)
        named = any(keys >= set(map(_key, needed)) for needed in maker.needs)
        if file_format in (maker.name, *maker.formats) if file_format else titled or named:
            return maker
    return None
