"""The floor or ceiling of an area, and how charts and OpenAir files write it."""

import re
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from flightsift.recording.units import FEET_PER_METRE


class Datum(StrEnum):
    """What a level is measured from."""

    SEA = "AMSL"
    GROUND = "AGL"
    STANDARD_PRESSURE = "FL"


_DATUMS = {
    **dict.fromkeys(["", "MSL", "AMSL", "ASL", "ALT", "QNH"], Datum.SEA),
    **dict.fromkeys(["AGL", "GND", "AGND", "SFC", "ASFC"], Datum.GROUND),
    "STD": Datum.STANDARD_PRESSURE,
}
_FLIGHT_LEVEL = re.compile(r"FL ?([0-9]{1,3})")
_MEASURED = re.compile(
    r"(?P<number>-?(?:[0-9]{1,3},[0-9]{3}|[0-9]{1,6})(?:\.[0-9]{1,2})?) ?"
    rf"(?P<unit>FT|FEET|F|M|) ?(?P<datum>{'|'.join(_DATUMS)})"
)


@dataclass(frozen=True)
class Level:
    """A floor or a ceiling. The ground is at minus infinity, since nothing flies below it."""

    feet: float
    datum: Datum = Datum.SEA

    def __str__(self) -> str:
        if abs(self.feet) == inf:
            return "UNL" if self.feet > 0 else "GND"
        if self.datum is not Datum.STANDARD_PRESSURE:
            return f"{self.feet:,.0f} ft {self.datum}"
        hundreds, rest = divmod(self.feet, 100)
        return f"{self.feet:,.0f} ft STD" if rest or hundreds < 0 else f"FL{hundreds:03.0f}"


GROUND, UNLIMITED = Level(-inf), Level(inf)


def read_level(text: str) -> Level:
    """Read a level such as GND, 1500 ft AGL, 900 m AMSL, FL65 or UNL, or raise ValueError.

    A bare number is feet above sea level.
    """
    written = " ".join(text.upper().split())
    if written in ("GND", "SFC", "GROUND", "SURFACE"):
        return GROUND
    if written in ("UNL", "UNLIM", "UNLTD", "UNLIMITED"):
        return UNLIMITED
    if found := _FLIGHT_LEVEL.fullmatch(written):
        return Level(100 * int(found[1]), Datum.STANDARD_PRESSURE) if int(found[1]) else GROUND
    if found := _MEASURED.fullmatch(written):
        number = float(found["number"].replace(",", ""))
        feet = round(number * (FEET_PER_METRE if found["unit"] == "M" else 1))
        return Level(feet, _DATUMS[found["datum"]]) if feet else GROUND
    raise ValueError(f"“{text[:40]}” is not a level such as GND, 1500 ft AGL, 900 m AMSL or FL65")
