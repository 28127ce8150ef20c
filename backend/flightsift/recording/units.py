"""The units that recorders write, and their conversion to the catalogue's. See units.toml."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

import numpy as np

from flightsift.recording.model import Array

FEET_PER_METRE = 1 / 0.3048
METRES_PER_NM = 1852.0
KNOTS_PER_METRE_PER_S = 3600 / METRES_PER_NM
FEET_PER_MIN_PER_KT = 101.3
FEET_PER_S_PER_KT = FEET_PER_MIN_PER_KT / 60
KNOTS_PER_S_PER_G = 19.06

# standard unit -> spelling -> factor
_FACTORS: dict[str, dict[str, float]] = {
    standard: {spelling: factor for factor, *spellings in others for spelling in spellings}
    for standard, others in tomllib.loads(
        (files(__package__) / "units.toml").read_text("utf-8")
    ).items()
}
_OFFSETS = {("degC", "k"): -273.15, ("g", "gfrom0"): 1.0}
_SYMBOLS = {"deg": "°", "degC": "°C"}


@lru_cache(maxsize=1024)
def _spelling(unit: str) -> str:
    # A DOS code page's degree sign reads as ø in a Windows one.
    return re.sub(r'[\s_"]', "", re.sub("[°ºø]", "deg", unit.lower()))


def convert(values: Array, recorded: str, standard: str) -> Array | None:
    """Convert values from the recorded unit to the standard unit, or return None if impossible."""
    spelling = _spelling(recorded)
    if spelling == _spelling(standard):
        return values
    if standard == "degC" and spelling in ("degf", "f"):
        return (values - 32) / 1.8
    if (standard, spelling) in _OFFSETS:
        return values + _OFFSETS[standard, spelling]
    factor = _FACTORS.get(standard, {}).get(spelling)
    return None if factor is None else values * factor


def fits(recorded: str | None, standard: str | None) -> bool:
    """Whether both units are given, and the recorded unit converts to the standard unit."""
    return bool(recorded and standard and convert(np.zeros(1), recorded, standard) is not None)


def choices(standard: str) -> list[str]:
    """Return the units that convert to a standard unit, each in one spelling."""
    by_factor = {1.0: standard}
    for spelling, factor in _FACTORS.get(standard, {}).items():
        by_factor.setdefault(factor, spelling)
    return [*by_factor.values(), *{"degC": ["degF", "K"], "g": ["g from 0"]}.get(standard, [])]


def is_unit(word: str) -> bool:
    """Whether a word is a known spelling of any unit."""
    spelling = _spelling(word)
    return spelling == "degf" or any(
        spelling == _spelling(standard) or spelling in others
        for standard, others in _FACTORS.items()
    )


def symbol(unit: str | None) -> str:
    """Return a unit as it is printed, such as ° for deg."""
    return _SYMBOLS.get(unit or "", unit or "")


def size(unit: str, standard: str) -> float:
    """Return the factor that converts `unit` to `standard`. The two must measure the same thing."""
    return _FACTORS[standard].get(_spelling(unit), 1.0)


def standards_of(unit: str) -> list[str]:
    """Return the standard units that a unit can be converted to."""
    return [standard for standard in _FACTORS if fits(unit, standard)]
