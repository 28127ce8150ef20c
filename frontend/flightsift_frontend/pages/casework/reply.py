"""The page that a crew's link opens. The link stands in for a sign-in, for that one flight."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from flightsift.server.casework.crew import requests
from flightsift.server.casework.crew.schemas import LONGEST_REPLY
from flightsift.server.core.errors import FlightsiftError, ForbiddenError
from flightsift.server.core.web import BlobStore, Db
from flightsift_frontend.pages.casework.debrief import debrief_of
from flightsift_frontend.rendering import render

router = APIRouter()


def _page(
    request: Request, db: Db, blobs: BlobStore, token: str, text: str = "", error: str = ""
) -> Response:
    link = requests.find_link(db, token)
    return render(
        request,
        "casework/reply.html",
        400 if error else 200,
        link=link,
        token=token,
        text=text,
        error=error,
        longest=LONGEST_REPLY,
        **debrief_of(db, blobs, link.request.flight, for_crew=True),
    )


@router.get("/reply")
def reply_form(
    request: Request, db: Db, blobs: BlobStore, token: str = "", sent: bool = False
) -> Response:
    """Show a crew the debrief and the form for their reply, or the thanks once it is `sent`."""
    if sent:
        return render(request, "casework/replied.html", error="")
    return _page(request, db, blobs, token)


@router.post("/reply")
def reply(
    request: Request,
    db: Db,
    blobs: BlobStore,
    token: Annotated[str, Form()] = "",
    text: Annotated[str, Form()] = "",
) -> Response:
    """Store a crew's reply.

    A reply that comes too late is shown again, so that its writer does not lose it.
    """
    try:
        requests.reply(db, token, text)
    except ForbiddenError as error:
        return render(request, "casework/replied.html", 403, error=str(error), text=text)
    except FlightsiftError as error:
        return _page(request, db, blobs, token, text, str(error))
    # To a page of its own, so that reloading the thanks sends nothing again.
    return RedirectResponse("/reply?sent=true", 303)
