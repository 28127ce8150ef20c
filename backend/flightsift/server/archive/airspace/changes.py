"""Compare the airspace before and after a change, and have the flights measured that it touches."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from flightsift.server.archive.airspace.lookup import areas_where, is_for, is_watched
from flightsift.server.archive.airspace.models import StoredArea
from flightsift.server.archive.fleets.models import Fleet
from flightsift.server.archive.squares.service import measure_touched
from flightsift.world.airspace import Area
from flightsift.world.box import Box
from flightsift.world.squares import Square, squares_in


class _InForce(NamedTuple):
    """All that a fleet's events depend on: the areas watched, and where any airspace is known."""

    watched: set[Area]
    squares: set[Square]


def _in_force(db: Session, fleet_id: int | None, *conditions: Any) -> dict[int, _InForce]:
    """Return what holds for one fleet, or with None for each, whichever the user belongs to."""
    edges = select(StoredArea.south, StoredArea.west, StoredArea.north, StoredArea.east)
    found = {}
    for each in [fleet_id] if fleet_id else db.connection().scalars(select(Fleet.id)).all():
        own = is_for(each), *conditions
        squares = {s for box in db.execute(edges.where(*own)) for s in squares_in(Box(*box))}
        found[each] = _InForce(set(areas_where(db, each, is_watched(each), *own)), squares)
    return found


def _measure_differences(
    db: Session, before: dict[int, _InForce], after: dict[int, _InForce]
) -> None:
    for fleet_id, new in after.items():
        if new != (old := before.get(fleet_id, _InForce(set(), set()))):
            shapes = [area.shape for area in old.watched ^ new.watched]
            measure_touched(db, shapes, old.squares ^ new.squares, fleet_id)


@contextmanager
def changing_airspace(db: Session, fleet_id: int | None = None) -> Iterator[None]:
    """Have the flights measured again whose events the block's changes could alter.

    With a `fleet_id`, the changes concern that fleet alone. The caller takes its turn, and commits.
    """
    before = _in_force(db, fleet_id)
    yield
    db.flush()
    _measure_differences(db, before, _in_force(db, fleet_id))


def after_restoring(db: Session, area_id: int) -> None:
    """Have the flights measured again that an area touches, which was brought back."""
    _measure_differences(db, _in_force(db, None, StoredArea.id != area_id), _in_force(db, None))
