"""Index flights by their squares, and have those measured again that a change touches."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from sqlalchemy import delete, func, insert, select, tuple_
from sqlalchemy.orm import Session

from flightsift.detectors.contract import FlightData
from flightsift.segmentation.path import WITNESSES
from flightsift.server.archive.fleets.models import Aircraft, Fleet
from flightsift.server.archive.flights.models import Flight, Outline
from flightsift.server.archive.flights.outlines import outline_of
from flightsift.server.archive.flights.service import measure_again
from flightsift.server.archive.squares.models import FlightSquare
from flightsift.server.core.errors import ForbiddenError
from flightsift.server.core.jobs.models import JobKind
from flightsift.server.core.storage.database import in_batches
from flightsift.server.core.storage.privacy import access_of
from flightsift.world.box import Box
from flightsift.world.squares import Square, squares_at, squares_in

# An outline cuts corners, so a flight touches whatever comes this near it: about a mile.
_NEAR_DEG = 0.02
_STEP_DEG = 0.02
EARTH = Box(-90, -180, 90, 180)


def may_change_for_all(db: Session) -> bool:
    """Whether the user may change terrain and airspace that every fleet is examined against."""
    access = access_of(db)
    return access.member_of is None or access.answers_for_all


def check_may_change_for_all(db: Session) -> None:
    """Refuse a change that reaches every fleet, if the user belongs to only some."""
    if not may_change_for_all(db):
        raise ForbiddenError("This holds for every fleet. Ask someone who belongs to them all.")


def _track(outline: Outline) -> shapely.Geometry:
    """Return an outline as one line across its gaps, with the longitude as x."""
    _, north, east = np.array([outline[0][0], *(point for piece in outline for point in piece)]).T
    return shapely.LineString(np.column_stack([np.unwrap(east, period=360), north]))


def box_around(outline: Outline | None) -> Box:
    """Return a box of whole squares around an outline. One not yet drawn may be anywhere."""
    if not outline:
        return EARTH
    west, south, east, north = _track(outline).bounds
    lowest = np.floor([south - _NEAR_DEG, west - _NEAR_DEG])
    return Box(*lowest.tolist(), *np.ceil([north + _NEAR_DEG, east + _NEAR_DEG]).tolist())


def index(db: Session, flight: Flight, data: FlightData) -> None:
    """Store the squares that a flight passed through, in place of any earlier ones."""
    if (outline := flight.outline) is None:
        outline = outline_of(data.load(WITNESSES), flight.start_s, flight.end_s)
    unindex(db, [flight.id])
    if outline:
        track = _track(outline)
        points = shapely.get_coordinates(track.segmentize(_STEP_DEG) if track.length else track)
        squares = sorted(squares_at(points[:, 1], points[:, 0]))
        rows = [{"flight_id": flight.id} | square._asdict() for square in squares]
        db.connection().execute(insert(FlightSquare), rows)


def unindex(db: Session, flight_ids: Any) -> None:
    """Forget where these flights went. `flight_ids` is a list, or a query that selects them."""
    db.execute(delete(FlightSquare).where(FlightSquare.flight_id.in_(flight_ids)))


def flown_squares(db: Session, with_simulated: bool = False) -> dict[Square, int]:
    """Count the flights in each square, of those that the user may see."""
    by = FlightSquare.south, FlightSquare.west
    query = select(*by, func.count()).join(Flight).join(Aircraft).join(Fleet).group_by(*by)
    rows = db.execute(query if with_simulated else query.where(~Fleet.simulated))
    return {Square(south, west): flights for south, west, flights in rows}


def _flights_in(db: Session, squares: Collection[Square], *conditions: Any) -> set[int]:
    """Return the ids of the flights in some squares, whichever fleets the user belongs to."""
    query = select(Flight.id).join(Aircraft).join(FlightSquare).where(*conditions)
    corner = tuple_(FlightSquare.south, FlightSquare.west)
    batches = in_batches(sorted(map(tuple, squares)))
    return {i for some in batches for i in db.connection().scalars(query.where(corner.in_(some)))}


def measure_touched(
    db: Session,
    shapes: Sequence[shapely.Geometry],
    squares: Collection[Square] = (),
    fleet_id: int | None = None,
) -> None:
    """Ask for the flights to be measured again that pass over any of the shapes, or through any of
    the squares. A shape has the longitude as x.
    """
    wanted = [~Flight.purged, *([Aircraft.fleet_id == fleet_id] if fleet_id else [])]
    touched, near = _flights_in(db, squares, *wanted), set[Square]()
    for west, south, east, north in (each.envelope.buffer(_NEAR_DEG).bounds for each in shapes):
        near |= squares_in(Box(south, west, north, east))
    # A flight that is being examined for the first time has read the old world, and has no squares.
    indexed = select(FlightSquare.flight_id).where(FlightSquare.flight_id == Flight.id).exists()
    new = select(Flight.id).join(Aircraft).where(*wanted, ~indexed)
    unsure = _flights_in(db, near, *wanted) | set(db.connection().scalars(new))
    drawn = [*shapes, *(shape_of(square.box) for square in squares)]
    tree = shapely.STRtree([translate(each, turn) for each in drawn for turn in (-360, 0, 360)])
    for ids in in_batches(sorted(unsure - touched)):
        outlines = db.connection().execute(
            select(Flight.id, Flight.outline).where(Flight.id.in_(ids))
        )
        for flight_id, outline in outlines:
            if outline and len(tree.query(_track(outline), "dwithin", _NEAR_DEG)):
                touched.add(flight_id)
    for flight_id in sorted(touched):
        # Behind the new flights, which years of old ones could otherwise hold up.
        measure_again(db, flight_id, behind=JobKind.REREAD)


def shape_of(box: Box) -> shapely.Geometry:
    """Return a box as a shape, with the longitude as x."""
    return shapely.box(box.west, box.south, box.east, box.north)
