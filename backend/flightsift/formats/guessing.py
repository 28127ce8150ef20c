"""Guess catalogue names from the words in column names. The words are in names.toml."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from flightsift.formats.mapping import Meaning
from flightsift.formats.vocabulary import NAMES, words_of
from flightsift.recording import Parameter, units
from flightsift.recording.catalogue import CATALOGUE, System

_QUANTITIES: dict[str, list[str]] = NAMES["quantities"]
_SWITCHES: dict[str, list[str]] = NAMES["switches"]
_VAGUE = {word: name for name, words in NAMES["vague"].items() for word in words.split()}
_OTHER, _NO_SWITCH = (set(NAMES[key].split()) for key in ("other", "no_switch"))
ALTITUDES = ("altitude_msl", "altitude_gps", "altitude_baro", "altitude_pressure")
SPEEDS = ("airspeed", "true_airspeed", "ground_speed")


def _engine_and_cylinder(words: Sequence[str], cylinders: bool) -> tuple[str, str]:
    numbers = [word.lstrip("0") for word in words if word.isdigit()]
    told = [after for word, after in pairwise(words) if word == "engine" and after.isdigit()]
    side = "2" if "right" in words else "1"
    if cylinders and len(numbers) > len(told):
        return [*told, side][0], numbers[-1]
    return [*told, *numbers, side][0], "1"


def _fitting(rules: dict[str, list[str]], words: Sequence[str]) -> list[str]:
    """Return the name of the first rule that the words meet, and of any identical rules."""

    def meets(way: str) -> bool:
        """Whether the words include one alternative from each group of a rule's pattern."""
        return all(set(group.split("|")) & set(words) for group in way.split())

    first = next((ways for ways in rules.values() if any(map(meets, ways))), None)
    return [name for name, ways in rules.items() if ways == first]


def is_switch(name: str) -> bool:
    """Whether a catalogue name is that of a switch that is normally off."""
    return re.sub(r"\d$", "{e}", name) in _SWITCHES


@lru_cache(maxsize=4096)
def _candidates(source: str, piston: bool = False) -> list[str]:
    """Return the catalogue names that a column name may mean.

    On a `piston` engine, EGT 2 is the second cylinder's.
    """
    words = words_of(source)
    if source.lower() in CATALOGUE.keys() - {"height"}:
        return [source.lower()]
    if source.startswith(("Latitude in ", "Longitude in ")):  # the halves of one cell
        return [words[0]]
    if words == ("ra",):
        return ["radio_height"]
    if switches := _fitting(_SWITCHES, words):
        # A switch's own words, as in "speed brake" and "take off", must not rule the switch out.
        rest = re.sub("speed brake|take off", "", " ".join(words)).split()
        name = switches[0].format(e=_engine_and_cylinder(words, False)[0])
        return [name] if name in CATALOGUE and _NO_SWITCH.isdisjoint(rest) else []
    if not _OTHER.isdisjoint(words):
        return []
    fitting = _fitting(_QUANTITIES, words)
    fitting = ["egt_{e}_{c}"] if piston and fitting == ["egt_{e}"] else fitting
    if not fitting:
        return [_VAGUE[name]] if (name := _bare_name(source)) in _VAGUE else []
    engine, cylinder = _engine_and_cylinder(words, "{c}" in fitting[0])
    return [full for name in fitting if (full := name.format(e=engine, c=cylinder)) in CATALOGUE]


def _bare_name(source: str) -> str:
    return " ".join(word for word in words_of(source) if not units.is_unit(word))


def is_vague(source: str) -> bool:
    """Whether a column name, such as `speed`, could come from any machine."""
    return _bare_name(source) in _VAGUE


def is_one_of_a_kind(source: str) -> bool | None:
    """Whether an aircraft has only one of what a column measures, or None if unknown.

    The answer is False for what each engine, gear or control surface has.
    """
    if not (names := _candidates(source)):
        return None
    per_item = names[0].startswith(tuple(NAMES["one_per_item"].split())) or is_switch(names[0])
    return CATALOGUE[names[0]].system is not System.ENGINE and not per_item


def _may_have(p: Parameter, name: str) -> bool:
    """Whether a column may be the named quantity although its unit is missing or does not fit.

    Brackets can hold a remark, and a switch's unit is often its word for on. A vertical speed's
    unit is often given as feet, and the altitude tests it.
    """
    if CATALOGUE[name].unit is None:
        return not units.is_unit(p.unit or "")
    in_name = p.unit and p.unit in unicodedata.normalize("NFKC", p.source)
    remark = in_name and not units.is_unit(p.unit or "")
    cut_short = name == "vertical_speed" and units.fits(p.unit, "ft")
    return not p.states and bool(not p.unit or remark or cut_short)


def guess(
    parameters: Sequence[Parameter],
    aliases: dict[str, str] | None = None,
    taken: Collection[str | None] = (),
) -> dict[str, Meaning]:
    """Guess each column's catalogue name and unit from its name, leaving out names `taken`.

    The unit is the stated unit if that fits, and else the standard unit. A column's alias is tried
    if its name says nothing. Of several columns for one name, a column with a unit wins, then a
    switch that was ever on, then the plainest name.
    """
    found: dict[str, tuple[tuple[bool, bool, int], str, Meaning]] = {}
    piston = any("cht" in words_of(p.source) for p in parameters) or "cht_1_1" in taken
    for p in parameters:
        names = _candidates(p.source, piston)
        if not names and aliases and _OTHER.isdisjoint(words_of(p.source)):
            names = _candidates(aliases.get(p.source, ""), piston)
        for name in names if names and p.has_samples else ():
            standard, words = CATALOGUE[name].unit, words_of(p.source)
            fits = units.fits(p.unit, standard) and not p.states
            if fits or _may_have(p, name):
                idle = is_switch(name) and not np.ptp(p.values[p.valid])
                lesser = "nose" in words or "n" in words or is_vague(p.source)
                rank = not fits, idle, sum(not word.isdigit() for word in words) + 9 * lesser
                if name not in taken and (name not in found or rank < found[name][0]):
                    meaning = Meaning(name=name, unit=p.unit if fits else standard)
                    found[name] = rank, p.source, meaning
                break
    return {source: meaning for _, source, meaning in found.values()}


def shows_a_flight(columns: dict[str, Meaning], both: bool = True) -> bool:
    """Whether the mapped columns are enough to find a flight.

    That takes a speed, a weight-on-wheels switch, or a position with an altitude. Without `both`,
    an altitude or a position alone will do.
    """
    names = {meaning.name for source, meaning in columns.items() if both or not is_vague(source)}
    placed = [names & {*ALTITUDES}, names >= {"latitude", "longitude"}]
    return bool(names & {*SPEEDS, "on_ground"}) or (all if both else any)(placed)
