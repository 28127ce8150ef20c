"""What a deletion would take, and the deletions that can be undone."""

from fastapi import APIRouter, Request, Response

from flightsift.server.core.web import Db, PagingQuery, PathId
from flightsift.server.operations.deletions import extent, service
from flightsift.server.operations.deletions.models import Kind
from flightsift.server.operations.deletions.routes import PATHS
from flightsift_frontend.rendering import render

router = APIRouter()

# Where to see each kind of thing, given its id.
_PAGES = {
    Kind.FILE: "/upload",
    Kind.FLIGHT: "/flights/{}",
    Kind.AIRCRAFT: "/aircraft/{}",
    Kind.FLEET: "/fleets",
    Kind.MERGE: "/aircraft/{}",
    Kind.ROSTER: "/crew",
    Kind.WORK: "/deleted",
    Kind.WEATHER: "/weather",
    Kind.AREA: "/airspace",
    Kind.INDICATOR: "/indicators",
    Kind.ACTION: "/actions/{}",
}


def _page_of(kind: Kind, subject_id: int) -> str:
    return _PAGES[kind].format(subject_id)


def _add(kind: Kind, path: str) -> None:
    @router.get(f"/{path}/{{subject_id}}/delete")
    def confirm(request: Request, subject_id: PathId, db: Db) -> Response:
        """Show what a deletion would remove, and ask for confirmation."""
        own, back = f"/{path}/{subject_id}", _page_of(kind, subject_id)
        found = extent.describe(db, kind, subject_id)
        return render(request, "operations/delete.html", extent=found, own=own, back=back)


for _kind, _path in PATHS.items():
    _add(_kind, _path)


@router.get("/deleted")
def deleted(request: Request, paging: PagingQuery, db: Db) -> Response:
    """Show the deletions that can still be undone."""
    deletions = service.list_deletions(db, paging)
    return render(request, "operations/deleted.html", deletions=deletions, page_of=_page_of)
