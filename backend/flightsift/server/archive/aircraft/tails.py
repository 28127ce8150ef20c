"""Find the aircraft that a row of a roster or a work log names."""

import re
from collections import defaultdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.formats.records.rows import BadRowError, quoted
from flightsift.server.archive.fleets.models import Aircraft


def _key(tail: str) -> str:
    return re.sub(r"[\W_]+", "", tail).upper()


class Tails:
    """The reader's aircraft by registration or system id. G-ABCD and gabcd are one."""

    def __init__(self, db: Session) -> None:
        self._known: dict[str, set[Aircraft]] = defaultdict(set)
        for aircraft in db.scalars(select(Aircraft).where(Aircraft.system_id.is_not(None))):
            for name in filter(None, (aircraft.registration, aircraft.system_id)):
                self._known[_key(name)].add(aircraft)

    def find(self, cell: str) -> Aircraft:
        """The cell may also hold a type, as in "N123AB (C172)"."""
        among_words = (self._known.get(_key(word), set()) for word in re.split(r"[ (),/]+", cell))
        found = self._known.get(_key(cell)) or set[Aircraft]().union(*among_words)
        found = {each for each in found if not each.fleet.simulated} or found
        if len(found) > 1:
            raise BadRowError(f"{quoted(cell)} fits several aircraft: merge or rename them")
        if not found:
            raise BadRowError(
                f"none of your aircraft is called {quoted(cell)}: "
                "upload a flight of it, or give its registration on the Fleets page"
            )
        return next(iter(found))
