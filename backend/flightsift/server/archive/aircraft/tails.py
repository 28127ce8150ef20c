"""Find the aircraft that a row of a roster or a work log names."""

import re
from collections import defaultdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.formats.records.rows import BadRowError, quoted
from flightsift.recording.tails import bare_tail
from flightsift.server.archive.fleets.models import Aircraft, AircraftKey


def tail_in(key: str) -> str:
    """Return the tail in an aircraft's key, without punctuation.

    The key of an aircraft that was restored beside a newer one of its tail ends in a number. That
    key is returned whole, so that it matches no tail.
    """
    kind, _, tail = key.partition(":")
    return key if kind == "unknown" or re.search(r" #\d+$", tail) else bare_tail(tail)


class Tails:
    """The reader's aircraft by each name that they go by. G-ABCD and gabcd are one."""

    def __init__(self, db: Session) -> None:
        self._known: dict[str, set[Aircraft]] = defaultdict(set)
        named = db.scalars(select(Aircraft).where(Aircraft.system_id.is_not(None)))
        by_id = {aircraft.id: aircraft for aircraft in named}
        for aircraft in by_id.values():
            for name in (*aircraft.registrations, aircraft.system_id or ""):
                self._known[bare_tail(name)].add(aircraft)
        for merged in db.scalars(select(AircraftKey).where(AircraftKey.aircraft_id.in_(by_id))):
            self._known[tail_in(merged.key)].add(by_id[merged.aircraft_id])

    def find(self, cell: str) -> Aircraft:
        """Return the aircraft that a cell names, or raise BadRowError. The cell may also hold a
        type, as in "N123AB (C172)".
        """
        among_words = (
            self._known.get(bare_tail(word), set()) for word in re.split(r"[ (),/]+", cell)
        )
        found = self._known.get(bare_tail(cell)) or set[Aircraft]().union(*among_words)
        found = {each for each in found if not each.fleet.simulated} or found
        if len(found) > 1:
            raise BadRowError(f"{quoted(cell)} fits several aircraft: merge or rename them")
        if not found:
            raise BadRowError(
                f"none of your aircraft is called {quoted(cell)}: "
                "upload a flight of it, or give its registration on the Fleets page"
            )
        return next(iter(found))
