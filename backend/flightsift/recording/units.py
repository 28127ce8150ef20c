"""The units that recorders write, and their conversion to the catalogue's."""

import re

from flightsift.recording.model import Array

FEET_PER_METRE = 1 / 0.3048
METRES_PER_NM = 1852.0
KNOTS_PER_METRE_PER_S = 3600 / METRES_PER_NM

# standard unit -> spelling -> factor
_FACTORS: dict[str, dict[str, float]] = {
    "ft": {
        **dict.fromkeys(["feet", "ftbaro", "ftmsl", "ftwgs", "ftagl"], 1),
        **dict.fromkeys(["m", "mt", "metres", "meters", "mmsl", "mwgs"], FEET_PER_METRE),
    },
    "kt": {
        **dict.fromkeys(["kts", "knots"], 1),
        **dict.fromkeys(["km/h", "kph"], 1000 / METRES_PER_NM),
        **dict.fromkeys(["m/s", "m/sec"], KNOTS_PER_METRE_PER_S),
        "mph": 1609.344 / METRES_PER_NM,
    },
    "ft/min": {"fpm": 1, "m/s": 60 * FEET_PER_METRE, "m/sec": 60 * FEET_PER_METRE},
    "deg": {"degrees": 1, "rad": 57.29577951308232},
    "degC": {"c": 1},
    "inHg": {
        **dict.fromkeys(["inch", "hg", "inchhg", "in"], 1),
        **dict.fromkeys(["hpa", "mb", "mbar"], 1 / 33.8639),
    },
    "psi": {"bar": 14.503774, "kpa": 0.14503774},
    "gal": {"gals": 1, "l": 1 / 3.785411784, "liters": 1 / 3.785411784},
    "gal/h": {"gph": 1, "gal/hour": 1, "lph": 1 / 3.785411784, "l/h": 1 / 3.785411784},
    "lb": {"lbs": 1, "kg": 1 / 0.45359237},
    "lb/h": {"lbs/hr": 1, "pph": 1, "kg/h": 1 / 0.45359237},
    "%": {"%rpm": 1},
    "V": {"volts": 1},
    "A": {"amps": 1},
    "in/s": {"in/sec": 1},
    "full scale": {"fsd": 1},
    "nm": {"km": 1000 / METRES_PER_NM},
}
_SYMBOLS = {"deg": "°", "degC": "°C"}


def _spelling(unit: str) -> str:
    return re.sub(r"[\s_]", "", unit.lower().replace("°", "deg"))


def convert(values: Array, recorded: str, standard: str) -> Array | None:
    """The values in the standard unit, or None if the recorded unit is not one of its kind."""
    spelling = _spelling(recorded)
    if spelling == _spelling(standard):
        return values
    if standard == "degC" and spelling in ("degf", "f"):
        return (values - 32) / 1.8
    factor = _FACTORS.get(standard, {}).get(spelling)
    return None if factor is None else values * factor


def symbol(unit: str | None) -> str:
    """A unit as it is printed."""
    return _SYMBOLS.get(unit or "", unit or "")
