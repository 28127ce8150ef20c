"""Import terrain, and see which tiles the flights lack."""

from fastapi import APIRouter, Request, Response

from flightsift.server.archive.squares.service import may_change_for_all
from flightsift.server.archive.terrain.lookup import lacking_squares, visible_tiles
from flightsift.server.archive.terrain.service import MAX_BYTES
from flightsift.server.core.web import Db
from flightsift_frontend.figures.airspace import of_tiles
from flightsift_frontend.rendering import render

router = APIRouter()


@router.get("/terrain")
def terrain(request: Request, db: Db) -> Response:
    """Show the stored terrain, the tiles that the user's flights lack, and the form for more."""
    tiles, lacking = visible_tiles(db), lacking_squares(db)
    boxes = [(each.name, each.box) for each in tiles], [(each.name, each.box) for each in lacking]
    return render(
        request,
        "archive/terrain.html",
        stored=tiles,
        lacking=list(lacking.values()),
        figure=of_tiles(*boxes) if tiles or lacking else None,
        for_all=may_change_for_all(db),
        has_source=bool(request.app.state.store.settings.terrain_url),
        most_mb=MAX_BYTES // 1024**2,
    )
