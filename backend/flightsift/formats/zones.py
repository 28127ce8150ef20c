"""Time zones, as they are written in a column's name or unit."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from flightsift.formats.errors import UnreadableFileError

# As a zone that is given: that of the airport.
LOCAL = "local"
# Hours ahead of UTC. CST is North America's; IST, which has three meanings, is left out.
_HOURS = {
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"AKST": -9, "AKDT": -8, "HST": -10, "NST": -3.5, "NDT": -2.5, "BRT": -3},
    **{"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2},
    **{"EEST": 3, "MSK": 3, "SAST": 2, "SGT": 8, "HKT": 8, "JST": 9, "KST": 9, "AWST": 8},
    **{"ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
_OFFSET = r"(?P<sign>[-+\N{MINUS SIGN}]) ?(?P<hours>[01]?\d)"
_OFFSET += r"(?::?(?P<minutes>[0-5]\d)|[.,](?P<share>50?|[27]5))?(?!\d)"
ZONE = re.compile(
    rf"(?:(?i:utc|gmt) ?|(?<=[(\[])){_OFFSET}"
    r"|(?P<place>[A-Z][a-z]+/[A-Z][A-Za-z_/]+)"
    rf"|(?<![A-Za-z])(?P<short>{'|'.join(_HOURS)})(?![A-Za-z])"
    r"|(?i:utc|gmt|zulu|\(z\))"
)


def zone_in(text: str) -> tzinfo | None:
    """Return the first time zone or UTC offset that a text mentions, or None."""
    found = ZONE.search(text)
    if found is None:
        return None
    if found["sign"]:
        hours = float(f"{found['hours']}.{found['share'] or 0}")
        ahead = timedelta(hours=hours, minutes=int(found["minutes"] or 0))
        return timezone(ahead if found["sign"] == "+" else -ahead)
    if found["place"]:
        try:
            return ZoneInfo(found["place"])
        except (ZoneInfoNotFoundError, ValueError, OSError):
            return zone_in(text[found.end() :])
    return timezone(timedelta(hours=_HOURS[found["short"]])) if found["short"] else UTC


def says_local(text: str) -> bool:
    """Whether a heading says that its times are local."""
    return bool(re.search(r"(?i)local|lcl|(?<![a-z])lt(?![a-z])", text))


def zone_named(name: str) -> tzinfo:
    """Return the zone that a user gave, such as UTC, UTC-5 or Europe/Paris."""
    if not re.fullmatch(r"[A-Za-z_/]+|(?i:utc|gmt) ?[-+][0-9:.]+", name) or not (
        zone := zone_in(name)
    ):
        raise UnreadableFileError(f"“{name[:40]}” is no time zone: give one like Europe/Paris")
    return zone
