"""Put the API's fields and their values into the words of the pages.

Error messages, conflicts between colleagues and the audit log all use these.
"""

import re
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flightsift.server.core.schemas import LARGEST_ID
from flightsift.server.core.storage.database import Base
from flightsift.server.core.storage.privacy import access_of

# Any other field is called by its own name, without its unit and its underscores.
LABELS = {
    "active": "may sign in",
    "add_tag": "tag",
    "all_alike": "for all alike",
    "all_fleets": "every fleet",
    "assignee": "owner",
    "at": "time",
    "current": "current password",
    "deidentified": "de-identified",
    "done_on": "took effect",
    "due_on": "due",
    "enabled": "monitored",
    "into_id": "aircraft",
    "missed": "should have been queued",
    "rate_hz": "rows a second",
    "retention_days": "days to keep raw data",
    "stall_kt": "stall speed",
    "started_at": "start",
    "system": "repaired system",
    "trains": "exercises are practice",
    "username": "user name",
}
# The table that a field refers to, where its rows have names.
_TABLES = {
    "fleet_id": "fleets",
    "fleet_ids": "fleets",
    "aircraft_id": "aircraft",
    "into_id": "aircraft",
    "user_id": "users",
}
# These fields hold codes such as bad_data, not text that a user typed.
_CODED = {"verdict", "status", "event", "system", "unit", "parameters", "during", "measurement"}
_UNITS = {"s": " s", "kt": " kt", "ft": " ft", "nm": " nm", "deg": "°", "fpm": " ft/min"}
_MOMENT = re.compile(r"^(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)Z$")


def label_of(field: str) -> str:
    """Return the label that the pages use for a field of the API, in lower case."""
    bare = re.sub(r"_id(?=s?$)|_(s|kt|ft|nm|deg|fpm|hz)$", "", field)
    return LABELS.get(field) or bare.replace("_", " ")


def name_of(db: Session, table_name: str, row_id: int) -> str | None:
    """Return the name of a fleet, an aircraft or a user, if the signed-in user may see it."""
    table, own = Base.metadata.tables[table_name], access_of(db).member_of
    if table_name == "users":
        query = select(table.c.username)
    elif table_name == "fleets":
        query = select(table.c.name)
    else:
        query = select(func.coalesce(table.c.registration, table.c.system_id))
    if own is not None and table_name != "users":
        query = query.where(table.c.get("fleet_id", table.c.id).in_(own))
    return db.scalar(query.where(table.c.id == row_id)) if 0 < row_id <= LARGEST_ID else None


def in_words(db: Session, field: str, value: Any) -> str:
    """Return a field's JSON value as a reader would say it: ids as names, and null as "none"."""
    if isinstance(value, list):
        return ", ".join(in_words(db, field, each) for each in value) or "none"
    if isinstance(value, dict):
        given = {key: each for key, each in value.items() if each not in (None, False, "")}
        parts = (f"{label_of(key)} {in_words(db, key, each)}" for key, each in given.items())
        return ", ".join(parts) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if field in _TABLES and re.fullmatch(r"[0-9]{1,10}", str(value)):
        return name_of(db, _TABLES[field], int(value)) or f"number {value}"
    if isinstance(value, float | int):
        number = f"{value:g}" if isinstance(value, float) else str(value)
        return number + _UNITS.get(field.rpartition("_")[2], "")
    text = "none" if value in (None, "") else _MOMENT.sub(r"\1 \2 UTC", str(value))
    return text.replace("_", " ") if field in _CODED else text
