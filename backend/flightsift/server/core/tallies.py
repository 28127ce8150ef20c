"""Read the tallies."""

from collections import Counter, defaultdict
from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.reporting.tallies.models import Tally

WHOLE = "fleet"
UNKNOWN = "unknown"


def place(airport: str | None, runway: str | None = None) -> str:
    return f"{airport or UNKNOWN}|{runway or UNKNOWN}"


def read(db: Session, what: Collection[str], by: str = WHOLE) -> dict[int, Counter[str]]:
    """The sum of these tallies, by fleet and part."""
    query = select(Tally.fleet_id, Tally.part, Tally.number)
    found: dict[int, Counter[str]] = defaultdict(Counter)
    for fleet_id, part, number in db.execute(
        query.where(Tally.what.in_(what), Tally.by == by, Tally.number != 0)
    ):
        found[fleet_id][part] += number
    return found
